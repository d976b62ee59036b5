import type { LogRecord } from "../records/record.js";
import { byCount, Latest } from "./bounded.js";
import { routeName } from "./routes.js";
import { tiesOf } from "./ties.js";
import { shortened } from "./words.js";
import {
  endsRequest,
  expectsEnd,
  intervalIdOf,
  intervalNameOf,
  isLate,
  opensRequest,
  pathOf,
  phaseOf,
  requestKeyOf,
} from "./work.js";

/** Work is remembered, open or ended, for at least so many others. */
const REMEMBERED = 10_000;
export const MOST_OPEN = 20_000;
const LONGEST_NAME = 200;

/** When and where some work was seen. */
interface Mark {
  time: number;
  readonly file: string | undefined;
  readonly path: string | undefined;
}

/** Its time is that of its earliest record. */
export interface Open extends Mark {
  readonly kind: "request" | "interval";
  name: string | undefined;
  readonly ties: readonly string[];
  /** As `expectsEnd`. */
  certain: boolean | undefined;
}

export interface UnfinishedRow {
  kind: Open["kind"];
  name: string;
  count: number;
  /** The age of the oldest at the input's last record. */
  oldest_ms: number | null;
}

/** Finds the work that has records and no end, whatever their order, in bounded memory. */
export class Unfinished {
  /** Whether so much was open at once that some was left out. */
  overflowed = false;
  /** The time of the input's last record. */
  #now = Number.NEGATIVE_INFINITY;
  readonly #open = new Map<string, Open>();
  readonly #ended = new Latest<Mark>(REMEMBERED);
  #requestsEnd = false;

  add(record: LogRecord): void {
    if (record.time > this.#now) this.#now = record.time;
    const [request, interval, ends] = [requestKeyOf(record), intervalIdOf(record), endsRequest(record)];
    this.#requestsEnd ||= ends;
    if (request !== undefined)
      this.#see("request", record.file === undefined ? request : this.#keyAmongFiles(request, record), record, ends);
    if (interval !== undefined && !ends) this.#see("interval", interval, record, phaseOf(record) === "end");
  }

  /** Unnamed services in two files may have one id, and then only their paths tell them apart. */
  #keyAmongFiles(key: string, record: LogRecord): string {
    const [path, known] = [pathOf(record), this.#open.get(key) ?? this.#ended.get(key)];
    if (path === undefined) return key;
    const isOther = known?.path !== undefined && known.path !== path && known.file !== record.file;
    return isOther || this.#open.has(key + path) ? key + path : key;
  }

  #see(kind: Open["kind"], key: string, record: LogRecord, ends: boolean): void {
    const { time, file } = record;
    const path = file === undefined ? undefined : pathOf(record);
    if (ends || (isLate(record) && (kind === "interval" || intervalIdOf(record) === undefined))) {
      this.#open.delete(key);
      this.#ended.set(key, { time, file, path });
      return;
    }
    let open = this.#open.get(key);
    const opens = kind === "request" && opensRequest(record);
    if (open === undefined) {
      const ended = this.#ended.get(key);
      // After a restart, a counter gives the same ids again.
      if (ended !== undefined && !(opens && time > ended.time)) return;
      if (this.#open.size === MOST_OPEN) this.#makeRoom();
      open = {
        kind,
        name: undefined,
        time,
        file,
        path,
        ties: tiesOf(record),
        certain: kind === "interval" || undefined,
      };
      this.#open.set(key, open);
    }
    if (open.name === undefined) {
      const name = kind === "request" ? routeName(record) : intervalNameOf(record);
      open.name = name && shortened(name, LONGEST_NAME);
    }
    open.certain ||= expectsEnd(record) ?? open.certain;
    if (time < open.time) open.time = time;
  }

  /** The oldest matter most, and the newest are about to end. */
  #makeRoom(): void {
    const between = [...this.#open].slice(MOST_OPEN / 4, -MOST_OPEN / 4);
    for (const [key] of between) this.#open.delete(key);
    this.overflowed ||= between.some(([, { certain }]) => certain ?? this.#requestsEnd);
  }

  all(): Open[] {
    return [...this.#open.values()].filter(({ certain }) => certain ?? this.#requestsEnd);
  }

  /** By name, the commonest first. */
  rows(): UnfinishedRow[] {
    const rows = new Map<string, UnfinishedRow>();
    for (const { kind, name = "(unnamed)", time } of this.all()) {
      const row = rows.get(kind + name) ?? { kind, name, count: 0, oldest_ms: null };
      rows.set(kind + name, row);
      row.count++;
      if (!Number.isNaN(time)) row.oldest_ms = Math.max(row.oldest_ms ?? 0, this.#now - time);
    }
    return byCount(rows.values());
  }
}
