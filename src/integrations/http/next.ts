/* Next.js takes no middleware that could be told about a request, so what it needs is read and left there. */

import type { IncomingMessage } from "node:http";
import { activeSpanContext } from "../../capture/trace.js";
import { environment } from "../../core/environment.js";
import { ID_HEADER } from "./arrival.js";
import type { RequestScope } from "./request-scope.js";

const META = Symbol.for("NextInternalRequestMeta");
const ERROR_PAGE = /^\/(?:_error|_not-found|404|500)$/;

interface NextRequest extends IncomingMessage {
  [META]?: { match?: { definition?: { pathname?: string } }; invokeOutput?: string };
}

/** The notes of the requests on which they are watched. Reading them here is no sign that the span has started. */
const notes = new WeakMap<NextRequest, NextRequest[typeof META]>();

/** An error page takes the place of the match, and then only the router's first choice is left. */
export function nextRouteOf(request: NextRequest): string | undefined {
  const meta = notes.has(request) ? notes.get(request) : request[META];
  const matched = meta?.match?.definition?.pathname;
  return (matched === undefined || ERROR_PAGE.test(matched) ? meta?.invokeOutput : matched) || undefined;
}

export function isNextProcess(): boolean {
  try {
    // Written out in full, for its bundler to replace: a standalone server does not set it.
    return process.env.NEXT_RUNTIME === "nodejs";
  } catch {
    return false;
  }
}

let isBuild: boolean | undefined;

/** The build runs a route to prerender it. That is nobody's request, and an id would be baked into the answer. */
export function isNextBuild(): boolean {
  isBuild ??= environment().NEXT_PHASE === "phase-production-build";
  return isBuild;
}

/** A route gets a proxy that makes it dynamic once its URL or headers are read, and binds methods to the real request. */
export function unwatched(request: Request): Request {
  return request.valueOf() as Request;
}

/** Next.js starts the server's span itself, well after the request arrives, and at once looks at its notes on it. */
function awaitSpan(request: NextRequest, scope: RequestScope): void {
  notes.set(request, request[META]);
  let isWaiting = true;
  Object.defineProperty(request, META, {
    configurable: true,
    set(value) {
      notes.set(request, value);
    },
    get() {
      if (isWaiting && activeSpanContext() !== undefined) {
        isWaiting = false;
        scope.adoptSpan?.();
      }
      return notes.get(request);
    },
  });
}

export function watchNextRequest(request: NextRequest, scope: RequestScope, lacksSpan: boolean): void {
  if (lacksSpan) awaitSpan(request, scope);
  // Edge code runs in a sandbox, which gets the request's headers and none of its scope.
  request.headers[ID_HEADER] = scope.id;
}

/** Whether this is how a middleware lets the request go on, and no answer to it. */
export function passesOn({ headers }: Response): boolean {
  return headers.has("x-middleware-next") || headers.has("x-middleware-rewrite");
}
