import { hasTooManyValues, isTooDeep, MOST_VALUES, parseObject } from "./json.js";
import { withoutColor } from "./level-names.js";
import { hasRareHead, OWN_START } from "./recognise.js";
import type { Entry, LogRecord } from "./record.js";
import { readTextFormat } from "./text/formats.js";
import { toRecord } from "./to-record.js";
import { CARRIED_RECORD, ENVELOPE_KEY, openEnvelope } from "./wrappers/envelopes.js";
import { certainPrefix, Prefixes } from "./wrappers/prefixes.js";
import { recordStart } from "./wrappers/record-start.js";
import type { Wrapped } from "./wrappers/wrapped.js";

export const LONGEST_LINE_MIB = 16;
export const LONGEST_LINE = LONGEST_LINE_MIB * 2 ** 20;

// Wrappings inside one another.
const DEEPEST = 6;

// Joined files have byte-order marks in the middle, and copytruncate can leave a run of zero bytes.
const DEBRIS = /^[\ufeff\0]+/;
const RECORD_STARTS = ['{"time":', '{"level":', '{"name":'];
// An envelope with such a level holds nothing but a record in its text.
const OWN_LEVEL = /^\{[^{]*?"level":(?:"[a-z]|\d)/;

export function parseRecord(line: string): LogRecord | undefined {
  const data = parseObject(line);
  return data === undefined ? undefined : toRecord(data, line);
}

/** Knows `{"time":"2026-12-20T10:15:02.114Z","level":` by five characters, as a full match slows a filter by a tenth. */
function beginsLikeOurs(line: string): boolean {
  return line[2] === "t" && line[7] === ":" && line[36] === "l" && line[38] === "v" && line[42] === ":";
}

/** Whether the text of a line shows all that a filter will see, which that of an envelope does not. */
function isPlain(line: string): boolean {
  if (line.charCodeAt(line.length - 1) !== 0x7d) return false;
  if (beginsLikeOurs(line) || OWN_START.test(line)) return true;
  if (!line.startsWith('{"') || hasRareHead(line) || CARRIED_RECORD.test(line)) return false;
  return OWN_LEVEL.test(line) || !ENVELOPE_KEY.test(line);
}

export interface ParserOptions {
  /** A plain JSON line for which this holds is dropped unparsed. */
  readonly cannotMatch?: ((line: string) => boolean) | undefined;
  readonly warn?: ((problem: string) => void) | undefined;
}

/** Turns the lines of one input into entries, taking off one wrapping after another. */
export class Parser {
  /** Whether any line was a record, dropped or not. */
  foundRecord = false;
  readonly #options: ParserOptions;
  readonly #prefixes = new Prefixes();
  /** By stream, the pieces so far of a line that was cut. */
  readonly #pieces = new Map<string, Wrapped>();
  /** Among bare JSON lines, one that merely begins with a level is some other output of the process. */
  #amongJson = false;
  #entries: Entry[] = [];
  #position = Number.NEGATIVE_INFINITY;

  constructor(options: ParserOptions = {}) {
    this.#options = options;
  }

  /** With `last`, a line that still lacks its final piece is given up on. */
  parse(lines: readonly string[], last = false): Entry[] {
    const { cannotMatch } = this.#options;
    for (const raw of lines) {
      const line = raw.charCodeAt(raw.length - 1) === 13 ? raw.slice(0, -1) : raw;
      if (cannotMatch?.(line) && isPlain(line)) this.foundRecord = this.#amongJson = true;
      else this.#read(line, undefined, 0);
    }
    if (last) {
      for (const unfinished of this.#pieces.values()) this.#read(unfinished.text, unfinished, 1);
      this.#pieces.clear();
    }
    const entries = this.#entries;
    this.#entries = [];
    // Text comes second, so that a banner before the first record loses its prefix too.
    return entries.filter((entry) => this.#settle(entry));
  }

  #read(line: string, around: Wrapped | undefined, depth: number): void {
    const data = parseObject(line);
    if (data === undefined) {
      if (hasTooManyValues(line))
        this.#options.warn?.(`skipped a line of more than ${MOST_VALUES / 1e6} million values`);
      else if (isTooDeep(line)) {
        this.foundRecord = true;
        this.#entries.push({ line, position: around?.time ?? Number.NaN, service: around?.service, tooDeep: true });
      } else this.#readUnclean(line, around, depth);
      return;
    }
    if (depth === 0) this.#amongJson = true;
    const contents = depth < DEEPEST ? openEnvelope(data, line) : undefined;
    if (contents === undefined) this.#addRecord(toRecord(data, line), around);
    else for (const inner of contents) this.#open({ envelope: data, ...inner }, around, depth);
  }

  #open(inner: Wrapped, around: Wrapped | undefined, depth: number): void {
    const wrapped = this.#joined({
      ...inner,
      time: inner.time || around?.time,
      level: inner.level ?? around?.level,
      service: around?.service ?? inner.service,
      envelope:
        inner.envelope && around?.envelope
          ? { ...around.envelope, ...inner.envelope }
          : (inner.envelope ?? around?.envelope),
    });
    if (wrapped !== undefined) this.#read(wrapped.text, wrapped, depth + 1);
  }

  /** Undefined while more of the line is to come. */
  #joined(wrapped: Wrapped): Wrapped | undefined {
    const { piece, service = "" } = wrapped;
    if (piece === undefined) return wrapped;
    const key = `${service} ${piece.stream}`;
    const before = this.#pieces.get(key);
    const joined = before === undefined ? wrapped : { ...before, text: before.text + wrapped.text };
    this.#pieces.delete(key);
    if (piece.last || joined.text.length > LONGEST_LINE) return joined;
    this.#pieces.set(key, joined);
    return undefined;
  }

  #readUnclean(raw: string, around: Wrapped | undefined, depth: number): void {
    if (depth >= DEEPEST) {
      this.#addText(raw, around);
    } else if (/\}\r\S/.test(raw)) {
      for (const part of raw.split("\r")) this.#read(part, around, depth + 1);
    } else {
      const clean = withoutColor(raw).replace(DEBRIS, "");
      const line = clean.trimEnd();
      // A piece may end in a space that belongs to its line.
      const inner = certainPrefix(clean) ?? this.#unwrap(line, raw, depth === 0 && this.#amongJson);
      if (inner !== undefined) this.#open(inner, around, depth);
      else this.#readTorn(line, around);
    }
  }

  #unwrap(line: string, raw: string, needsTime: boolean): Wrapped | undefined {
    const bare = line.trimStart();
    if (bare !== raw && parseObject(bare) !== undefined) return { text: bare };
    const formatted = readTextFormat(line, needsTime);
    if (formatted !== undefined) return formatted;
    const start = recordStart(line);
    if (start > 0) return this.#prefixes.cut(line, start);
    const learnt = this.#prefixes.ofText(line);
    return learnt !== undefined && (learnt.text.startsWith('{"') || readTextFormat(learnt.text)) ? learnt : undefined;
  }

  /** After a crash tore a line, the next run's first record follows it with no line end. */
  #readTorn(line: string, around: Wrapped | undefined): void {
    const start = line.startsWith('{"') ? Math.max(...RECORD_STARTS.map((text) => line.lastIndexOf(text))) : -1;
    const next = start > 0 ? parseRecord(line.slice(start)) : undefined;
    const resumed = next !== undefined && !Number.isNaN(next.time);
    this.#addText(resumed ? line.slice(0, start) : line, around);
    if (resumed) this.#addRecord(next, around);
  }

  #addText(line: string, around: Wrapped | undefined): void {
    const record = around?.asRecord && parseRecord(around.asRecord(around.text));
    if (record !== undefined) this.#addRecord(record, around);
    else this.#entries.push({ line, position: around?.time ?? Number.NaN, service: around?.service });
  }

  #addRecord(read: LogRecord, around: Wrapped | undefined): void {
    let record = read;
    if (around !== undefined) {
      // The level goes into the line, so that it outlasts the wrapping in an archive or a report.
      if (!read.hasLevel && around.level !== undefined) {
        record =
          parseRecord(`{"level":"${around.level}"${/^\{\s*\}/.test(read.line) ? "" : ","}${read.line.slice(1)}`) ??
          read;
      }
      if (Number.isNaN(record.time)) record.position = record.time = around.time ?? Number.NaN;
      record.service = around.service;
      record.envelope = around.envelope;
      record.written = around.written;
    }
    this.foundRecord = true;
    this.#entries.push(record);
  }

  /** Gives an entry its position, and says whether anything is left of it. */
  #settle(entry: Entry): boolean {
    const prefixed = entry.data === undefined && Number.isNaN(entry.position) && entry.service === undefined;
    const inner = prefixed ? this.#prefixes.ofText(entry.line) : undefined;
    if (inner !== undefined) {
      [entry.line, entry.service] = [inner.text, inner.service];
      if (!Number.isFinite(this.#position)) entry.position = inner.time ?? Number.NaN;
    }
    if (Number.isNaN(entry.position)) entry.position = this.#position;
    else this.#position = entry.position;
    return entry.line !== "";
  }
}
