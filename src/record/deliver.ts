/*
 * A handler's `log` takes an event. The package's own handlers work on the record behind it, so a record
 * passes through any chain of them with no event built.
 */

import type { LogEvent, LogHandler } from "../core/event.js";
import { severityOf } from "../core/levels.js";
import type { LogRecord } from "../core/model.js";
import { EchoLimit } from "./echo-limit.js";
import { eventOf } from "./event.js";
import { report, reportRejection } from "./failures.js";
import { recordOf } from "./from-event.js";

type TakeRecord = (record: LogRecord) => unknown;
type Log = ((event: LogEvent) => unknown) & { readonly [TAKE]?: Taker };

interface Taker {
  readonly owner: Log;
  readonly take: TakeRecord;
  readonly atOnce: TakeAtOnce | undefined;
}

/**
 * Takes a record in the middle of other code, and runs none of the application's. It returns the handlers that the
 * record goes on to, or undefined if it cannot take it now.
 */
export type TakeAtOnce = (record: LogRecord) => readonly LogHandler[] | undefined;

// Not a shared symbol: the handlers of another installed copy get events, like anybody else's.
const TAKE = Symbol("logvine.take");

const echoLimits = new WeakMap<LogHandler, EchoLimit>();

/** Makes the `log` method of a handler that works on records. */
export function takingRecords(take: TakeRecord, atOnce?: TakeAtOnce): LogHandler["log"] {
  const log: Log = (event) => take(recordOf(event));
  return Object.assign(log, { [TAKE]: { owner: log, take, atOnce } });
}

/** Returns what the handler returns, and throws what it throws. */
export function pass(handler: LogHandler, record: LogRecord): unknown {
  const log: Log = handler.log;
  const own = log[TAKE];
  // A spy may have copied the properties of the method that it replaces.
  return own?.owner === log ? own.take(record) : passEvent(handler, record);
}

function passEvent(handler: LogHandler, record: LogRecord): unknown {
  let limit = echoLimits.get(handler);
  if (limit === undefined) {
    limit = new EchoLimit();
    echoLimits.set(handler, limit);
  }
  return limit.admits() ? limit.run(() => handler.log(eventOf(record))) : undefined;
}

/** Hands a record to a handler, and reports instead of throwing. */
export function deliver(handler: LogHandler, record: LogRecord): void {
  try {
    const result = pass(handler, record);
    if (result !== undefined) reportRejection(result, "a handler");
  } catch (thrown) {
    report(thrown, "a handler");
  }
}

/** Whether the handler's own level lets this severity through. */
export function admits({ level }: LogHandler, severity: number): boolean {
  return level === undefined || level === "trace" || !(severity < severityOf(level));
}

/** Delivers a record that the handler's level admits. */
export function offer(handler: LogHandler, record: LogRecord): void {
  if (admits(handler, record.severity)) deliver(handler, record);
}

/** Delivers a record wherever that is safe in the middle of other code, and returns the deliveries that are left. */
export function deliverAtOnce(handler: LogHandler, record: LogRecord): (() => void)[] {
  const log: Log = handler.log;
  const atOnce = log[TAKE]?.owner === log ? log[TAKE].atOnce : undefined;
  if (atOnce !== undefined && !admits(handler, record.severity)) return [];
  return atOnce?.(record)?.flatMap((inner) => deliverAtOnce(inner, record)) ?? [() => offer(handler, record)];
}
