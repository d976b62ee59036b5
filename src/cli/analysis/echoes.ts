/* A failure is logged again by each interval, request and service that it passes through. */

import { isObject } from "../../core/validate.js";
import { requestIdOf, traceIdOf } from "../records/fields.js";
import type { LogRecord } from "../records/record.js";
import { type Signature, withoutIds } from "./signature.js";
import { shortened } from "./words.js";
import {
  durationOf,
  endsRequest,
  intervalIdOf,
  intervalNameOf,
  parentIdOf,
  phaseOf,
  requestKeyOf,
  writerOf,
} from "./work.js";

/** How far the clocks of two machines may be apart. */
const SKEW_MILLISECONDS = 250;
const MOST_CAUSES = 5;
const LONGEST = 200;

/** What is kept of a record that tells of a failure. */
export interface Sighting extends Signature {
  readonly time: number;
  /** The id that `--trace` finds it by. */
  readonly id: string | undefined;
  readonly request: string;
  /** The statement that logged it. */
  readonly reporter: string;
  /** If the record ends some work: which, and for how long it ran. */
  readonly ends: "request" | "interval" | undefined;
  readonly duration: number;
  readonly interval: string | undefined;
  readonly parent: string | undefined;
  readonly hasError: boolean;
  readonly causes: readonly string[];
}

function causesOf({ error }: LogRecord): string[] {
  const causes: string[] = [];
  let cause: unknown = isObject(error) ? error.cause : undefined;
  for (; isObject(cause) && causes.length < MOST_CAUSES; cause = cause.cause) {
    if (typeof cause.type !== "string" || typeof cause.message !== "string") break;
    causes.push(shortened(cause.message === "" ? cause.type : `${cause.type}: ${cause.message}`, LONGEST));
  }
  return causes;
}

export function sightingOf(record: LogRecord, signature: Signature): Sighting {
  const ends = endsRequest(record) ? "request" : phaseOf(record) === "end" ? "interval" : undefined;
  const writer = `${writerOf(record)}\n${record.file}`;
  return {
    ...signature,
    time: record.time,
    id: requestIdOf(record) ?? traceIdOf(record),
    request: `${requestKeyOf(record) ?? writer}\n${record.file}`,
    reporter: `${writer}\n${intervalNameOf(record)}\n${withoutIds(record.message.slice(0, LONGEST))}`,
    ends,
    duration: (ends && durationOf(record)) ?? 0,
    interval: intervalIdOf(record),
    parent: parentIdOf(record),
    hasError: record.error !== undefined,
    causes: causesOf(record),
  };
}

/** Whether `inner` happened during the work that `outer` ends. */
function isDuring(inner: Sighting, outer: Sighting): boolean {
  if (outer.ends === undefined || (inner.ends !== undefined && inner.duration >= outer.duration)) return false;
  const skew = inner.request === outer.request ? 1 : SKEW_MILLISECONDS;
  return inner.time >= outer.time - outer.duration - skew && inner.time <= outer.time + skew;
}

function isInside(inner: Sighting, outer: Sighting): boolean {
  if (inner.request !== outer.request || inner.ends === "request") return isDuring(inner, outer);
  if (outer.ends === "request") return true;
  if (outer.ends === undefined || outer.interval === undefined) return false;
  return inner.parent === outer.interval || (inner.interval === outer.interval && inner.ends === undefined);
}

/** Whether `later` only passes on the failure that `first` tells of. */
function passesOn(later: Sighting, first: Sighting): boolean {
  if (later === first) return false;
  if (later.title !== first.title && later.causes.includes(first.title)) return true;
  // An error that crossed a service's edge has lost its stack, or gained another.
  if (later.title === first.title && later.key !== first.key && first.frame !== undefined) {
    if (later.frame === undefined || (later.request !== first.request && first.time < later.time)) return true;
  }
  return isInside(first, later) && (!later.hasError || later.key === first.key || calls(later, first));
}

/** Whether `caller` ends work during which a request to another service failed. */
function calls(caller: Sighting, called: Sighting): boolean {
  return called.ends === "request" && called.request !== caller.request && isDuring(called, caller);
}

/** Of what one request or trace has logged, one sighting for each failure. */
export function originals(sightings: readonly Sighting[]): Sighting[] {
  // Whatever else a caller logs of the error that it got from another service is an echo too.
  const callers = sightings.filter((caller) => sightings.some((called) => calls(caller, called)));
  const isCallers = (one: Sighting): boolean =>
    callers.some(({ request, key }) => request === one.request && key === one.key);
  const left = sightings.filter((one) => !isCallers(one) && !sightings.some((other) => passesOn(one, other)));
  // A statement that logs the same error again has met it again, as on a second attempt.
  const [counts, found] = [new Map<string, number>(), [] as Sighting[]];
  for (const one of left.sort((first, second) => first.time - second.time || 0)) {
    const count = (counts.get(`${one.key}\n${one.reporter}`) ?? 0) + 1;
    counts.set(`${one.key}\n${one.reporter}`, count);
    if (count <= (counts.get(one.key) ?? 0)) continue;
    counts.set(one.key, count);
    found.push(one);
  }
  // Ids and times can be made to contradict each other.
  return found.length > 0 ? found : sightings.slice(0, 1);
}
