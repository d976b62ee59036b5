import type { FastifyBaseLogger, FastifyPluginCallback, FastifyRequest } from "fastify";
import { storage } from "../../core/state.js";
import { Logger } from "../../index.js";
import { bareUrl } from "../../values/credentials.js";
import { openRequestScope, requestScopeOf } from "../http/node.js";
import { checkRequestOptions, type RequestLoggerOptions } from "../http/options.js";
import { ID_HEADER, type RequestScope } from "../http/request-scope.js";
import { Facade } from "../interop/facade.js";

// The completion record replaces these lines of Fastify's own.
const FASTIFY_REQUEST_LINES = ["incoming request", "request completed", "request errored"];

/** For Fastify's `loggerInstance` option: sends `request.log` and `app.log` through logvine. */
export function fastifyLogger(): FastifyBaseLogger {
  // Fastify's own would flatten an error before the policy sees it, and log the query string.
  const serializers = {
    err: (error: unknown) => error,
    req: ({ method, url }: FastifyRequest) => ({ method, url: bareUrl(String(url)) }),
  };
  return Object.assign(
    Facade.over(() => Logger.current),
    { serializers },
  );
}

/** Ties `request.log` to its request, wherever it is called from, and leaves the id to the scope. */
function adopt({ state }: Facade, scope: RequestScope): void {
  state.base = () => (scope.isCurrent() ? Logger.current : scope.frame.logger);
  state.bindings.reqId = undefined;
}

/** A Fastify plugin that gives each request a scope and a completion record. Register it before the routes. */
export function requestLogger(options: RequestLoggerOptions<FastifyRequest> = {}): FastifyPluginCallback {
  checkRequestOptions("requestLogger()", options);
  const plugin: FastifyPluginCallback = (app, _, done) => {
    if (app.log instanceof Facade) for (const line of FASTIFY_REQUEST_LINES) app.log.state.muted.add(line);
    app.addHook("onRequest", (request, reply, next) => {
      const scope = openRequestScope(request.raw, reply.raw, request, options);
      scope.route = request.routeOptions.url;
      request.id = scope.id;
      reply.header(ID_HEADER, scope.id);
      if (request.log instanceof Facade) adopt(request.log, scope);
      storage.run(scope.frame, next);
    });
    // A hook that waited on a pooled connection may have called back in another request's scope.
    app.addHook("preValidation", (request, _reply, next) => {
      const scope = requestScopeOf(request.raw);
      if (scope === undefined || scope.isCurrent()) next();
      else scope.run(next);
    });
    app.addHook("onError", (request, _reply, error, next) => {
      requestScopeOf(request.raw)?.fail(error);
      next();
    });
    done();
  };
  // Without this mark the hooks would apply only to routes declared inside the plugin.
  return Object.assign(plugin, {
    [Symbol.for("skip-override")]: true,
    [Symbol.for("fastify.display-name")]: "logvine",
  });
}
