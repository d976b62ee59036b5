import type { Route } from "../core/model.js";
import { activeListener } from "../core/report.js";
import { state } from "../core/state.js";
import { buildRecord } from "./build.js";
import { deliver } from "./deliver.js";
import { type Call, entryOf } from "./entry.js";
import { report, reportTo } from "./failures.js";

// A getter, a provider or a handler may log. Past this depth it is doing so without end.
const DEEPEST_NESTING = 4;

function tooDeep(route: Route): boolean {
  if (state.nesting < DEEPEST_NESTING) return false;
  const error = new Error("logvine: dropped a record, because a handler, provider or getter logs without end");
  reportTo(activeListener() && route.onError, error, "a log call");
  return true;
}

export function write(call: Call): void {
  const { scope, route } = call;
  if (tooDeep(route)) return;
  const outer = state.route;
  state.route = route;
  state.nesting++;
  try {
    const entry = entryOf(call);
    const task = scope.work?.task;
    const isHeld = entry.severity < route.threshold && route.tap === undefined;
    const record = isHeld && scope.tail?.defer?.(entry, buildRecord) ? undefined : buildRecord(entry);
    if (task?.isOpen()) task.last = record?.message ?? entry;
    if (record === undefined) return;
    const own = route.tap === undefined ? record : route.tap.show(record, scope);
    if (own === undefined) return;
    if (scope.tail === undefined) deliver(own.route.handler, own);
    else scope.tail.accept(own);
  } catch (thrown) {
    report(thrown, "a log call");
  } finally {
    state.nesting--;
    state.route = outer;
    if (state.afterCall !== undefined && state.nesting === 0) state.afterCall();
  }
}
