/*
 * What the command hands to the page: blocks, then a line of facts. A block is a line of JSON that describes its
 * entries, then their text. The page sorts, counts and draws from the descriptions, and so it need not decode or
 * parse any text but what is in sight.
 */

import { LEVELS, type Level, severityOf } from "../../core/levels.js";
import { parseObject } from "./json.js";
import type { Entry, LogRecord, TextLine } from "./record.js";
import { toRecord } from "./to-record.js";

export interface ReportFacts {
  readonly title: string;
  readonly notices: readonly string[];
  readonly utc: boolean;
  /** As the filter that chose its entries says. */
  readonly keepsEnds: boolean;
  /** Only from a server. `next` is the number of entries that it has read. */
  readonly feed?: { readonly next: number; readonly ended: boolean; readonly attached: boolean } | undefined;
}

export interface Block<Content> {
  /** Its entries, and its bytes. */
  readonly count: number;
  readonly size: number;
  readonly content: Content;
}

export interface PackedBlock extends Block<Uint8Array> {
  /** Its entries that are not text. */
  readonly records: number;
}

/** Each list has an item for each entry. */
interface Head {
  readonly bytes: number;
  readonly lengths: readonly number[];
  /** Times go with the line, as one may have come from a prefix or be local to the machine that read it. */
  readonly positions: readonly (number | null)[];
  /** A record's severity, plus `TIMELESS` if its position is not its own time; or `TEXT`. */
  readonly kinds: readonly number[];
  readonly services?: readonly (string | null | undefined)[] | undefined;
  readonly files?: readonly (string | null | undefined)[] | undefined;
}

const TEXT = -1;
const TIMELESS = 8;
const BLOCK_CHARACTERS = 65_536;
const NEWLINE = 10;

const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

function kindOf(entry: Entry): number {
  return entry.data === undefined ? TEXT : severityOf(entry.level) + (Number.isNaN(entry.time) ? TIMELESS : 0);
}

function packBlock(entries: readonly Entry[]): PackedBlock {
  const column = (key: "service" | "file"): Head["files"] =>
    entries.some((entry) => entry[key] !== undefined) ? entries.map((entry) => entry[key]) : undefined;
  const text = encoder.encode(entries.map(({ line }) => line).join(""));
  const head: Head = {
    bytes: text.length,
    lengths: entries.map(({ line }) => line.length),
    positions: entries.map(({ position }) => position),
    kinds: entries.map(kindOf),
    services: column("service"),
    files: column("file"),
  };
  const start = encoder.encode(`${JSON.stringify(head)}\n`);
  const content = new Uint8Array(start.length + text.length);
  content.set(start);
  content.set(text, start.length);
  return {
    count: entries.length,
    size: content.length,
    content,
    records: head.kinds.filter((kind) => kind !== TEXT).length,
  };
}

export function* pack(entries: readonly Entry[]): Iterable<PackedBlock> {
  let [start, characters] = [0, 0];
  for (const [index, { line }] of entries.entries()) {
    characters += line.length;
    if (characters < BLOCK_CHARACTERS && index < entries.length - 1) continue;
    yield packBlock(entries.slice(start, index + 1));
    [start, characters] = [index + 1, 0];
  }
}

function textOf(parts: readonly Uint8Array[]): string {
  const bytes = new Uint8Array(parts.reduce((sum, { length }) => sum + length, 0));
  let end = 0;
  for (const part of parts) {
    bytes.set(part, end);
    end += part.length;
  }
  return decoder.decode(bytes);
}

/** The text of a block, decoded at its first use. */
class LazyText {
  #content: readonly Uint8Array[] | string;

  constructor(parts: readonly Uint8Array[]) {
    this.#content = parts;
  }

  get whole(): string {
    if (typeof this.#content !== "string") this.#content = textOf(this.#content);
    return this.#content;
  }
}

class PackedLine {
  position = Number.NEGATIVE_INFINITY;
  service: string | undefined;
  file: string | undefined;
  readonly block: LazyText;
  readonly #start: number;
  readonly #end: number;

  constructor(block: LazyText, start: number, end: number) {
    this.block = block;
    this.#start = start;
    this.#end = end;
  }

  get line(): string {
    return this.block.whole.slice(this.#start, this.#end);
  }
}

/** A record that is parsed when something first asks for more than its time and level. */
class PackedRecord extends PackedLine implements LogRecord {
  time = Number.NaN;
  level: Level = "info";
  #parsed: LogRecord | undefined;

  get #record(): LogRecord {
    if (this.#parsed === undefined) {
      const { line } = this;
      this.#parsed = toRecord(parseObject(line) ?? {}, line);
    }
    return this.#parsed;
  }
  get data(): LogRecord["data"] {
    return this.#record.data;
  }
  get hasLevel(): boolean {
    return this.#record.hasLevel;
  }
  get message(): string {
    return this.#record.message;
  }
  get label(): string | undefined {
    return this.#record.label;
  }
  get source(): string | undefined {
    return this.#record.source;
  }
  get metadata(): LogRecord["metadata"] {
    return this.#record.metadata;
  }
  get error(): LogRecord["error"] {
    return this.#record.error;
  }
}

/** For an unpacked entry. Looking at its `data` would parse it. */
export function isRecord(entry: Entry): entry is LogRecord {
  return entry instanceof PackedRecord;
}

/** The unpacked records whose lines match a pattern with no anchors. Most are ruled out a block at a time. */
export function mentioning(records: readonly LogRecord[], pattern: RegExp): LogRecord[] {
  const verdicts = new Map<LazyText, boolean>();
  return records.filter((record) => {
    const { block } = record as PackedRecord;
    if (!verdicts.has(block)) verdicts.set(block, pattern.test(block.whole));
    return verdicts.get(block) && pattern.test(record.line);
  });
}

function unpackBlock({ lengths, positions, kinds, services, files }: Head, text: LazyText): Entry[] {
  let end = 0;
  return kinds.map((kind, index) => {
    const start = end;
    end += lengths[index] as number;
    const entry = kind === TEXT ? new PackedLine(text, start, end) : new PackedRecord(text, start, end);
    entry.position = positions[index] ?? Number.NEGATIVE_INFINITY;
    entry.service = services?.[index] ?? undefined;
    entry.file = files?.[index] ?? undefined;
    if (entry instanceof PackedRecord) {
      entry.level = LEVELS[kind % TIMELESS] as Level;
      if (kind < TIMELESS) entry.time = entry.position;
    }
    return entry satisfies TextLine | LogRecord;
  });
}

export interface Unpacked extends ReportFacts {
  readonly blocks: readonly Block<Entry[]>[];
}

/** Blocks keep the stream's own chunks: copying them would take as long as all the rest. */
export async function unpack(stream: ReadableStream<Uint8Array>): Promise<Unpacked> {
  const [reader, blocks] = [stream.getReader(), [] as Block<Entry[]>[]];
  let parts: Uint8Array[] = [];
  let head: Head | undefined;
  let [size, missing] = [0, 0];
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    for (let rest = chunk.value; rest.length > 0; ) {
      const wanted = head === undefined ? rest.indexOf(NEWLINE) + 1 || Number.POSITIVE_INFINITY : missing;
      const part = rest.subarray(0, wanted);
      parts.push(part);
      rest = rest.subarray(part.length);
      size += part.length;
      missing = wanted - part.length;
      if (missing > 0) continue;
      if (head === undefined) {
        head = JSON.parse(textOf(parts)) as Head;
        missing = head.bytes;
      } else {
        blocks.push({ count: head.kinds.length, size, content: unpackBlock(head, new LazyText(parts)) });
        [head, size] = [undefined, 0];
      }
      parts = [];
    }
  }
  return { ...(JSON.parse(textOf(parts)) as ReportFacts), blocks };
}
