import type { EventEmitter } from "node:events";
import type { IncomingMessage, ServerResponse } from "node:http";
import type { Readable } from "node:stream";
import { aFunction, check } from "../../core/validate.js";
import { atEndOfTurn } from "../../handlers/end-of-turn.js";
import { whenSettled } from "../../work/settle.js";
import { checkRequestOptions, type RequestLoggerOptions } from "./options.js";
import { ID_HEADER, RequestScope } from "./request-scope.js";

const SCOPE = Symbol.for("logvine.request.v1");

const watchedBodies = new WeakSet<Readable>();

type Scoped = IncomingMessage & { [SCOPE]?: RequestScope; originalUrl?: string };

export function requestScopeOf(request: IncomingMessage): RequestScope | undefined {
  return (request as Scoped)[SCOPE];
}

function statusOf(response: ServerResponse): number | undefined {
  return response.headersSent ? response.statusCode : undefined;
}

/** Stream events come from the socket's context. This keeps body parsers and uploads in the request's. */
function keepListenersInScope(
  emitter: EventEmitter,
  scope: RequestScope,
  after: (event: unknown, detail: unknown) => void,
): void {
  const { emit } = emitter;
  emitter.emit = function (this: EventEmitter, ...args: Parameters<EventEmitter["emit"]>): boolean {
    try {
      const listens = this.listenerCount(args[0]) > 0;
      return listens && !scope.isCurrent() ? scope.run(emit, this, ...args) : emit.apply(this, args);
    } finally {
      after(args[0], args[1]);
    }
  };
}

/** A framework may start a body stream after the scope has returned, and keep its error to itself. */
function watchBody(body: Readable, scope: RequestScope): void {
  const { _read } = body;
  if (typeof _read !== "function") return;
  // A long-lived source that feeds many responses must not gather a listener for each.
  if (watchedBodies.has(body)) return;
  watchedBodies.add(body);
  // Unlike `error`, this event does not count as handling it. Edge runtimes have no `node:events` to import it from.
  const { errorMonitor } = body.constructor as typeof EventEmitter;
  body.once(errorMonitor ?? "error", (error) => scope.fail(error));
  if (scope.isCurrent()) return;
  body._read = (size) => (scope.isOpen() ? scope.run(_read, body, size) : _read.call(body, size));
}

function watchResponse(request: IncomingMessage, response: ServerResponse, scope: RequestScope): void {
  function abort(): void {
    if (response.errored) scope.fail(response.errored);
    // A server cuts a response short when it fails after the headers. Then the client did not leave.
    scope.complete(statusOf(response), !scope.hasFailed() || (request.readableAborted && !request.complete));
  }
  keepListenersInScope(response, scope, (event, detail) => {
    if (event === "pipe") watchBody(detail as Readable, scope);
    // Node.js also says `finish` when the connection broke while the body's last part was waiting to go.
    if (event === "finish" && !request.socket?.errored) scope.complete(response.statusCode, false);
    else if (event === "finish" || event === "close") abort();
  });
  keepListenersInScope(request, scope, (event) => {
    // A pipelined response that is still waiting for the socket hears nothing when the client leaves.
    if (event === "close" && response.socket === null && request.socket?.destroyed) abort();
  });
  if (response.destroyed) abort();
}

/** Opens the scope of a `node:http` request, or finds the one that an earlier middleware opened. */
export function openRequestScope<Request>(
  request: IncomingMessage,
  response: ServerResponse,
  subject: Request,
  options: RequestLoggerOptions<Request>,
): RequestScope {
  const scoped = request as Scoped;
  if (scoped[SCOPE] !== undefined) return scoped[SCOPE];
  const { method = "", url = "", originalUrl, headers } = scoped;
  const facts = { method, url: originalUrl ?? url, id: headers[ID_HEADER], traceparent: headers.traceparent };
  const scope = new RequestScope(facts, subject, options) as RequestScope;
  scoped[SCOPE] = scope;
  watchResponse(request, response, scope);
  return scope;
}

export function echoId(response: ServerResponse, scope: RequestScope): void {
  if (!response.headersSent) response.setHeader(ID_HEADER, scope.id);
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
  options: RequestLoggerOptions<Request> = {},
): (request: Request, response: Response) => Result {
  check("the first argument of withRequestLogger()", listener, aFunction);
  checkRequestOptions("withRequestLogger()", options);
  return function (this: unknown, request, response) {
    const scope = openRequestScope(request, response, request, options);
    echoId(response, scope);
    const call = (): Result => scope.enter(() => listener.call(this, request, response));
    return whenSettled(call, (failure) => {
      if (failure === undefined) return;
      scope.fail(failure.thrown);
      // A caller may yet answer. If none does, the process is probably ending, and `finish` never comes.
      atEndOfTurn(() => scope.complete(statusOf(response), false));
    }) as Result;
  };
}
