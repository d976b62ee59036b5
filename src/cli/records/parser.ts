import { toRecord } from "./dialects.js";
import { parseObject } from "./json.js";
import { splitPrefix, withoutColor } from "./prefixes.js";
import type { Entry, LogRecord } from "./record.js";
import { readTime } from "./time.js";

// Joined files have byte-order marks in the middle, and copytruncate can leave a run of zero bytes.
const DEBRIS = /^[\ufeff\0]+/;
const RECORD_STARTS = ['{"time":', '{"level":', '{"name":'];

export function parseRecord(line: string): LogRecord | undefined {
  const data = parseObject(line);
  return data === undefined ? undefined : toRecord(data, line);
}

/** Turns the lines of one input into entries. */
export class Parser {
  #position = Number.NEGATIVE_INFINITY;
  #hasNames = false;
  #hasStamps = false;
  readonly #cannotMatch: ((line: string) => boolean) | undefined;

  /** A clean line for which `cannotMatch` holds is dropped unparsed. */
  constructor(cannotMatch?: (line: string) => boolean) {
    this.#cannotMatch = cannotMatch;
  }

  parse(lines: readonly string[]): Entry[] {
    const entries: Entry[] = [];
    for (const raw of lines) {
      const line = raw.charCodeAt(raw.length - 1) === 13 ? raw.slice(0, -1) : raw;
      if (this.#cannotMatch?.(line) && line.startsWith('{"') && line.endsWith("}")) continue;
      const record = parseRecord(line);
      if (record === undefined) this.#parseUnclean(line, entries);
      else entries.push(record);
    }
    // Text comes second, so that a banner before the first record loses its prefix too.
    return entries.filter((entry) => this.#settle(entry));
  }

  #parseUnclean(raw: string, entries: Entry[]): void {
    if (/\}\r\S/.test(raw)) {
      for (const part of raw.split("\r")) this.#parseUnclean(part, entries);
      return;
    }
    const line = withoutColor(raw).replace(DEBRIS, "").trimEnd();
    const { named, stamp, rest } = splitPrefix(line);
    const record = parseRecord(rest.trimStart());
    if (record !== undefined) {
      this.#hasNames ||= named;
      this.#hasStamps ||= stamp !== undefined;
      if (Number.isNaN(record.time)) record.position = record.time = readTime(stamp);
      entries.push(record);
      return;
    }
    // After a crash tore a line, the next run's first record follows it with no line end.
    const start = rest.startsWith('{"') ? Math.max(...RECORD_STARTS.map((text) => rest.lastIndexOf(text))) : -1;
    const next = start > 0 ? parseRecord(rest.slice(start)) : undefined;
    const resumed = next !== undefined && !Number.isNaN(next.time);
    entries.push({ line: resumed ? line.slice(0, -next.line.length) : line, position: Number.NaN });
    if (resumed) entries.push(next);
  }

  /** Gives an entry its position, and says whether anything is left of it. */
  #settle(entry: Entry): boolean {
    if (entry.data === undefined && (this.#hasNames || this.#hasStamps)) {
      const { named, stamp, rest } = splitPrefix(entry.line);
      if (named === this.#hasNames) {
        const ownStamp = stamp !== undefined && !this.#hasStamps;
        entry.line = ownStamp ? entry.line.slice(entry.line.indexOf(stamp)) : rest;
      }
    }
    if (Number.isNaN(entry.position)) entry.position = this.#position;
    else this.#position = entry.position;
    return entry.line !== "";
  }
}
