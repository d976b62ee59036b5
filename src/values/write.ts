import type { LogEvent, LogHandler } from "../core/event.js";
import type { Field } from "../core/fields.js";
import type { DirectLog, Entry, Route, Scope } from "../core/model.js";
import { report, reportRejection, reportTo } from "../core/report.js";
import { state } from "../core/state.js";
import { assembleEntry, buildEntry } from "./build-entry.js";
import { buildEvent } from "./build-event.js";

// A getter, a provider or a handler may log. Past this depth it is doing so without end.
const DEEPEST_NESTING = 4;

/** Hands an event to a handler, and reports instead of throwing. */
export function logTo(handler: LogHandler, event: LogEvent): void {
  try {
    reportRejection(handler.log(event), "a handler");
  } catch (thrown) {
    report(thrown, "a handler");
  }
}

export function deliver(entry: Entry): void {
  const { handler } = entry.route;
  const { direct } = handler.log as DirectLog;
  if (direct?.owner !== handler.log || !direct.write(entry)) logTo(handler, buildEvent(entry));
}

function tooDeep(route: Route): boolean {
  if (state.nesting < DEEPEST_NESTING) return false;
  const error = new Error("logvine: dropped a record, because a handler, provider or getter logs without end");
  reportTo(state.reporting ? undefined : route.onError, error, "a log call");
  return true;
}

/** With `fields`, the record is one of logvine's own: `message` is a string, and nothing is left to capture. */
export function write(
  scope: Scope,
  route: Route,
  severity: number,
  message: unknown,
  metadata: unknown,
  rest: readonly unknown[] | undefined,
  caller: unknown,
  fields?: readonly Field[],
): void {
  if (tooDeep(route)) return;
  const outer = state.route;
  state.route = route;
  state.nesting++;
  try {
    const entry =
      fields === undefined
        ? buildEntry(scope, route, severity, message, metadata, rest, caller)
        : assembleEntry(scope, route, severity, message as string, fields, undefined);
    if (scope.tail === undefined) deliver(entry);
    else scope.tail.accept(entry);
  } catch (thrown) {
    report(thrown, "a log call");
  } finally {
    state.nesting--;
    state.route = outer;
  }
}
