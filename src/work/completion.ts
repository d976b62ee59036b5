/* What requests and intervals have in common: annotations, and one record at the end. */
import { keyOf } from "../capture/keys.js";
import { TRUNCATED } from "../capture/placeholders.js";
import {
  type Field,
  type Key,
  type MarkedValue,
  makeField,
  mergeFields,
  NO_FIELDS,
  type Primitive,
} from "../core/fields.js";
import type { Metadata } from "../core/metadata.js";
import type { Scope, Work } from "../core/model.js";
import { Logger, scopeOf } from "../logger/logger.js";
import { capture, routeOf, wants } from "../logger/route.js";
import type { Call } from "../record/entry.js";
import { write } from "../record/write.js";

export type Outcome = "ok" | "error" | "aborted";

/** Boxed, because `undefined` can be thrown too. */
export interface Failure {
  readonly thrown: unknown;
}

const DURATION = /* @__PURE__ */ keyOf("duration_ms");
const OUTCOME = /* @__PURE__ */ keyOf("outcome");

export function generated(key: Key, value: Primitive): Field {
  return makeField(key, value, true);
}

/** A call of logvine's own. */
export function ownCall(scope: Scope, severity: number, message: string | MarkedValue, fields: readonly Field[]): Call {
  const route = routeOf(scope.settings);
  return { scope, route, severity, message, metadata: undefined, rest: undefined, location: undefined, fields };
}

export function writeFields(
  scope: Scope,
  severity: number,
  message: string | MarkedValue,
  fields: readonly Field[],
): void {
  const call = ownCall(scope, severity, message, fields);
  if (wants(scope, call.route, severity)) write(call);
}

/** Milliseconds since `start`, to the microsecond. */
export function elapsed(start: number): number {
  return Math.round((performance.now() - start) * 1000) / 1000;
}

/** Ends `work`, and returns its annotations, then `own`, then the duration, the outcome and the error. */
export function completionFields(
  scope: Scope,
  own: readonly Field[],
  duration: number,
  outcome: Outcome,
  failure: Failure | undefined,
): readonly Field[] {
  const work = scope.work as Work;
  const annotations = work.annotations ?? NO_FIELDS;
  work.annotations = undefined;
  const fields = mergeFields(
    annotations,
    mergeFields(own, [generated(DURATION, duration), generated(OUTCOME, outcome)]),
  );
  return failure === undefined ? fields : mergeFields(fields, capture(scope, { error: failure.thrown }));
}

/**
 * Adds fields to the completion record of the nearest request or interval, from any depth below it.
 * Returns false when there is none, or it has ended.
 */
export function annotate(metadata: Metadata): boolean {
  const scope = scopeOf(Logger.current);
  const { work } = scope;
  const fields = capture(scope, metadata);
  if (work?.annotations === undefined) return false;
  const merged = mergeFields(work.annotations, fields);
  const { entries } = routeOf(scope.settings).limits;
  if (merged.length <= entries) work.annotations = merged;
  else {
    const earlier = merged[entries]?.key.name === TRUNCATED ? (merged[entries].value as number) - 1 : 0;
    work.annotations = [...merged.slice(0, entries), generated(keyOf(TRUNCATED), earlier + merged.length - entries)];
  }
  return true;
}
