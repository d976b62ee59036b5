import type { LogHandler } from "../core/event.js";
import { severityOf, unknownLevel } from "../core/levels.js";
import { reportOwn } from "../core/report.js";
import { state } from "../core/state.js";
import { attempt, report } from "../record/failures.js";

/** A file or a connection that can be given up for now. The next record takes it up again. */
interface Resource {
  rest(): void;
}

const resources = new WeakMap<LogHandler, readonly Resource[]>();
let sweepAt = 64;

export function resourcesOf(handler: LogHandler | undefined): readonly Resource[] {
  return (handler && resources.get(handler)) ?? [];
}

/** Notes what a handler keeps open, itself or through the handlers that it wraps. */
export function holding<Handler extends LogHandler>(handler: Handler, held: readonly Resource[]): Handler {
  resources.set(handler, held);
  return handler;
}

function handlersInUse(): LogHandler[] {
  const alive: LogHandler[] = [];
  for (const reference of state.handlers) {
    const handler = reference.deref();
    if (handler === undefined) state.handlers.delete(reference);
    else alive.push(handler);
  }
  return alive;
}

/** A handler with such a level gets every record, so that nothing is lost, and a tracker could be flooded unnoticed. */
export function reportUnknownLevel({ level }: LogHandler): void {
  if (level !== undefined && severityOf(level as unknown) === undefined) {
    reportOwn(unknownLevel(level, "a handler, which therefore gets every record"), "a handler");
  }
}

/** Makes `flush` and `shutdown` reach a handler. It is held weakly, as a program may make one per job. */
export function trackHandler(handler: LogHandler): void {
  reportUnknownLevel(handler);
  if (handler.flush === undefined && handler.close === undefined) return;
  const reference = state.handlerReferences.get(handler) ?? new WeakRef(handler);
  state.handlerReferences.set(handler, reference);
  state.handlers.add(reference);
  if (state.handlers.size >= sweepAt) sweepAt = 64 + 2 * handlersInUse().length;
}

/** Calls one method of each handler. A failure is reported, and the others carry on. */
export async function settleHandlers(handlers: readonly LogHandler[], method: "flush" | "close"): Promise<void> {
  await Promise.all(
    handlers.map(async (handler) => {
      try {
        await handler[method]?.();
      } catch (thrown) {
        report(thrown, `a handler's ${method}`);
      }
    }),
  );
}

/** A replaced handler is not closed, as a logger may still use it. It is flushed, and frees what its successor lacks. */
export function retireHandler(replaced: LogHandler, successor: LogHandler | undefined): void {
  void settleHandlers([replaced], "flush");
  const kept = resourcesOf(successor);
  for (const resource of resourcesOf(replaced)) {
    if (!kept.includes(resource)) attempt("replacing a handler", () => resource.rest());
  }
}

/** Settles when every handler in use has delivered what was logged so far. Logging goes on. Never rejects. */
export function flush(): Promise<void> {
  return settleHandlers(handlersInUse(), "flush");
}

/** Ends the open work, then flushes and closes every handler in use. Call it last, before `process.exit`. Never rejects. */
export async function shutdown(): Promise<void> {
  state.open?.beforeShutdown();
  const handlers = handlersInUse();
  await settleHandlers(handlers, "flush");
  await settleHandlers(handlers, "close");
}
