/* Follows a response of `node:http` or `node:http2` to its end. */

import type { EventEmitter } from "node:events";
import type { IncomingMessage, ServerResponse } from "node:http";
import type { Http2ServerResponse } from "node:http2";
import type { Readable } from "node:stream";
import { young } from "../../core/young.js";
import { closerOf, refusalOn, watchRefusals } from "./connection.js";
import { type Observer, observe } from "./hooks.js";
import type { Answer, RequestScope } from "./request-scope.js";

const watchedBodies = new WeakSet<Readable>();

/** The status as it was sent. An error handler may set `statusCode` later, when the client cannot hear of it. */
function sentStatus(response: ServerResponse | Http2ServerResponse): number {
  // Reading the head costs a copy of it, and nothing sets this status late.
  if (response.statusCode === 200) return 200;
  const { _header: head, stream } = response as Partial<Http2ServerResponse> & { _header?: unknown };
  const sent = typeof head === "string" ? head.slice(9, 12) : stream?.sentHeaders?.[":status"];
  return Number(sent) || response.statusCode;
}

export function statusOf(response: ServerResponse | Http2ServerResponse): number | undefined {
  return response.headersSent ? sentStatus(response) : undefined;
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
  body.once(errorMonitor ?? "error", (error) => scope.isOpen() && scope.fail(error));
  if (scope.isCurrent()) return;
  body._read = young((size) => (scope.isOpen() ? scope.run(_read, body, size) : _read.call(body, size)));
}

class Exchange implements Observer, Answer {
  readonly request: IncomingMessage;
  readonly response: ServerResponse;
  readonly scope: RequestScope;
  /** An HTTP/2 response says `finish` however it ended, and nothing for a cancelled HEAD. */
  readonly #endsByEvents: boolean;

  constructor(request: IncomingMessage, response: ServerResponse, scope: RequestScope, endsByEvents: boolean) {
    this.request = request;
    this.response = response;
    this.scope = scope;
    this.#endsByEvents = endsByEvents;
  }

  /** A pipelined response that waits for the socket has sent nothing. */
  status(): number | undefined {
    return this.response.socket === null && !this.isWhole() ? undefined : statusOf(this.response);
  }

  isWhole(): boolean {
    const { writableFinished, writableEnded, destroyed } = this.response;
    return writableFinished && writableEnded && !destroyed;
  }

  after(emitter: EventEmitter, event: unknown, detail: unknown): void {
    const { request, response, scope } = this;
    if (!scope.isOpen()) return;
    if (event === "pipe" && emitter === response) watchBody(detail as Readable, scope);
    if (!this.#endsByEvents || (event !== "finish" && event !== "close")) return;
    // A pipelined response that is still waiting for the socket hears nothing when the client leaves.
    if (emitter === request) {
      if (response.socket === null && request.socket?.destroyed) this.abort();
    }
    // Node.js also says `finish` when the connection broke while the body's last part was waiting to go.
    else if (event === "finish" && !request.socket?.errored) scope.complete(sentStatus(response), false);
    else this.abort();
  }

  abort(): void {
    const { request, response, scope } = this;
    const { socket } = request;
    // Node.js 24 gives a pipelined response an error when its connection goes.
    const isQueued = response.socket === null && socket?.destroyed;
    if (response.errored && !isQueued) scope.fail(response.errored);
    const status = this.status();
    const refusal = status === undefined && socket && !isQueued ? refusalOn(socket) : undefined;
    // A server cuts a response short when it fails after the headers. That is a failure, and no abort.
    const isAborted = !scope.hasFailed() || (request.readableAborted && !request.complete);
    scope.complete(status ?? refusal, isAborted && (refusal === undefined ? closerOf(socket) : "server"));
  }
}

/** The stream of an HTTP/2 response knows how it ended. */
function watchHttp2(request: IncomingMessage, response: Http2ServerResponse, scope: RequestScope): void {
  const { stream, write } = response;
  let closer: "client" | "server" = "client";
  let wroteBody = false;
  let failedFirst = false;
  response.write = young(function (this: unknown, ...args: unknown[]): boolean {
    wroteBody ||= request.method !== "HEAD" && ![204, 205, 304].includes(response.statusCode);
    return Reflect.apply(write, this, args);
  });
  // Node.js marks a stream as closed before it calls these for the client's sake.
  for (const name of ["close", "destroy"] as const) {
    const cut = stream[name];
    stream[name] = young(function (this: unknown, ...args: unknown[]) {
      if (!stream.closed && stream.session?.destroyed === false) closer = "server";
      return Reflect.apply(cut, this, args);
    });
  }
  function end(): void {
    // Node.js follows a body with trailers, if only empty ones, once the client has taken all of it.
    const isWhole = wroteBody ? stream.sentTrailers !== undefined : !stream.aborted && !stream.rstCode;
    scope.complete(statusOf(response), !(stream.headersSent && isWhole) && !failedFirst && closer);
  }
  // This comes at the moment that either side cuts the stream short, before the errors that follow from that.
  stream.once("aborted", () => {
    if (stream.errored && stream.session?.destroyed === false) scope.fail(stream.errored);
    failedFirst = scope.hasFailed();
  });
  stream.once("close", end);
  // Reset with a write pending, it says no `close` until its session ends. Node.js does end its reading side.
  stream.once("end", () => stream.closed && end());
  if (stream.destroyed) end();
}

/** Completes `scope` when the response ends or the client leaves, and keeps the listeners of both inside it. */
export function watchResponse(request: IncomingMessage, response: ServerResponse, scope: RequestScope): void {
  // Not by the request's version: adapters for serverless hosts claim HTTP/2 for objects of their own.
  const http2 = response as unknown as Http2ServerResponse;
  const isHttp2 = typeof http2.stream?.respond === "function";
  const exchange = new Exchange(request, response, scope, !isHttp2);
  scope.answer = exchange;
  observe(exchange);
  if (isHttp2) watchHttp2(request, http2, scope);
  else if (response.destroyed) exchange.abort();
  else if (request.socket) watchRefusals(request.socket);
}
