/* No field says which request called which, so a request goes under the innermost work that it happened during. */

import { firstRecordOf, type Span } from "./spans.js";
import { writerOf } from "./work.js";

const MOST_CALLERS = 200;
const MOST_PLACES = 1000;
const DEEPEST = 64;
/** The clocks of two machines may differ by a tenth of the caller's time, up to this. */
const MOST_SKEW_MILLISECONDS = 100;

/** Where a call can have been made from: a request, or an interval in one. */
interface Place {
  readonly span: Span;
  readonly request: Span;
  readonly service: string | undefined;
}

/** Undefined when nothing tells one writer from another. */
function writerIn(span: Span): string | undefined {
  const record = firstRecordOf(span);
  return (record && `${writerOf(record)}${record.file ?? ""}`.trim()) || undefined;
}

function* placesIn(span: Span, request: Span, service: string | undefined): Iterable<Place> {
  yield { span, request, service };
  for (const child of span.spans) yield* placesIn(child, request, service);
}

const extentOf = ({ start, end, age }: Span): number => (age === undefined ? end - start : Number.POSITIVE_INFINITY);

function holds({ span, service }: Place, called: Span, calledService: string | undefined): boolean {
  // Calls that one service answers side by side overlap too.
  if (service === calledService && (service !== undefined || span.age !== undefined)) return false;
  if (span.age !== undefined) return called.start >= span.start;
  const [length, middle] = [span.end - span.start, (called.start + called.end) / 2];
  const skew = 1 + Math.min(MOST_SKEW_MILLISECONDS, length / 10);
  const fits = called.start >= span.start - skew && called.end <= span.end + skew;
  return fits && middle >= span.start && middle <= span.end && called.end - called.start < length + skew / 2;
}

/** Whether a span can go under `parent` and leave a tree, and not a very deep one. */
function canAdopt(parent: Span, child: Span): boolean {
  let above: Span | undefined = parent;
  for (let depth = 0; above !== undefined && above !== child && depth < DEEPEST; depth++) above = above.parent;
  return above === undefined;
}

/** Moves the requests of a trace, which have been measured, under those that called them. */
export function nestByTime(trace: Span): void {
  if (trace.spans.length < 2) return;
  const longestFirst = trace.spans.toSorted(
    (left, right) => extentOf(right) - extentOf(left) || left.start - right.start || 0,
  );
  const places = longestFirst
    .slice(0, MOST_CALLERS)
    .flatMap((request) => [...placesIn(request, request, writerIn(request))])
    .slice(0, MOST_PLACES)
    // The innermost first: the shortest, then the latest to begin, then the deepest.
    .reverse()
    .sort(({ span: left }, { span: right }) => extentOf(left) - extentOf(right) || right.start - left.start || 0);
  for (const called of longestFirst.toReversed()) {
    if (called.kind !== "request") continue;
    const service = writerIn(called);
    const isLonger = ({ request }: Place): boolean => extentOf(request) >= called.end - called.start;
    const place = places.find((one) => holds(one, called, service) && isLonger(one) && canAdopt(one.span, called));
    if (place === undefined) continue;
    called.parent = place.span;
    place.span.spans.push(called);
  }
  const left = trace.spans.splice(0).filter(({ parent }) => parent === trace);
  for (const span of left) trace.spans.push(span);
}
