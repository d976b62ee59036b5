import type { IncomingMessage, ServerResponse } from "node:http";
import type { Context, MiddlewareHandler } from "hono";
import { matchedRoutes } from "hono/route";
import { openFetchScope, watchAbort, watchFetchResponse } from "../http/fetch.js";
import { echoId, openRequestScope } from "../http/node.js";
import { checkRequestOptions, type RequestLoggerOptions } from "../http/options.js";
import type { RequestScope } from "../http/request-scope.js";

const scoped = new WeakSet<Context>();

function routeOf(context: Context): string | undefined {
  const route = matchedRoutes(context)[context.req.routeIndex];
  // A function that takes `next` is a middleware, and its pattern says nothing about the request.
  return route === undefined || (route.method === "ALL" && route.handler.length > 1) ? undefined : route.path;
}

async function dispatch(context: Context, next: () => Promise<void>, scope: RequestScope): Promise<void> {
  scope.findRoute = () => routeOf(context);
  try {
    await (scope.isCurrent() ? next() : scope.enter(next));
  } catch (thrown) {
    scope.fail(thrown);
    throw thrown;
  }
  if (context.error !== undefined) scope.fail(context.error);
}

/** Middleware for Hono that gives each request a scope and a completion record. */
export function requestLogger(options: RequestLoggerOptions<Context> = {}): MiddlewareHandler {
  checkRequestOptions("requestLogger()", options);
  return async (context, next) => {
    // On Node.js the response tells when it ends, so its body needs no wrapping.
    const { incoming, outgoing }: { incoming?: IncomingMessage; outgoing?: ServerResponse } = context.env ?? {};
    if (incoming?.headers !== undefined && typeof outgoing?.setHeader === "function") {
      const scope = openRequestScope(incoming, outgoing, context, options);
      echoId(outgoing, scope);
      return dispatch(context, next, scope);
    }
    if (scoped.has(context)) return next();
    scoped.add(context);

    const request = context.req.raw;
    const scope = openFetchScope(request, context, options);
    const progress = watchAbort(request, scope);
    await dispatch(context, next, scope).catch((thrown) => {
      scope.complete(undefined, false);
      throw thrown;
    });
    progress.status = context.res.status;
    const response = watchFetchResponse(request, context.res, scope);
    // Setting a response over another copies the old headers back on top.
    context.res = undefined;
    context.res = response;
  };
}
