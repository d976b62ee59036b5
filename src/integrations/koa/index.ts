import type { ServerResponse } from "node:http";
import type { Context, Middleware } from "koa";
import { young } from "../../core/young.js";
import { ID_HEADER } from "../http/arrival.js";
import { requestScopeOf } from "../http/hooks.js";
import { greet, openRequestScope } from "../http/node.js";
import { checkRequestOptions, type RequestLoggerOptions } from "../http/options.js";

const seenApps = new WeakSet<object>();

/** By Koa's convention, a middleware that answers an error itself emits it on the application. */
function watchErrors({ app }: Context): void {
  if (seenApps.has(app)) return;
  seenApps.add(app);
  app.on("error", (error: unknown, context?: Context) => {
    // Koa also emits the socket's own error when a client leaves.
    if (context?.req !== undefined && error !== context.req.socket.errored) requestScopeOf(context.req)?.fail(error);
  });
}

/** Koa removes every header before it answers an error, and that is when the id is needed most. */
function keepIdHeader(response: ServerResponse): void {
  const { removeHeader } = response;
  response.removeHeader = young((name) => (name === ID_HEADER ? undefined : removeHeader.call(response, name)));
}

/** Middleware for Koa that gives each request a scope and a completion record. */
export function requestLogger(options: RequestLoggerOptions<Context> = {}): Middleware {
  checkRequestOptions("requestLogger()", options);
  return async (context, next) => {
    const scope = openRequestScope(context.req, context.res, context as Context, options);
    greet(context.res, scope);
    watchErrors(context as Context);
    // Read at the end, because a route that answers by hand completes before `next` returns.
    scope.findRoute = young(() => context._matchedRoute?.toString());
    try {
      await (scope.isCurrent() ? next() : scope.enter(next));
    } catch (thrown) {
      scope.fail(thrown);
      keepIdHeader(context.res);
      throw thrown;
    }
  };
}
