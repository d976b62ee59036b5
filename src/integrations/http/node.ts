import type { IncomingMessage, ServerResponse } from "node:http";
import type { Http2ServerRequest, Http2ServerResponse } from "node:http2";
import type { Duplex } from "node:stream";
import { aFunction, check } from "../../core/validate.js";
import { atEndOfTurn } from "../../handlers/end-of-turn.js";
import { whenSettled } from "../../work/settle.js";
import { ID_HEADER, isPlainId, type Overrides } from "./arrival.js";
import { type Watcher, watcherOf } from "./completion-level.js";
import { isUpgrade, watchHandshake } from "./connection.js";
import { requestScopeOf, setRequestScope } from "./hooks.js";
import { echoId } from "./id-header.js";
import { checkRequestOptions, type RequestLoggerOptions } from "./options.js";
import { RequestScope } from "./request-scope.js";
import { statusOf, watchResponse } from "./response.js";

/** What a request is answered on. An upgrade has only its socket. */
export type Reply = ServerResponse | Duplex;

function isResponse(reply: Reply): reply is ServerResponse {
  return "setHeader" in reply;
}

/** Opens the scope of a Node.js request, or joins the one that an earlier adapter opened. */
export function openRequestScope<Request>(
  request: IncomingMessage,
  reply: Reply,
  subject: Request,
  options: RequestLoggerOptions<Request>,
  overrides?: Overrides,
): RequestScope {
  const watcher = watcherOf(subject, options);
  const earlier = requestScopeOf(request);
  if (earlier !== undefined) {
    earlier.join?.(watcher, overrides);
    return earlier;
  }
  const { method = "", url = "", originalUrl, headers } = request as IncomingMessage & { originalUrl?: string };
  const facts = {
    method,
    url: originalUrl ?? url,
    sentId: headers[ID_HEADER],
    traceparent: headers.traceparent,
    tracestate: headers.tracestate,
    id: overrides?.id,
    threshold: overrides?.threshold,
  };
  const scope = new RequestScope(facts, watcher);
  setRequestScope(request, scope);
  if (!isResponse(reply)) watchHandshake(reply, scope);
  else {
    // A framework routes an upgrade with a response that it may never use.
    const socket = isUpgrade(request) ? (reply.socket ?? request.socket) : undefined;
    if (typeof socket?.once === "function") watchHandshake(socket, scope);
    watchResponse(request, reply, scope);
  }
  return scope;
}

/** The last step of every adapter, once it has told the scope what it knows. */
export function greet(reply: Reply, scope: RequestScope): void {
  if (isResponse(reply) && isPlainId(scope.id)) echoId(reply, scope.id);
  scope.announce?.();
}

/** The scope of the Node.js request that `@hono/node-server` passes beside a `Request`, if `environment` is that. */
export function openBoundScope(environment: unknown, { request, options }: Watcher): RequestScope | undefined {
  const { incoming, outgoing } = (environment ?? {}) as { incoming?: IncomingMessage; outgoing?: ServerResponse };
  if (incoming?.headers === undefined) return undefined;
  const reply = typeof outgoing?.setHeader === "function" ? outgoing : isUpgrade(incoming) && incoming.socket;
  if (!reply) return undefined;
  const scope = openRequestScope(incoming, reply, request, options);
  greet(reply, scope);
  return scope;
}

/** Runs a server's listener in the request's scope. What it throws is recorded and passes through. */
export function runListener<Result>(scope: RequestScope, reply: Reply, listener: () => Result): Result {
  greet(reply, scope);
  const call = (): Result => (scope.isCurrent() ? listener() : scope.enter(listener));
  return whenSettled(call, (failure) => {
    if (failure === undefined) return;
    scope.fail(failure.thrown);
    // A caller may yet answer. If none does, the process is probably ending, and `finish` never comes.
    atEndOfTurn(() => scope.complete(isResponse(reply) ? statusOf(reply) : undefined, false));
  }) as Result;
}

/**
 * Gives each request of a `node:http` listener a scope and a completion record. What the listener throws
 * is recorded and passes through.
 */
export function withRequestLogger<
  Request extends IncomingMessage = IncomingMessage,
  Response extends ServerResponse = ServerResponse,
  Result = void,
>(
  listener: (request: Request, response: Response) => Result,
  options?: RequestLoggerOptions<Request>,
): (request: Request, response: Response) => Result;
/** The same for a listener of `node:http2`. */
export function withRequestLogger<Result = void>(
  listener: (request: Http2ServerRequest, response: Http2ServerResponse) => Result,
  options?: RequestLoggerOptions<Http2ServerRequest>,
): (request: Http2ServerRequest, response: Http2ServerResponse) => Result;
/** The same for a listener of `upgrade`, whose request ends with the handshake. */
export function withRequestLogger<Result = void>(
  listener: (request: IncomingMessage, socket: Duplex, head: Buffer) => Result,
  options?: RequestLoggerOptions<IncomingMessage>,
): (request: IncomingMessage, socket: Duplex, head: Buffer) => Result;
export function withRequestLogger(
  listener: (...args: never[]) => unknown,
  options: RequestLoggerOptions<never> = {},
): (...args: never[]) => unknown {
  check("the first argument of withRequestLogger()", listener, aFunction);
  checkRequestOptions("withRequestLogger()", options);
  return function (this: unknown, request: IncomingMessage, reply: Reply, ...rest: unknown[]) {
    const scope = openRequestScope(request, reply, request as never, options);
    return runListener(scope, reply, () => Reflect.apply(listener, this, [request, reply, ...rest]));
  };
}
