import { LEVELS, type Level } from "../../core/levels.js";
import { ownCopy } from "../../core/text.js";
import { plainText } from "../../formats/fields.js";
import { type Reader, reader } from "../records/fields.js";
import type { LogRecord } from "../records/record.js";
import { isoText } from "../records/time.js";
import { byCount, Commonest } from "./bounded.js";
import { Distribution, type Durations } from "./distribution.js";
import { routeNamer, UUID } from "./routes.js";
import { Unfinished, type UnfinishedRow } from "./unfinished.js";
import { durationText, shortened, whole } from "./words.js";
import { durationOf, errorTitle, intervalNameOf, isFailure, outcomeOf, phaseOf } from "./work.js";

export const MOST_NAMES = 1000;
export const OTHER = "(other)";
export const NONE = "(none)";
const LONGEST_NAME = 200;
export const COMMONEST = 10;

const ID_IN_TEXT = new RegExp(`\\b(?:${UUID}|[\\da-f]{16,})\\b|\\b\\d+`, "gi");

export interface Row {
  name: string;
  count: number;
  errors: number;
  aborted: number;
  duration_ms: Durations | null;
}

export const MEASURES = ["min", "mean", "p50", "p95", "p99", "max"] as const;

/** A row as people read it: the name, the count, the errors, then the measures. */
export function cellsOf({ name, count, errors, duration_ms: durations }: Row): string[] {
  const times = MEASURES.map((measure) => (durations === null ? "-" : durationText(durations[measure])));
  return [name, whole(count), whole(errors), ...times];
}

export interface CommonError {
  error: string;
  count: number;
}

/** What `logvine stats --json` prints. */
export interface Summary {
  records: number;
  first: string | null;
  last: string | null;
  levels: Record<Level, number>;
  routes: Row[];
  intervals: Row[];
  /** With `--by`: a row for each value of the key. */
  groups?: Row[];
  /** Null under a filter that may hide the ends of work. */
  unfinished: UnfinishedRow[] | null;
  /** By record, so a failure is counted at each step of its way. */
  errors: CommonError[];
}

interface Tally extends Omit<Row, "duration_ms"> {
  readonly durations: Distribution;
}

function tallyOf(name: string): Tally {
  return { name, count: 0, errors: 0, aborted: 0, durations: new Distribution() };
}

function absorb(whole: Tally, part: Tally): void {
  whole.count += part.count;
  whole.errors += part.errors;
  whole.aborted += part.aborted;
  whole.durations.absorb(part.durations);
}

/** A row for each of the commonest names, and one for the rest. */
class Table {
  readonly #forgotten = tallyOf(OTHER);
  readonly #rows = new Commonest<Tally>(3 * MOST_NAMES, (row) => absorb(this.#forgotten, row));

  add(wanted: string, record: LogRecord, failed = false): void {
    let row = this.#rows.get(shortened(wanted, LONGEST_NAME));
    if (row === undefined) {
      const name = ownCopy(shortened(wanted, LONGEST_NAME));
      row = this.#rows.add(name, tallyOf(name));
    }
    const [outcome, duration] = [outcomeOf(record), durationOf(record)];
    row.count++;
    if (failed || outcome === "error") row.errors++;
    if (outcome === "aborted") row.aborted++;
    if (duration !== undefined) row.durations.add(duration);
  }

  rows(): Row[] {
    const [named, other] = [this.#rows.rows(), tallyOf(OTHER)];
    for (const rare of [this.#forgotten, ...named.splice(MOST_NAMES)]) absorb(other, rare);
    const rows = other.count === 0 ? named : byCount([...named, other]);
    return rows.map(({ durations, ...row }) => ({ ...row, duration_ms: durations.summary() ?? null }));
  }
}

/** Counts records by the value of a key. Each item of an array counts, as it would match in `--where`. */
export class Groups {
  readonly #table = new Table();
  readonly #read: Reader;

  constructor(key: string) {
    this.#read = reader(key);
  }

  add(record: LogRecord): void {
    const value = this.#read(record);
    const names = value === undefined ? [NONE] : Array.isArray(value) && value.length > 0 ? value : [value];
    for (const name of new Set(names)) this.#table.add(plainText(name), record, isFailure(record));
  }

  rows(): Row[] {
    return this.#table.rows();
  }
}

/** Sums up records in bounded memory. */
export class Statistics {
  /** Undefined when the records may lack ends that the input has. */
  readonly unfinished: Unfinished | undefined;
  #records = 0;
  #first = Number.POSITIVE_INFINITY;
  #last = Number.NEGATIVE_INFINITY;
  readonly #levels = Object.fromEntries(LEVELS.map((level) => [level, 0])) as Record<Level, number>;
  readonly #routeOf = routeNamer();
  readonly #routes = new Table();
  readonly #intervals = new Table();
  readonly #errors = new Commonest<CommonError>(2 * MOST_NAMES);

  constructor(keepsEnds: boolean) {
    this.unfinished = keepsEnds ? new Unfinished() : undefined;
  }

  /** Whether rare errors were forgotten, which makes the counts of errors lower bounds. */
  get forgotErrors(): boolean {
    return this.#errors.forgot;
  }

  add(record: LogRecord): void {
    this.#records++;
    this.#levels[record.level]++;
    if (record.time < this.#first) this.#first = record.time;
    if (record.time > this.#last) this.#last = record.time;
    if (record.error !== undefined || isFailure(record)) this.#addError(errorTitle(record) ?? record.message);
    this.unfinished?.add(record);
    if (phaseOf(record) === "end") this.#intervals.add(intervalNameOf(record) ?? "(unnamed)", record);
    else {
      const route = this.#routeOf(record);
      if (route !== undefined) this.#routes.add(route, record);
    }
  }

  /** Errors that differ only in numbers and ids are one error, shown with those parts as `#`. */
  #addError(title: string): void {
    const text = shortened(title, LONGEST_NAME);
    const key = text.replace(ID_IN_TEXT, "#");
    const row = this.#errors.get(key) ?? this.#errors.add(key, { error: text, count: 0 });
    row.count++;
    if (row.error !== text) row.error = key;
  }

  summary(): Summary {
    return {
      records: this.#records,
      first: isoText(this.#first),
      last: isoText(this.#last),
      levels: this.#levels,
      routes: this.#routes.rows(),
      intervals: this.#intervals.rows(),
      unfinished: this.unfinished?.rows().slice(0, MOST_NAMES) ?? null,
      errors: this.#errors.rows().slice(0, COMMONEST),
    };
  }
}
