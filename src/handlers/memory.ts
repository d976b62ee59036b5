import { aHandler, type LogEvent, type LogHandler } from "../core/event.js";
import { aLevel, type Level } from "../core/levels.js";
import { anInteger, check, checkOptions } from "../core/validate.js";
import { compileFilter, type EventFilter } from "./filter.js";
import { forward } from "./multiplex.js";

export interface MemoryHandlerOptions {
  level?: Level | undefined;
  /** Beyond this the oldest events are dropped. Default: 10,000. */
  maxRecords?: number | undefined;
}

export interface MemoryHandler extends LogHandler {
  /** Oldest first. */
  readonly events: LogEvent[];
  /** How many events the bound has pushed out since the last `clear`. */
  readonly dropped: number;
  filter(filter: EventFilter): LogEvent[];
  /** Hands the matching events, unchanged, to another handler. They stay here too. */
  replay(handler: LogHandler, filter?: EventFilter): void;
  clear(): void;
}

/** Keeps the latest events in memory. */
export function memoryHandler(options: MemoryHandlerOptions = {}): MemoryHandler {
  checkOptions("memoryHandler()", options, { level: aLevel, maxRecords: anInteger(1) });
  const { level, maxRecords = 10_000 } = options;
  const events: LogEvent[] = [];
  let dropped = 0;
  return {
    events,
    level,
    get dropped() {
      return dropped;
    },
    log(event) {
      if (events.push(event) <= maxRecords) return;
      events.shift();
      dropped++;
    },
    filter: (filter) => events.filter(compileFilter("filter()", filter)),
    replay(handler, filter = {}) {
      check("the first argument of replay()", handler, aHandler);
      for (const event of events.filter(compileFilter("replay()", filter))) forward(handler, event);
    },
    clear() {
      events.length = 0;
      dropped = 0;
    },
  };
}
