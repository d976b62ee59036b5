import type { EventEmitter } from "node:events";
import type { IncomingMessage, Server, ServerResponse } from "node:http";
import { reportOnce } from "../../core/report.js";
import { builtin } from "../../core/runtime.js";
import { attempt } from "../../record/failures.js";
import { requestScopeOf } from "./hooks.js";
import { isNextProcess, nextRouteOf, watchNextRequest } from "./next.js";
import { openRequestScope, type Reply, runListener } from "./node.js";
import { checkRequestOptions, type RequestLoggerOptions } from "./options.js";
import type { RequestScope } from "./request-scope.js";
import { awaitsSpan, TRACER } from "./trace-context.js";

type Emit = (this: EventEmitter, event: string | symbol, ...args: unknown[]) => boolean;
type Watch = (server: EventEmitter, event: string, args: unknown[], emit: () => boolean) => boolean;

const REQUEST_EVENTS = new Set<unknown>(["request", "checkContinue", "checkExpectation", "upgrade", "connect"]);

const PROBE = Symbol("logvine.probe");
const REQUEST_START = "http.server.request.start";

/** Of the servers that this runtime has: on an edge runtime, none. */
function serverPrototypes(): EventEmitter[] {
  const classes = [builtin("node:http")?.Server, builtin("node:https")?.Server];
  const prototypes = new Set<EventEmitter | undefined>(classes.map((one) => one?.prototype));
  try {
    // These two classes are not exported. A server that never listens holds nothing open.
    const http2 = builtin("node:http2");
    for (const server of http2 ? [http2.createServer(), http2.createSecureServer()] : []) {
      prototypes.add(Object.getPrototypeOf(server));
    }
  } catch {
    // Some runtimes have the module, and no server in it.
  }
  return [...prototypes].filter((one) => one !== undefined);
}

/** Passes the request events of a server, or of a class of them, through `watch`, and returns a function that ends that. */
function intercept(prototype: EventEmitter, watch: Watch): () => void {
  const own = Object.hasOwn(prototype, "emit") ? (prototype.emit as Emit) : undefined;
  let isActive = true;
  const wrapper: Emit = function (event, ...args) {
    if (event === PROBE && args[0] === watch) return true;
    const emit = (): boolean => (own ?? Object.getPrototypeOf(prototype).emit).call(this, event, ...args);
    return isActive && REQUEST_EVENTS.has(event) ? watch(this, event as string, args, emit) : emit();
  };
  prototype.emit = wrapper;
  return () => {
    isActive = false;
    // Whoever wrapped it since must keep their place.
    if (prototype.emit !== wrapper) return;
    if (own === undefined) Reflect.deleteProperty(prototype, "emit");
    else prototype.emit = own;
  };
}

/** A tracer that wrapped `emit` earlier starts the server's span further in, where only a listener sees it. */
function emitAndAdoptSpan(server: EventEmitter, scope: RequestScope, emit: () => boolean): boolean {
  const adopt = (): void => scope.adoptSpan?.();
  server.prependOnceListener("request", adopt);
  try {
    return emit();
  } finally {
    server.off("request", adopt);
  }
}

interface Start {
  readonly request: IncomingMessage;
  readonly response: ServerResponse;
  readonly server: Server;
}

/** Node.js answers some requests with no event: one with no host, an unknown expectation, or one too many. */
function watchOwnAnswer({ request, response, server }: Start, options: RequestLoggerOptions<IncomingMessage>): void {
  if (request.headers.host !== undefined && request.headers.expect === undefined && !server.maxRequestsPerSocket)
    return;
  response.once("finish", () => {
    if (requestScopeOf(request) !== undefined) return;
    openRequestScope(request, response, request, options).complete(response.statusCode, false);
  });
}

function reportUnseenServers(seesAny: boolean): void {
  const runtime = ["Bun", "Deno"].find((name) => name in globalThis);
  if ((runtime === undefined && seesAny) || "EdgeRuntime" in globalThis) return;
  const unseen = runtime === undefined ? "this runtime's servers" : `the servers of ${runtime}.serve()`;
  reportOnce(new Error(`logvine: logRequests() cannot see ${unseen}; wrap their handlers in withFetchLogger()`));
}

/**
 * Gives each request of every HTTP server in the process, running ones too, a scope and one completion record.
 * For frameworks that own their server. Returns a function that stops it.
 */
export function logRequests(options: RequestLoggerOptions<IncomingMessage> = {}): () => void {
  checkRequestOptions("logRequests()", options);
  const isNext = isNextProcess();
  const watch: Watch = (server, event, args, emit) => {
    const [request, reply] = args as [IncomingMessage | undefined, Reply | undefined];
    if (request?.headers === undefined || typeof reply?.once !== "function") return emit();
    const scope = openRequestScope(request, reply, request, options);
    // Not only if `isNext`: a preloaded module runs before Next.js can be told.
    scope.findRoute ??= () => nextRouteOf(request);
    const lacksSpan = event === "request" && attempt(TRACER, awaitsSpan) === true;
    if (isNext) watchNextRequest(request, scope, lacksSpan);
    return runListener(scope, reply, lacksSpan ? () => emitAndAdoptSpan(server, scope, emit) : emit);
  };
  const stops = serverPrototypes().map((prototype) => intercept(prototype, watch));
  reportUnseenServers(stops.length > 0);
  const probed = new WeakSet<Server>();
  const onStart = (message: unknown): void => {
    const { server } = message as Start;
    watchOwnAnswer(message as Start, options);
    if (!Object.hasOwn(server, "emit") || probed.has(server)) return;
    probed.add(server);
    // A tracer may have pinned the `emit` that it found on the server, before this was called.
    if (!(server as EventEmitter).emit(PROBE, watch)) stops.push(intercept(server, watch));
  };
  const channels = builtin("node:diagnostics_channel");
  channels?.subscribe(REQUEST_START, onStart);
  return () => {
    channels?.unsubscribe(REQUEST_START, onStart);
    for (const stop of stops) stop();
  };
}
