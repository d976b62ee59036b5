/* A tree of work, and what its rows show. */

import { type LogRecord, originOf } from "../records/record.js";
import { completesRequest, durationOf, type Outcome, opensRequest, phaseOf } from "./work.js";

/** A trace, request or interval. Requests that share only a request id are held by a trace too. */
export interface Span {
  readonly kind: "trace" | "request" | "interval";
  readonly id: string;
  name: string;
  /** NaN when none of its records has a time. Work with no end has that of its last record. */
  start: number;
  end: number;
  /** The records that it holds directly, including those that begin and end it. */
  readonly records: LogRecord[];
  readonly spans: Span[];
  parent?: Span | undefined;
  ending?: LogRecord | undefined;
  /** Undefined for a trace, and for work whose end is not in the input. */
  outcome?: Outcome | undefined;
  /** For work with no end, the time from its start to the input's last record. */
  age?: number | undefined;
}

/** One line of a drawn tree: a span, or a record in one. */
export interface TreeRow {
  readonly span?: Span | undefined;
  readonly record?: LogRecord | undefined;
  /** For each step down from the root, whether it was to the last child. */
  readonly path: readonly boolean[];
}

/** A request may have records only in its intervals. */
export function firstRecordOf({ records, spans }: Span): LogRecord | undefined {
  return records[0] ?? (spans[0] && firstRecordOf(spans[0]));
}

/** The name to show for the service that did some work. */
export function serviceOf(span: Span): string | undefined {
  const record = firstRecordOf(span);
  return record && (record.label ?? originOf(record));
}

export function begins(record: LogRecord): boolean {
  return phaseOf(record) === "begin" || (opensRequest(record) && record.message !== "incoming request");
}

/** The span's own row tells all of this record. A host may put the status on a line that has a message too. */
export function isToldBy({ kind, ending }: Span, record: LogRecord): boolean {
  if (record !== ending) return begins(record);
  return kind === "interval" || record.message === "" || completesRequest(record);
}

/** The duration that the span logged, else its age, else the time that its records cover. */
export function lengthOf(span: Span): number {
  return (span.ending && durationOf(span.ending)) ?? span.age ?? span.end - span.start;
}

function oldestIn({ age, spans }: Span): number {
  return spans.reduce((oldest, child) => Math.max(oldest, oldestIn(child)), age || 0);
}

/** A tree is as slow as its root, or as the oldest work in it that has no end. */
export function slownessOf(root: Span): number {
  return Math.max(lengthOf(root) || 0, oldestIn(root));
}

/**
 * Returns a function that gives each row's start and end as shares, from 0 to 1, of the time that the tree's records
 * cover. Work with no end runs to the edge: its age could leave no room for the rest.
 */
export function scaleOf(rows: readonly TreeRow[]): (row: TreeRow) => [from: number, to: number] | undefined {
  const timesOf = ({ span, record }: TreeRow): [number, number] =>
    span === undefined ? [record?.time as number, record?.time as number] : [span.start, span.end];
  const times = rows.flatMap(timesOf).filter((time) => !Number.isNaN(time));
  const first = times.reduce((left, right) => Math.min(left, right), Number.POSITIVE_INFINITY);
  const length = times.reduce((left, right) => Math.max(left, right), first) - first || 1;
  return (row) => {
    const [start, end] = timesOf(row);
    if (Number.isNaN(start)) return undefined;
    return [(start - first) / length, row.span?.age === undefined ? Math.max(0, end - first) / length : 1];
  };
}

/** The fields that a row need not repeat, because its place in the tree says them. */
export function isStructural(key: string): boolean {
  return /^(interval\.(id|name|parent_id|phase)|request\.id|reqId|req|pid|hostname|http\.request\.method|url\.path|trace_id|span_id|trace_flags)$/.test(
    key,
  );
}

/** The fields of its last record that a row for some work tells in its own words. */
export function isOfEnding(key: string): boolean {
  return /^(duration_ms|outcome|aborted_by|responseTime|res|httpRequest|http\.route|http\.response\.status_code)$/.test(
    key,
  );
}
