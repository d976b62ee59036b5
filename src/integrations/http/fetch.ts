import { aFunction, check } from "../../core/validate.js";
import { checkRequestOptions, type RequestLoggerOptions } from "./options.js";
import { ID_HEADER, RequestScope } from "./request-scope.js";

export function openFetchScope<Subject>(
  request: Request,
  subject: Subject,
  options: RequestLoggerOptions<Subject>,
): RequestScope {
  const { method, url, headers } = request;
  const facts = { method, url, id: headers.get(ID_HEADER), traceparent: headers.get("traceparent") };
  return new RequestScope(facts, subject, options) as RequestScope;
}

/** Completes the request as aborted when its signal fires. Set `status` once a response has begun. */
export function watchAbort({ signal }: Request, scope: RequestScope): { status: number | undefined } {
  const progress = { status: undefined };
  const abort = (): void => scope.complete(progress.status, true);
  if (signal.aborted) abort();
  else signal.addEventListener("abort", abort, { once: true });
  return progress;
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
export function watchFetchResponse(request: Request, response: Response, scope: RequestScope): Response {
  const { status, statusText, body } = response;
  // An upgrade, a network error or a used body cannot be copied.
  if (status < 200 || body?.locked) {
    scope.complete(status, false);
    return response;
  }
  const streams = body !== null && request.method !== "HEAD";
  if (!streams) scope.complete(status, false);
  const headers = new Headers(response.headers);
  headers.set(ID_HEADER, scope.id);
  return new Response(streams ? watchBody(body, status, scope) : body, { status, statusText, headers });
}

/** The twin of `withRequestLogger` for a handler that takes a `Request` and returns a `Response`. */
export function withFetchLogger<Input extends Request, Rest extends unknown[]>(
  handler: (request: Input, ...rest: Rest) => Response | Promise<Response>,
  options: RequestLoggerOptions<Input> = {},
): (request: Input, ...rest: Rest) => Promise<Response> {
  check("the first argument of withFetchLogger()", handler, aFunction);
  checkRequestOptions("withFetchLogger()", options);
  return async function (this: unknown, request, ...rest) {
    const scope = openFetchScope(request, request, options);
    const progress = watchAbort(request, scope);
    try {
      const response = await scope.enter(() => handler.call(this, request, ...rest));
      // Bun's handlers return nothing after a WebSocket upgrade.
      if (!response) {
        scope.complete(undefined, false);
        return response;
      }
      progress.status = response.status;
      return watchFetchResponse(request, response, scope);
    } catch (thrown) {
      scope.fail(thrown);
      scope.complete(undefined, false);
      throw thrown;
    }
  };
}
