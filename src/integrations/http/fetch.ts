import { aFunction, check } from "../../core/validate.js";
import { signalledStatus } from "../../work/settle.js";
import { type Arrival, currentArrival, ID_HEADER, pathOf } from "./arrival.js";
import { type Watcher, watcherOf } from "./completion-level.js";
import { isNextBuild, passesOn, unwatched } from "./next.js";
import { openBoundScope } from "./node.js";
import { checkRequestOptions, type RequestLoggerOptions } from "./options.js";
import { RequestScope } from "./request-scope.js";

type Handle = (scope: RequestScope | undefined) => Response | Promise<Response>;

/**
 * Whether `request` is the one whose scope is current, and not one that its handler made. A server builds it
 * anew from its own request, normalises the path, and may take a mount point off the front.
 */
function isSameRequest({ method, path, open, aborted }: Arrival<RequestScope>, request: Request): boolean {
  if (path === undefined || method !== request.method || (open === undefined && !aborted)) return false;
  const outer = path.startsWith("/") ? pathOf(new URL(`http://host${path}`).href) : path;
  const inner = pathOf(request.url);
  return outer === inner || (!open?.isFetched && outer.endsWith(inner));
}

function watchBody(body: ReadableStream<Uint8Array>, status: number, scope: RequestScope): ReadableStream<Uint8Array> {
  const reader = body.getReader();
  const source = {
    async pull(controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> {
      const chunk = await scope
        .run(() => reader.read())
        .catch((thrown) => {
          scope.fail(thrown);
          scope.complete(status, false);
          throw thrown;
        });
      if (chunk.done) {
        scope.complete(status, false);
        controller.close();
      } else controller.enqueue(chunk.value);
    },
    cancel(reason: unknown): Promise<void> {
      scope.complete(status, true);
      return scope.run(() => reader.cancel(reason));
    },
  };
  // Reading two chunks ahead completes a body of one chunk even if nobody reads it, as in a test.
  return new ReadableStream(source, { highWaterMark: 2 });
}

/** Returns the response with the request's id, and completes the request when its body ends. */
function watchResponse(method: string, response: Response, scope: RequestScope): Response {
  const { status, statusText, body } = response;
  // An upgrade, a network error or a used body cannot be copied.
  if (status < 200 || body?.locked) {
    scope.complete(status, false);
    return response;
  }
  const streams = body !== null && method !== "HEAD";
  if (!streams) scope.complete(status, false);
  const headers = new Headers(response.headers);
  headers.set(ID_HEADER, scope.id);
  return new Response(streams ? watchBody(body, status, scope) : body, { status, statusText, headers });
}

/** Where the server writes the handshake itself, a handler that accepts it returns nothing, or an empty 200. */
function acceptsUpgrade(response: Response | undefined): boolean {
  return !response || (response.status === 200 && response.body === null);
}

async function serveAlone(request: Request, watcher: Watcher, handle: Handle): Promise<Response> {
  // Deno closes a request that was upgraded, so all is read before the handler runs.
  const { method, url, headers, signal } = request;
  const wantsUpgrade = headers.get("upgrade")?.toLowerCase() === "websocket";
  const [sentId, traceparent, tracestate] = [ID_HEADER, "traceparent", "tracestate"].map((name) => headers.get(name));
  const scope = new RequestScope({ method, url, sentId, traceparent, tracestate }, watcher);
  scope.isFetched = true;
  let status: number | undefined;
  scope.answer = { status: () => status };
  scope.announce?.();
  const abort = (): void => scope.complete(status, true);
  if (signal.aborted) abort();
  else signal.addEventListener("abort", abort, { once: true });
  try {
    const response = await scope.enter(() => handle(scope));
    if (wantsUpgrade && acceptsUpgrade(response)) scope.complete(101, false);
    else if (!response) scope.complete(undefined, false);
    else if (passesOn(response)) {
      scope.join?.(watcherOf(request, { skip: () => true }));
      scope.complete(undefined, false);
    } else {
      status = response.status;
      return watchResponse(method, response, scope);
    }
    return response;
  } catch (thrown) {
    scope.fail(thrown);
    scope.complete(signalledStatus(thrown), false);
    throw thrown;
  }
}

/**
 * Runs `handle` in the scope of `request`. Only where nothing else tells when the response ends is its body wrapped:
 * not where `environment` holds the Node.js response, or something further out opened the scope.
 */
export async function serveFetch(
  given: Request,
  environment: unknown,
  watcher: Watcher,
  handle: Handle,
): Promise<Response> {
  if (isNextBuild()) return handle(undefined);
  const request = unwatched(given);
  let scope = openBoundScope(environment, watcher);
  if (scope === undefined) {
    const arrival = currentArrival<RequestScope>();
    if (arrival === undefined || !isSameRequest(arrival, request)) return serveAlone(request, watcher, handle);
    // If the client has left already, the record is written, and only a failure is left to tell.
    scope = arrival.open ?? arrival.task;
    if (scope === undefined) return handle(undefined);
    scope.join?.(watcher);
    scope.announce?.();
  }
  scope.isFetched = true;
  try {
    return await (scope.isCurrent() ? handle(scope) : scope.enter(() => handle(scope)));
  } catch (thrown) {
    scope.fail(thrown);
    throw thrown;
  }
}

/** The twin of `withRequestLogger` for a handler that takes a `Request` and returns a `Response`. */
export function withFetchLogger<Input extends Request, Rest extends unknown[]>(
  handler: (request: Input, ...rest: Rest) => Response | Promise<Response>,
  options: RequestLoggerOptions<Input> = {},
): (request: Input, ...rest: Rest) => Promise<Response> {
  check("the first argument of withFetchLogger()", handler, aFunction);
  checkRequestOptions("withFetchLogger()", options);
  return function (this: unknown, request, ...rest) {
    return serveFetch(request, rest[0], watcherOf(request, options), () => handler.call(this, request, ...rest));
  };
}
