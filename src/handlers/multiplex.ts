import { aHandler, type LogHandler } from "../core/event.js";
import { LEVELS, type Level, severityOf } from "../core/levels.js";
import { check } from "../core/validate.js";
import { offer, takingRecords } from "../record/deliver.js";
import { holding, reportUnknownLevel, resourcesOf, settleHandlers } from "./lifecycle.js";

/** Sends each record to every handler whose level allows it. One that fails does not stop the others. */
export function multiplex(...handlers: LogHandler[]): LogHandler {
  for (const [index, handler] of handlers.entries()) check(`argument ${index + 1} of multiplex()`, handler, aHandler);
  handlers.forEach(reportUnknownLevel);
  function lowestLevel(): Level | undefined {
    let lowest = LEVELS.length - 1;
    for (let index = 0; index < handlers.length; index++) {
      const { level } = handlers[index] as LogHandler;
      if (level === undefined) return "trace";
      lowest = Math.min(lowest, severityOf(level as unknown) ?? 0);
    }
    return LEVELS[lowest];
  }
  const all: LogHandler = {
    log: takingRecords(
      (record) => {
        for (let index = 0; index < handlers.length; index++) offer(handlers[index] as LogHandler, record);
      },
      () => handlers,
    ),
    flush: () => settleHandlers(handlers, "flush"),
    close: () => settleHandlers(handlers, "close"),
  };
  // A getter in the literal would make each of its properties slow to read.
  Object.defineProperty(all, "level", { get: lowestLevel, enumerable: true, configurable: true });
  return holding(all, handlers.flatMap(resourcesOf));
}

const discard = /* @__PURE__ */ Object.assign(() => {}, { discards: true });

/** Discards everything, before any lazy value or provider runs. */
export const noopHandler: LogHandler = { log: discard };

/** Recognises the `noopHandler` of any installed copy. */
export function discardsAll(handler: LogHandler): boolean {
  return "discards" in handler.log;
}
