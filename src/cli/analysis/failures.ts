import { requestIdOf, traceIdOf } from "../records/fields.js";
import type { LogRecord } from "../records/record.js";
import { Commonest, Latest } from "./bounded.js";
import { originals, type Sighting, sightingOf } from "./echoes.js";
import { type Signature, signatureOf } from "./signature.js";
import { isUnique, tiesOf } from "./ties.js";
import { requestKeyOf } from "./work.js";

const MOST_FAILURES = 2000;
/** A request's sightings wait for the rest of it until so many others have come. */
const MOST_WAITING = 5000;
const MOST_OF_ONE_REQUEST = 100;
const MOST_BUCKETS = 128;

/** Counts over time, in buckets that widen as they fill. */
class Histogram {
  #width = 1;
  #buckets = new Map<number, number>();

  add(time: number, count = 1): void {
    const start = Math.floor(time / this.#width) * this.#width;
    this.#buckets.set(start, (this.#buckets.get(start) ?? 0) + count);
    if (this.#buckets.size <= MOST_BUCKETS) return;
    const narrow = this.#buckets;
    [this.#width, this.#buckets] = [2 * this.#width, new Map()];
    for (const [earlier, sum] of narrow) this.add(earlier, sum);
  }

  /** The counts in equal parts of a period. `first` and `last` are the extremes of what was added. */
  columns(count: number, [from, to]: Period, first: number, last: number): number[] {
    const columns = new Array<number>(count).fill(0);
    for (const [start, sum] of this.#buckets) {
      const time = Math.max(first, Math.min(last, start + (this.#width - 1) / 2));
      const column = Math.min(count - 1, Math.floor(((time - from) / (to - from || 1)) * count));
      columns[column] = (columns[column] ?? 0) + sum;
    }
    return columns;
  }
}

export type Period = readonly [from: number, to: number];

export interface FailureRow extends Pick<Signature, "key" | "frame"> {
  /** With `#` where its numbers and ids differ. */
  readonly error: string;
  readonly count: number;
  /** NaN when none has a time. */
  readonly first: number;
  readonly last: number;
  /** The id of the latest request or trace that it happened in. */
  readonly request: string | undefined;
  /** Its counts in equal parts of the whole input's period. */
  readonly histogram: readonly number[];
}

type Group = { -readonly [Key in Exclude<keyof FailureRow, "histogram">]: FailureRow[Key] } & {
  readonly times: Histogram;
};

/** Counts each failure once, by its signature, in bounded memory. */
export class Failures {
  #from = Number.POSITIVE_INFINITY;
  #to = Number.NEGATIVE_INFINITY;
  readonly #groups = new Commonest<Group>(MOST_FAILURES);
  /** The sightings of each request or trace, under each of its ids. */
  readonly #requests = new Latest<Sighting[]>(MOST_WAITING);
  /** The same lists, once for each sighting, so that it is sightings that are bounded. */
  #waiting: Sighting[][] = [];

  /** Whether rare failures were forgotten, which makes counts lower bounds. */
  get forgot(): boolean {
    return this.#groups.forgot;
  }

  /** That of all records, failures or not. */
  get period(): Period {
    return [this.#from, this.#to];
  }

  add(record: LogRecord): void {
    if (record.time < this.#from) this.#from = record.time;
    if (record.time > this.#to) this.#to = record.time;
    const signature = signatureOf(record);
    if (signature === undefined) return;
    const id = requestIdOf(record);
    // A short id is some other request's in another service.
    const ties =
      id === undefined || isUnique(id)
        ? tiesOf(record)
        : [traceIdOf(record) ?? [], `${requestKeyOf(record)}\n${record.file}`].flat();
    const sightings = ties.map((tie) => this.#requests.get(tie)).find(Boolean) ?? [];
    for (const tie of ties) if (this.#requests.get(tie) === undefined) this.#requests.set(tie, sightings);
    if (sightings.length === MOST_OF_ONE_REQUEST) this.#settle(sightings);
    sightings.push(sightingOf(record, signature));
    if (ties.length === 0) this.#settle(sightings);
    else if (this.#waiting.push(sightings) === 2 * MOST_WAITING) {
      const older = this.#waiting.splice(0, MOST_WAITING);
      const active = new Set(this.#waiting);
      for (const list of older) if (!active.has(list)) this.#settle(list);
    }
  }

  #settle(sightings: Sighting[]): void {
    const all = sightings.splice(0);
    for (const { key, title, pattern, frame, time, id } of all.length > 1 ? originals(all) : all) {
      const group =
        this.#groups.get(key) ??
        this.#groups.add(key, {
          key,
          error: title,
          frame,
          count: 0,
          first: time,
          last: time,
          request: id,
          times: new Histogram(),
        });
      group.count++;
      if (group.error !== title) group.error = pattern;
      group.request ??= id;
      if (Number.isNaN(time)) continue;
      group.times.add(time);
      if (!(time >= group.first)) group.first = time;
      if (!(time < group.last)) [group.last, group.frame, group.request] = [time, frame, id ?? group.request];
    }
  }

  /** The commonest first. For the end of the input. */
  rows(columns = 0): FailureRow[] {
    for (const sightings of this.#waiting.splice(0)) this.#settle(sightings);
    return this.#groups.rows().map(({ times, ...row }) => ({
      ...row,
      histogram: columns === 0 ? [] : times.columns(columns, this.period, row.first, row.last),
    }));
  }
}
