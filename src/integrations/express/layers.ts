/*
 * Express tells a middleware nothing about the errors or the route of those after it. Both pass through
 * its router's `Layer`, so that is wrapped, once. Requests without a logvine scope are left alone.
 */

import type { IncomingMessage } from "node:http";
import { unescape as unescapePath } from "node:querystring";
import { reportOwn } from "../../core/report.js";
import { currentFrame, storage } from "../../core/state.js";
import { isLogger } from "../../logger/logger.js";
import { currentArrival } from "../http/arrival.js";
import { requestScopeOf } from "../http/hooks.js";
import type { RequestScope } from "../http/request-scope.js";
import { tooOld } from "../http/too-old.js";
import { noteDispatcher, noteMiddleware } from "./instrumentation.js";

type Next = (signal?: unknown) => void;
type Handle = (this: Layer, request: RoutedRequest, response: unknown, next: Next) => unknown;

interface Layer {
  route?: { path: unknown };
  handle?: object;
}

interface Router {
  stack?: Layer[];
}

export interface RoutedRequest extends IncomingMessage {
  app?: { _router?: Router; router?: Router };
  baseUrl?: string;
  params?: Record<string, unknown>;
}

const WRAPPED = Symbol.for("logvine.express.v1");
const DISPATCHERS = ["handleRequest", "handle_request"];

/** For each request, the mount points with parameters that it passed: as they matched, and as declared. */
const mounts = new WeakMap<RoutedRequest, [matched: string, declared: string][]>();
const seenApps = new WeakSet<object>();

/** `/teams/:team`, from `/teams/7` and the parameters that were read from it. */
function declaredPath(path: string, params: Record<string, unknown>): string {
  const unplaced = Object.entries(params);
  const parts = path.split("/").reverse();
  const named = parts.map((part) => {
    const index = unplaced.findLastIndex(([, value]) => value === unescapePath(part));
    return index < 0 ? part : `:${unplaced.splice(index, 1)[0]?.[0]}`;
  });
  return named.reverse().join("/");
}

function noteRoute(layer: Layer, request: RoutedRequest, scope: RequestScope): void {
  const base = request.baseUrl ?? "";
  const passed = mounts.get(request);
  const [matched, declared] = passed?.findLast((mount) => `${base}/`.startsWith(`${mount[0]}/`)) ?? ["", ""];
  const rest = base.slice(matched.length);
  if (layer.route !== undefined) {
    const path = String(layer.route.path);
    scope.route = declared + rest + (base !== "" && path === "/" ? "" : path);
  } else if (rest !== "" && Object.keys(request.params ?? {}).length > 0) {
    mounts.set(request, [...(passed ?? []), [base, declared + declaredPath(rest, request.params ?? {})]]);
  }
}

function wrap(handle: Handle): Handle {
  return function handleInScope(request, response, next): unknown {
    const scope = requestScopeOf(request);
    if (scope === undefined) return handle.call(this, request, response, next);
    // The callback of `app.param` leads here without passing through a layer's `next`.
    if (!scope.isCurrent()) return scope.run(handleInScope, this, request, response, next);
    if (this.route !== undefined || request.baseUrl) noteRoute(this, request, scope);
    const isNext = noteMiddleware(this.handle);
    if (isNext !== undefined) Object.assign(currentArrival() ?? {}, { isNext });
    const frame = currentFrame();
    return handle.call(this, request, response, (given) => {
      // `withLogger(fields, next)` calls `next` with the logger, which Express would take for an error.
      const signal = isLogger(given) ? undefined : given;
      if (signal && signal !== "route" && signal !== "router") scope.fail(signal);
      // A middleware that waited on a pooled connection may call back in another request's scope.
      if (!scope.isCurrent()) scope.run(() => storage.run(frame, next, signal));
      // An upload's last event brings it back to the request's scope, without those opened since.
      else if (currentFrame() === scope.frame && frame !== scope.frame) storage.run(frame, next, signal);
      else next(signal);
    });
  };
}

export function watchLayers({ app }: RoutedRequest): void {
  if (app === undefined || seenApps.has(app)) return;
  seenApps.add(app);
  // Express 4 has `_router` and `handle_request`, and throws when asked for `router`.
  const layer = (app._router ?? app.router)?.stack?.[0];
  const prototype: Record<string | symbol, Handle | true> | undefined = layer && Object.getPrototypeOf(layer);
  const names = DISPATCHERS.filter((name) => typeof prototype?.[name] === "function");
  if (prototype === undefined || names.length === 0) {
    reportOwn(tooOld("express", "Express 4.6", "with this one, records have no route and no error"), "a request");
  } else if (!prototype[WRAPPED]) {
    prototype[WRAPPED] = true;
    for (const name of names) {
      noteDispatcher(prototype[name] as Handle);
      prototype[name] = wrap(prototype[name] as Handle);
    }
  }
}
