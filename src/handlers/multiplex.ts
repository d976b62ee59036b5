import { aHandler, type LogEvent, type LogHandler } from "../core/event.js";
import { LEVELS, severityOf } from "../core/levels.js";
import { settleHandlers } from "../core/lifecycle.js";
import type { DirectLog } from "../core/model.js";
import { check } from "../core/validate.js";
import { logTo } from "../values/write.js";

/** Hands an event to a handler if its level allows, and reports a failure instead of throwing. */
export function forward(handler: LogHandler, event: LogEvent): void {
  if (handler.level === undefined || severityOf(event.level) >= severityOf(handler.level)) logTo(handler, event);
}

/** Sends each record to every handler whose level allows it. One that fails does not stop the others. */
export function multiplex(...handlers: LogHandler[]): LogHandler {
  for (const [index, handler] of handlers.entries()) check(`argument ${index + 1} of multiplex()`, handler, aHandler);
  return {
    get level() {
      let lowest = LEVELS.length - 1;
      for (const { level = "trace" } of handlers) lowest = Math.min(lowest, severityOf(level));
      return LEVELS[lowest];
    },
    log(event) {
      for (const handler of handlers) forward(handler, event);
    },
    flush: () => settleHandlers(handlers, "flush"),
    close: () => settleHandlers(handlers, "close"),
  };
}

const discard: DirectLog = /* @__PURE__ */ Object.assign(() => {}, { discards: true });

/** Discards everything, before any lazy value or provider runs. */
export const noopHandler: LogHandler = { log: discard };
