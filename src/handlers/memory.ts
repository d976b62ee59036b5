import type { LogEvent, LogHandler } from "../core/event.js";
import { aLevel, type Level } from "../core/levels.js";
import { checkOptions } from "../core/validate.js";

export interface MemoryHandlerOptions {
  level?: Level | undefined;
}

export interface MemoryHandler extends LogHandler {
  /** Oldest first. */
  readonly events: LogEvent[];
  clear(): void;
}

/** Keeps events in memory. */
export function memoryHandler(options: MemoryHandlerOptions = {}): MemoryHandler {
  checkOptions("memoryHandler()", options, { level: aLevel });
  const events: LogEvent[] = [];
  return {
    events,
    level: options.level,
    log(event) {
      events.push(event);
    },
    clear() {
      events.length = 0;
    },
  };
}
