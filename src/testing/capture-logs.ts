import { memoryHandler } from "../handlers/memory.js";
import { type LogEvent, Logger, withLogger } from "../index.js";

/**
 * Returns what `run`, and all that it calls, logged at any level. The capture is a scope and changes
 * nothing global, so tests that run at the same time never see each other's records.
 */
export function captureLogs(run: (logger: Logger) => PromiseLike<unknown>): Promise<LogEvent[]>;
export function captureLogs(run: (logger: Logger) => unknown): LogEvent[];
export function captureLogs(run: (logger: Logger) => unknown): LogEvent[] | Promise<LogEvent[]> {
  const handler = memoryHandler({ maxRecords: Number.MAX_SAFE_INTEGER });
  return withLogger(Logger.current.withHandler(handler).withLevel("trace"), (logger) => {
    const result = run(logger) as Partial<PromiseLike<unknown>> | undefined;
    return typeof result?.then === "function" ? Promise.resolve(result).then(() => handler.events) : handler.events;
  });
}
