import { aHandler, type LogEvent, type LogHandler } from "../core/event.js";
import { coversSource } from "../core/level-rules.js";
import { aLevel, LEVELS, type Level, severityOf } from "../core/levels.js";
import type { LogRecord } from "../core/model.js";
import { aFunction, aName, anArrayOf, check, checkOptions } from "../core/validate.js";
import { pass, takingRecords } from "../record/deliver.js";
import { eventOf } from "../record/event.js";
import { holding, resourcesOf } from "./lifecycle.js";

/** An event matches when it meets every condition that is given. */
export interface EventFilter {
  /** This level and above. */
  level?: Level | undefined;
  /** Exactly these levels. */
  levels?: readonly Level[] | undefined;
  /** This source and those below it. */
  source?: string | undefined;
  when?: ((event: LogEvent) => boolean) | undefined;
}

export function compileFilter(owner: string, filter: EventFilter): (record: LogRecord) => boolean {
  checkOptions(owner, filter, { level: aLevel, levels: anArrayOf(aLevel), source: aName, when: aFunction });
  const { level = "trace", levels = LEVELS, source, when } = filter;
  const allowed = LEVELS.map((name, severity) => levels.includes(name) && severity >= severityOf(level));
  return (record) =>
    allowed[record.severity] === true &&
    (source === undefined || coversSource(source, record.route.source ?? "")) &&
    (when === undefined || when(eventOf(record)));
}

/** Passes on only the records that match. */
export function filterHandler(handler: LogHandler, filter: EventFilter): LogHandler {
  check("the first argument of filterHandler()", handler, aHandler);
  const matches = compileFilter("filterHandler()", filter);
  const lowest = Math.max(
    severityOf(filter.level ?? "trace"),
    Math.min(...(filter.levels ?? LEVELS).map((name) => severityOf(name))),
  );
  const filtered: LogHandler = {
    get level() {
      return LEVELS[Math.max(lowest, severityOf(handler.level ?? "trace"))];
    },
    log: takingRecords(
      (record) => (matches(record) ? pass(handler, record) : undefined),
      filter.when ? undefined : (record) => (matches(record) ? [handler] : []),
    ),
    flush: () => handler.flush?.(),
    close: () => handler.close?.(),
  };
  return holding(filtered, resourcesOf(handler));
}
