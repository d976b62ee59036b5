import type { FastifyBaseLogger, FastifyPluginCallback, FastifyRequest } from "fastify";
import { reportOwn } from "../../core/report.js";
import { storage } from "../../core/state.js";
import { isObject } from "../../core/validate.js";
import { young } from "../../core/young.js";
import { Logger } from "../../index.js";
import { bareUrl } from "../../privacy/urls.js";
import { currentArrival, ID_HEADER, isPlainId } from "../http/arrival.js";
import { requestScopeOf } from "../http/hooks.js";
import { openRequestScope } from "../http/node.js";
import { checkRequestOptions, type RequestLoggerOptions } from "../http/options.js";
import type { RequestScope } from "../http/request-scope.js";
import { tooOld } from "../http/too-old.js";
import { Facade } from "../interop/facade.js";
import { ownId } from "./request-id.js";
import { watchRoute } from "./routes.js";

const REQUEST_LINES: readonly unknown[] = ["incoming request", "request completed", "request errored"];

/** Fastify's own line for a missing route holds the query string. */
function withoutQuery(args: unknown[]): unknown[] {
  const [text] = args;
  return typeof text === "string" && text.startsWith("Route ")
    ? [text.replace(/^(Route [^?]*)\?\S*(?= not found$)/, "$1"), ...args.slice(1)]
    : args;
}

/** The completion record replaces Fastify's own lines for each request. */
function withoutRequestLines(args: unknown[]): unknown[] | undefined {
  const [fields, text] = args;
  if (!isObject(fields)) return withoutQuery(args);
  const scope = currentArrival<RequestScope>()?.task;
  const isFastifys = REQUEST_LINES.includes(text) && ("req" in fields || "responseTime" in fields);
  // This is all that Fastify says of a hook that fails once the response is sent.
  if (isFastifys && fields.err) scope?.fail(fields.err);
  // The record of a failure after the request's end replaces Fastify's too.
  const isTold = "err" in fields && scope?.isOpen() === false && scope.hasTold(fields.err);
  return isFastifys || isTold ? undefined : args;
}

/** For Fastify's `loggerInstance` option: sends `request.log` and `app.log` through logvine. */
export function fastifyLogger(): FastifyBaseLogger {
  // Fastify's own would flatten an error before the policy sees it, and log the query string.
  const serializers = {
    err: (error: unknown) => error,
    req: ({ method, url }: FastifyRequest) => ({ method, url: bareUrl(String(url)) }),
  };
  const facade = Facade.over(() => Logger.current);
  facade.state.family.edit = withoutQuery;
  return Object.assign(facade, { serializers });
}

/** Ties `request.log` to its request, wherever it is called from, and leaves the id to the scope. */
function adopt({ state }: Facade, scope: RequestScope): void {
  state.base = young(() => (scope.isCurrent() ? Logger.current : scope.frame.logger));
  state.bindings.reqId = undefined;
}

/** A Fastify plugin that gives each request a scope and a completion record. Register it before the routes. */
export function requestLogger(options: RequestLoggerOptions<FastifyRequest> = {}): FastifyPluginCallback {
  checkRequestOptions("requestLogger()", options);
  const plugin: FastifyPluginCallback = (app, given, done) => {
    // These are not taken as options, as an autoloader gives one object to every plugin.
    if ("tailSampling" in given || "skip" in given) {
      reportOwn(
        new TypeError("logvine: options given to register() are ignored; give them to requestLogger()"),
        "set-up",
      );
    }
    const [major = 0, minor = 0] = String(app.version).split(".").map(Number);
    if (!(major > 4 || (major === 4 && minor >= 10))) {
      return done(tooOld("fastify", "Fastify 4.10", `this is ${app.version ?? "an older one"}`));
    }
    if (app.log instanceof Facade) app.log.state.family.edit = withoutRequestLines;
    app.addHook("onRequest", (request, reply, next) => {
      const { url, threshold } = watchRoute(request);
      const id = ownId(request, major);
      const scope = openRequestScope(request.raw, reply.raw, request, options, { id, threshold });
      scope.route = url;
      if (id === undefined) request.id = scope.id;
      if (isPlainId(scope.id)) reply.header(ID_HEADER, scope.id);
      scope.announce?.();
      if (request.log instanceof Facade) adopt(request.log, scope);
      if (scope.isCurrent()) next();
      else storage.run(scope.frame, next);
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
