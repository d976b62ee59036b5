/* What `tree` and `report` hold. Lines are kept as bytes, outside the heap: parsed, they would not fit in a small one. */

import { getHeapStatistics } from "node:v8";
import { groupBy } from "../analysis/requests.js";
import { Links } from "../analysis/ties.js";
import { whole } from "../analysis/words.js";
import { requestIdOf } from "../records/fields.js";
import { parseRecord } from "../records/parser.js";
import type { Entry, LogRecord } from "../records/record.js";
import { type PackedBlock, pack, unpack } from "../records/report-data.js";

export const MOST_RECORDS = 200_000;
export const MOST_MEBIBYTES = 128;
const MOST_BYTES = MOST_MEBIBYTES * 2 ** 20;

function limitNotice(records: number, which: string, count: number): string {
  const limit = records >= MOST_RECORDS ? `${whole(MOST_RECORDS)} records` : `${MOST_MEBIBYTES} MiB`;
  return `reached the limit of ${limit} and left out the ${which} ${whole(count)}; narrow the input with --since, --until or another filter`;
}

/** A record as its line, and what only its wrapping knew. */
interface Packed extends Pick<LogRecord, "time" | "position" | "service" | "file" | "context"> {
  readonly bytes: Buffer;
  readonly request: string | undefined;
}

function packed(record: LogRecord): Packed {
  const { line, time, position, service, file, context, envelope } = record;
  return { bytes: Buffer.from(line), time, position, service, file, context, request: envelope && requestIdOf(record) };
}

function unpacked({ bytes, time, position, service, file, context, request }: Packed): LogRecord {
  const envelope = request === undefined ? undefined : { "request.id": request };
  const record = parseRecord(bytes.toString()) as LogRecord;
  return Object.assign(record, { line: "", time, position, service, file, context, envelope });
}

/** About the heap that a line takes once it is parsed and drawn. */
function weightOf(bytes: Buffer): number {
  let values = 0;
  for (const byte of bytes) if (byte === 0x2c || byte === 0x7b || byte === 0x5b) values++;
  return 1000 + 3 * bytes.length + 100 * values;
}

/** The first records that fit, to be parsed again a few trees at a time. */
export class Shelf {
  refused = 0;
  /** The records that were left out of a single tree that the heap could not hold. */
  overgrown = 0;
  readonly #heap = getHeapStatistics().heap_size_limit;
  #held: { readonly tie: string; readonly kept: LogRecord | Packed }[] = [];
  #count = 0;
  #bytes = 0;
  #links = new Links();

  add(record: LogRecord, ties: readonly string[]): void {
    if (this.refused === 0) this.#bytes += Buffer.byteLength(record.line);
    if (this.#count === MOST_RECORDS || this.#bytes > MOST_BYTES) {
      this.refused++;
      return;
    }
    this.#count++;
    const [tie = "", ...others] = ties;
    for (const other of others) this.#links.join(tie, other);
    // While they are a small part of the heap, records are spared a second parsing.
    const roomy = this.#bytes < this.#heap / 64 && record.envelope === undefined;
    this.#held.push({ tie, kept: roomy ? record : packed(record) });
    // The line is a slice, which would keep the whole chunk that it was read in alive.
    record.line = "";
  }

  clear(): void {
    [this.#held, this.#links] = [[], new Links()];
  }

  /** Empties the shelf. All the records of a tree are in one group. */
  *groups(): Iterable<LogRecord[]> {
    const groups = groupBy(this.#held, ({ tie }) => this.#links.rootOf(tie));
    this.clear();
    for (const [tie, group] of groups) {
      groups.delete(tie);
      const records: LogRecord[] = [];
      let room = this.#heap * 0.3;
      for (const { kept } of group) {
        // Most groups are too small to be worth weighing.
        if ("bytes" in kept && (group.length > 100 || kept.bytes.length > 10_000)) room -= weightOf(kept.bytes);
        if (room < 0 && records.length > 0) break;
        records.push("bytes" in kept ? unpacked(kept) : kept);
      }
      this.overgrown += group.length - records.length;
      yield records;
    }
  }

  /** What to tell the user of the limits that were reached. */
  notices(): string[] {
    const heap = `left out the last ${whole(this.overgrown)} records of a tree that the heap cannot hold; raise it with NODE_OPTIONS=--max-old-space-size=4096`;
    return [
      ...(this.refused > 0 ? [limitNotice(this.#count, "last", this.refused)] : []),
      ...(this.overgrown > 0 ? [heap] : []),
    ];
  }
}

interface Dated extends PackedBlock {
  readonly order: number;
  /** The position of its newest entry. */
  readonly newest: number;
}

/** The newest entries that fit, whichever way the input runs. */
export class Newest {
  #blocks: Dated[] = [];
  #added = 0;
  #count = 0;
  #bytes = 0;

  add(entries: readonly Entry[]): void {
    let start = 0;
    for (const block of pack(entries)) {
      const own = entries.slice(start, start + block.count);
      const newest = own.reduce((latest, { position }) => Math.max(latest, position), Number.NEGATIVE_INFINITY);
      const after = this.#blocks.findLastIndex((other) => other.newest <= newest);
      this.#blocks.splice(after + 1, 0, { ...block, order: this.#added, newest });
      start += block.count;
      this.#added += block.count;
      this.#count += block.count;
      this.#bytes += block.size;
    }
    // The block that holds the limit of records is cut at the end.
    for (let [oldest] = this.#blocks; oldest !== undefined; [oldest] = this.#blocks) {
      if (this.#count - oldest.count < MOST_RECORDS && this.#bytes <= MOST_BYTES) break;
      this.#blocks.shift();
      this.#count -= oldest.count;
      this.#bytes -= oldest.size;
    }
  }

  /** The blocks that are kept, in the order of the input. */
  async end(): Promise<PackedBlock[]> {
    const [oldest, extra] = [this.#blocks[0], this.#count - MOST_RECORDS];
    if (oldest !== undefined && extra > 0) {
      const { blocks } = await unpack(new Blob([oldest.content as Uint8Array<ArrayBuffer>, "{}"]).stream());
      const entries = blocks
        .flatMap(({ content }) => content)
        .sort((left, right) => left.position - right.position || 0);
      this.#blocks.splice(0, 1, ...[...pack(entries.slice(extra))].map((block) => ({ ...oldest, ...block })));
      this.#count = MOST_RECORDS;
    }
    return this.#blocks.sort((left, right) => left.order - right.order);
  }

  notice(): string | undefined {
    return this.#added === this.#count ? undefined : limitNotice(this.#count, "oldest", this.#added - this.#count);
  }
}
