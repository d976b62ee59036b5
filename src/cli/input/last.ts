import { closeSync, openSync, readSync } from "node:fs";
import type { Entry } from "../records/record.js";
import { opensTable } from "../records/wrappers/csv.js";
import { opensDocument } from "../records/wrappers/documents.js";
import { CHUNK_BYTES, type InputFile } from "./files.js";
import { isGzip } from "./gzip.js";
import { encodingOf } from "./lines.js";
import type { Batches } from "./merge.js";

// The lines of text that the last records may have between and after them.
export const MOST_TEXT_LINES = 100_000;

export interface LastOptions {
  readonly count: number;
  /** The entries of context that stay before the first. */
  readonly context: number;
  /** Whether it is one of the `count`. Text that merely follows a record is not. */
  readonly counts: (entry: Entry) => boolean;
}

function trimmed(entries: Entry[], { count, context, counts }: LastOptions): Entry[] {
  let start = entries.length;
  let found = 0;
  while (found < count && start > 0) if (counts(entries[--start] as Entry)) found++;
  // With nothing to count, the last lines serve.
  if (found === 0) start = Math.max(0, entries.length - count);
  const most = count * (2 * context + 1) + MOST_TEXT_LINES;
  for (let left = found === 0 ? 0 : context; left > 0 && start > 0; left--) {
    if (entries[start]?.afterGap) break;
    // An earlier match is context too.
    (entries[--start] as Entry).context = true;
  }
  return entries.slice(Math.max(start, entries.length - most));
}

/** Waits for the end, and gives the last entries. */
export async function* lastOf(batches: Batches, options: LastOptions): Batches {
  let held: Entry[] = [];
  let limit = options.count;
  for await (const entries of batches) {
    for (const entry of entries) held.push(entry);
    if (held.length <= 2 * limit) continue;
    held = trimmed(held, options);
    limit = Math.max(options.count, held.length);
  }
  held = trimmed(held, options);
  if (held[0] !== undefined) held[0].afterGap = false;
  for (let start = 0; start < held.length; start += 512) yield held.slice(start, start + 512);
}

function readAt(path: string, position: number): Buffer {
  const descriptor = openSync(path, "r");
  try {
    const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
    return chunk.subarray(0, readSync(descriptor, chunk, 0, CHUNK_BYTES, position));
  } finally {
    closeSync(descriptor);
  }
}

/** Starts of lines, ever further from the end of a file. None for a file that can only be read from its start. */
export function* lateStarts({ path, regular, stats }: InputFile): Iterable<number> {
  if (!regular) return;
  const head = readAt(path, 0);
  if (
    isGzip(head) ||
    encodingOf(head) !== "utf-8" ||
    opensTable(head.toString()) ||
    opensDocument(head.toString().trimStart().split("\n", 1)[0] ?? "")
  )
    return;
  for (let distance = CHUNK_BYTES; distance < stats.size / 2; distance *= 4) {
    const lineEnd = readAt(path, stats.size - distance).indexOf("\n");
    if (lineEnd >= 0) yield stats.size - distance + lineEnd + 1;
  }
}
