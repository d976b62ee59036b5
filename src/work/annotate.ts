import { keyOf } from "../capture/keys.js";
import { TRUNCATED } from "../capture/placeholders.js";
import { fieldValue, mergeFields } from "../core/fields.js";
import type { Metadata } from "../core/metadata.js";
import type { Scope } from "../core/model.js";
import { Logger, scopeOf } from "../logger/logger.js";
import { capture, routeOf } from "../logger/route.js";
import { generated } from "./own-records.js";

/** Adds to the completion record of a scope's work, which keeps at most `entries` fields. */
export function addAnnotations(scope: Scope, metadata: unknown, entries: number): boolean {
  const { work } = scope;
  const fields = capture(scope, metadata);
  if (work?.annotations === undefined) {
    const error = fieldValue(fields, "error");
    if (typeof error === "object" && error?.kind === "error") work?.task?.fail(error.thrown);
    return false;
  }
  const merged = mergeFields(work.annotations, fields);
  if (merged.length <= entries) work.annotations = merged;
  else {
    const earlier = merged[entries]?.key.name === TRUNCATED ? (merged[entries].value as number) - 1 : 0;
    work.annotations = [...merged.slice(0, entries), generated(keyOf(TRUNCATED), earlier + merged.length - entries)];
  }
  return true;
}

/**
 * Adds fields to the completion record of the nearest request or interval, from any depth below it.
 * Returns false when there is none, or it has ended; an `error` then gets a record of its own.
 */
export function annotate(metadata: Metadata): boolean {
  const scope = scopeOf(Logger.current);
  return addAnnotations(scope, metadata, routeOf(scope.settings).limits.entries);
}
