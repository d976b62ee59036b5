/* A WebSocket library answers on the bare socket, where no response object hears of it. So does a server that gives up. */

import type { EventEmitter } from "node:events";
import type { IncomingMessage } from "node:http";
import type { Duplex } from "node:stream";
import type { RequestScope } from "./request-scope.js";

const FINAL_STATUS = /^HTTP\/1\.[01] (101|[2-5]\d\d)\b/;

/** Node.js sets `upgrade` when it gives the socket away. A request that a test injects has only the header. */
export function isUpgrade(request: IncomingMessage): boolean {
  return (request as { upgrade?: boolean | null }).upgrade ?? request.headers.upgrade !== undefined;
}

function statusIn(chunk: unknown): number | undefined {
  const start = chunk instanceof Uint8Array ? String.fromCharCode(...chunk.subarray(0, 16)) : chunk;
  const status = typeof start === "string" ? FINAL_STATUS.exec(start)?.[1] : undefined;
  return status === undefined ? undefined : Number(status);
}

/** Calls `sent` with the status of the first status line that is written straight to `socket`. */
export function watchStatusLine(socket: Duplex, sent: (status: number) => void): void {
  let waiting: typeof sent | undefined = sent;
  for (const name of ["write", "end"] as const) {
    const send = socket[name];
    socket[name] = function (this: Duplex, ...args: unknown[]) {
      const status = waiting && socket.writable ? statusIn(args[0]) : undefined;
      if (status !== undefined) {
        waiting = undefined;
        sent(status);
      }
      return Reflect.apply(send, this, args);
    };
  }
}

/** Who ended a connection that is gone. */
export function closerOf(socket: Duplex | undefined): "client" | "server" {
  const error: NodeJS.ErrnoException | null | undefined = socket?.errored;
  return socket?.readableEnded === false && error?.syscall === undefined ? "server" : "client";
}

/** Completes `scope` with the status line that is written to `socket`. The connection's later life is no request. */
export function watchHandshake(socket: Duplex, scope: RequestScope): void {
  const abort = (): void => scope.complete(undefined, !scope.hasFailed() && closerOf(socket));
  watchStatusLine(socket, (status) => scope.complete(status, false));
  socket.once("close", abort);
  if (socket.destroyed) abort();
}

// Node.js answers these errors in a request's body by itself, and any other of its parser with 400.
const OWN_ANSWERS: Readonly<Record<string, number | undefined>> = {
  ERR_HTTP_REQUEST_TIMEOUT: 408,
  HPE_CHUNK_EXTENSIONS_OVERFLOW: 413,
  HPE_HEADER_OVERFLOW: 431,
};

const refusals = new WeakMap<Duplex, number>();
const watchedServers = new WeakSet<EventEmitter>();

type Connection = Duplex & { server?: EventEmitter };

/** A client that stops in the middle of its body has left, and hears no answer. */
function isRefusable(error: NodeJS.ErrnoException | null): error is NodeJS.ErrnoException & { code: string } {
  return /^(?:HPE_(?!INVALID_EOF)|ERR_HTTP_REQUEST_TIMEOUT)/.test(error?.code ?? "");
}

function onClientError(error: Error, socket: Duplex): void {
  if (isRefusable(error)) watchStatusLine(socket, (status) => refusals.set(socket, status));
}

/** A listener for `clientError` stops Node.js from answering, so this one is there only beside the application's. */
export function watchRefusals({ server }: Connection): void {
  if (typeof server?.listenerCount !== "function" || watchedServers.has(server)) return;
  watchedServers.add(server);
  if (server.listenerCount("clientError") === 0) return;
  server.prependListener("clientError", onClientError).on("removeListener", () => {
    if (server.listenerCount("clientError") === 1) server.off("clientError", onClientError);
  });
}

/** The status with which the server answered a request that it could not read to its end. */
export function refusalOn(socket: Connection): number | undefined {
  const { errored, server } = socket;
  if (!isRefusable(errored) || server?.listenerCount("clientError") !== 0) return refusals.get(socket);
  return OWN_ANSWERS[errored.code] ?? 400;
}
