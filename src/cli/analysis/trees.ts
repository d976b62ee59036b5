import { requestIdOf, traceIdOf } from "../records/fields.js";
import type { LogRecord } from "../records/record.js";
import { nestByTime } from "./nesting.js";
import { groupBy, requestsAmong } from "./requests.js";
import { firstRecordOf, isToldBy, type Span, type TreeRow } from "./spans.js";
import { isUnique, Links } from "./ties.js";
import {
  completesRequest,
  durationOf,
  endsRequest,
  expectsEnd,
  handlerOf,
  intervalIdOf,
  intervalNameOf,
  isLate,
  methodOf,
  outcomeOf,
  parentIdOf,
  pathOf,
  phaseOf,
  requestKeyOf,
} from "./work.js";

// An interval nested deeper, or in a cycle, goes straight under its request.
const DEEPEST = 64;
const SAMPLE = 1000;
const LONGEST_LAG_MILLISECONDS = 100;

function firstOf(records: readonly LogRecord[], read: (record: LogRecord) => string | undefined): string | undefined {
  for (const record of records) {
    const value = read(record);
    if (value !== undefined) return value;
  }
  return undefined;
}

function cover(span: Span, start: number, end: number): void {
  if (Number.isNaN(span.start) || start < span.start) span.start = start;
  if (Number.isNaN(span.end) || end > span.end) span.end = end;
}

/** What work with no end is judged by. */
export interface Horizon {
  /** The time of the input's last record. */
  now: number;
  /** Whether any request ends in the input. */
  requestsEnd: boolean;
}

function isOpen({ kind, records, spans }: Span, { requestsEnd }: Horizon): boolean {
  if (kind === "trace" || records.some(isLate)) return false;
  if (kind === "interval" || spans.some(({ age }) => age !== undefined)) return true;
  const verdicts = [...records, ...spans.flatMap((span) => firstRecordOf(span) ?? [])].map(expectsEnd);
  return !verdicts.includes(false) && (requestsEnd || verdicts.includes(true));
}

function measure(span: Span, horizon: Horizon): void {
  for (const { time } of span.records) cover(span, time, time);
  for (const child of span.spans) {
    measure(child, horizon);
    cover(span, child.start, child.end);
  }
  if (span.ending === undefined) {
    if (isOpen(span, horizon)) span.age = horizon.now - span.start;
    return;
  }
  span.outcome = outcomeOf(span.ending);
  // The beginning may not have been logged, and work can log after it has ended.
  const duration = durationOf(span.ending);
  if (Number.isNaN(span.ending.time)) return;
  span.end = span.ending.time;
  if (duration === undefined) return;
  // The last record is written a moment after its duration was taken, which must not push the span past its first.
  const lag = span.end - duration - span.start;
  if (lag > 0 && lag <= LONGEST_LAG_MILLISECONDS) span.end -= lag;
  span.start = span.end - duration;
}

function titleOf(record: LogRecord): string | undefined {
  const path = pathOf(record);
  return path === undefined ? handlerOf(record) : [methodOf(record), path].join(" ").trim();
}

/** Records grouped into traces, requests and intervals, whatever their order. */
export class Forest {
  /** Earliest first. A trace that holds just one request or interval is shown as that. */
  readonly roots: Span[];
  readonly #spans: Span[] = [];
  readonly #intervals = new Map<string, Span>();
  readonly #traces = new Map<string, Span>();
  readonly #requests = new Map<LogRecord, Span>();
  readonly #owners = new Map<LogRecord, Span>();
  /** The ids of traces, and those of requests that cannot be a coincidence. */
  readonly #links = new Links();

  constructor(records: readonly LogRecord[], horizon = horizonOf(records)) {
    const shared = new Map<Span, string>();
    for (const [key, group] of groupBy(records, requestKeyOf)) {
      // A host's record of a request may have only the trace's id.
      const isHosts = (record: LogRecord): boolean => endsRequest(record) && traceIdOf(record) !== undefined;
      const requests = key === undefined ? group.filter(isHosts).map((record) => [record]) : requestsAmong(group);
      for (const own of requests) this.#addRequest(own, shared);
    }
    for (const [request, id] of shared) request.parent = this.#trace(id);
    for (const record of records) this.#place(record);
    for (const interval of this.#intervals.values()) interval.parent = this.#parentOf(interval);
    for (const span of this.#spans) span.parent?.spans.push(span);
    this.roots = this.#spans
      .filter(({ parent }) => parent === undefined)
      .map((root) => {
        measure(root, horizon);
        if (root.kind !== "trace") return root;
        nestByTime(root);
        const [only] = root.spans;
        if (only === undefined || root.spans.length > 1 || root.records.length > 0) return root;
        only.parent = undefined;
        return only;
      })
      .sort((left, right) => left.start - right.start || 0);
  }

  /** Undefined for a record outside every trace, request and interval. */
  rootOf(record: LogRecord): Span | undefined {
    let span = this.#owners.get(record);
    while (span?.parent !== undefined) span = span.parent;
    return span;
  }

  #span(kind: Span["kind"], id: string, name: string = kind): Span {
    const span = { kind, id, name, start: Number.NaN, end: Number.NaN, records: [], spans: [] };
    this.#spans.push(span);
    return span;
  }

  /** Notes in `shared` the id, if any, that the request may share with others. */
  #addRequest(records: readonly LogRecord[], shared: Map<Span, string>): void {
    const [id = "", trace] = [firstOf(records, requestIdOf), firstOf(records, traceIdOf)];
    const request = this.#span("request", id, firstOf(records, titleOf) ?? firstOf(records, methodOf));
    request.ending = records.find(completesRequest) ?? records.findLast(endsRequest);
    for (const record of records) this.#requests.set(record, request);
    const names = [...(trace === undefined ? [] : [`trace ${trace}`]), ...(isUnique(id) ? [`request ${id}`] : [])];
    if (names[0] !== undefined) shared.set(request, names[0]);
    if (names[1] !== undefined) this.#links.join(names[0] as string, names[1]);
  }

  #trace(linked: string): Span {
    const name = this.#links.rootOf(linked);
    const span = this.#traces.get(name) ?? this.#span("trace", name.slice(name.indexOf(" ") + 1), name);
    this.#traces.set(name, span);
    return span;
  }

  #interval(id: string): Span {
    const span = this.#intervals.get(id) ?? this.#span("interval", id);
    this.#intervals.set(id, span);
    return span;
  }

  #traceOf(records: readonly LogRecord[]): Span | undefined {
    const id = firstOf(records, traceIdOf);
    return id === undefined ? undefined : this.#trace(`trace ${id}`);
  }

  #place(record: LogRecord): void {
    const request = this.#requests.get(record);
    const intervalId = request !== undefined && endsRequest(record) ? undefined : intervalIdOf(record);
    const span = intervalId === undefined ? (request ?? this.#traceOf([record])) : this.#interval(intervalId);
    if (span === undefined) return;
    span.records.push(record);
    this.#owners.set(record, span);
    if (span.kind !== "interval") return;
    span.name = intervalNameOf(record) ?? span.name;
    if (phaseOf(record) === "end") span.ending ??= record;
  }

  #enclosing(interval: Span): Span | undefined {
    const id = firstOf(interval.records, parentIdOf);
    return id === undefined ? undefined : this.#intervals.get(id);
  }

  #parentOf(interval: Span): Span | undefined {
    const enclosing = this.#enclosing(interval);
    let ancestor = enclosing;
    for (let depth = 0; ancestor !== undefined && depth < DEEPEST; depth++) ancestor = this.#enclosing(ancestor);
    const requestOf = ({ records }: Span): Span | undefined => this.#requests.get(records[0] as LogRecord);
    // A server started inside an interval must not take the intervals of all its requests.
    const nested = enclosing !== undefined && ancestor === undefined && requestOf(enclosing) === requestOf(interval);
    return nested ? enclosing : (requestOf(interval) ?? this.#traceOf(interval.records));
  }
}

/** Only the first records are searched for an end, as the page would have to parse them all. */
export function horizonOf(records: readonly LogRecord[]): Horizon {
  const now = records.reduce((latest, { time }) => Math.max(latest, time || latest), Number.NEGATIVE_INFINITY);
  return { now, requestsEnd: records.slice(0, SAMPLE).some(endsRequest) };
}

/** A tree from top to bottom, by time. */
export function* rowsOf(span: Span, path: readonly boolean[] = []): Iterable<TreeRow> {
  yield { span, path };
  const records = span.records.filter((record) => !isToldBy(span, record));
  // Times are whole milliseconds, so a start worked out from a duration is rounded to meet them.
  const timeOf = (child: Span | LogRecord): number => ("kind" in child ? Math.round(child.start) : child.position);
  const children = [...records, ...span.spans].sort((left, right) => timeOf(left) - timeOf(right) || 0);
  for (const [index, child] of children.entries()) {
    const below = [...path, index === children.length - 1];
    if ("kind" in child) yield* rowsOf(child, below);
    else yield { record: child, path: below };
  }
}
