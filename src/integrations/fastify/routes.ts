/*
 * A hook that waits on a pooled connection may call back in another request's scope. No public hook runs
 * last before the handler, so each route's own steps are wrapped, once, in Fastify's route context.
 */

import type { FastifyReply, FastifyRequest } from "fastify";
import { isPlainPromise } from "../../core/frames.js";
import { severityOf } from "../../core/levels.js";
import { requestScopeOf } from "../http/hooks.js";

type Step = (this: unknown, request: FastifyRequest, ...rest: unknown[]) => unknown;
type RouteContext = Record<string, unknown>;

interface Route {
  readonly url: string | undefined;
  /** From the `logLevel` of the route or its plugin. */
  readonly threshold: number | undefined;
}

const HOOKS = ["onRequest", "preParsing", "preValidation", "preHandler"];

const routes = new WeakMap<RouteContext, Route>();
let contextKey: symbol | undefined;

function inOwnScope(step: Step): Step {
  return function (request, ...rest) {
    const scope = requestScopeOf(request.raw);
    return scope === undefined || scope.isCurrent()
      ? step.call(this, request, ...rest)
      : scope.run(step, this, request, ...rest);
  };
}

/** Fastify calls no hook for what a handler throws once its reply is sent. */
function watched(handler: Step): Step {
  return function (request, ...rest) {
    const result = handler.call(this, request, ...rest);
    if (isPlainPromise(result)) {
      result.catch((thrown) => (rest[0] as FastifyReply).sent && requestScopeOf(request.raw)?.fail(thrown));
    }
    return result;
  };
}

function readRoute({ routeOptions: { url, logLevel } }: FastifyRequest): Route {
  return { url, threshold: severityOf(logLevel as unknown) };
}

/** Returns the request's route. If a later Fastify keeps its context elsewhere, that is all that it does. */
export function watchRoute(request: FastifyRequest): Route {
  contextKey ??= Object.getOwnPropertySymbols(request).find((key) => key.description === "fastify.context");
  const context = contextKey && (request as unknown as Record<symbol, RouteContext | undefined>)[contextKey];
  if (context === undefined) return readRoute(request);
  let known = routes.get(context);
  if (known === undefined) {
    known = readRoute(request);
    routes.set(context, known);
    if (typeof context.handler === "function") context.handler = inOwnScope(watched(context.handler as Step));
    for (const name of HOOKS) {
      // In place, because this request is already running through the first list.
      const steps = context[name];
      if (Array.isArray(steps)) steps.splice(0, steps.length, ...steps.map(inOwnScope));
    }
  }
  return known;
}
