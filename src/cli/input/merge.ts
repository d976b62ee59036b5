import type { Entry } from "../records/record.js";

/** Entries come in batches, because a promise for each would cost more than parsing it. */
export type Batches = AsyncIterable<Entry[]>;

const LARGEST_BATCH = 512;

interface Cursor {
  readonly order: number;
  readonly iterator: AsyncIterator<Entry[]>;
  batch: Entry[];
  index: number;
}

async function refill(cursor: Cursor): Promise<boolean> {
  do {
    const { done, value } = await cursor.iterator.next();
    if (done) return false;
    cursor.batch = value;
  } while (cursor.batch.length === 0);
  cursor.index = 0;
  return true;
}

function precedes(left: Cursor, right: Cursor): boolean {
  const [first, second] = [left.batch[left.index] as Entry, right.batch[right.index] as Entry];
  return first.position === second.position ? left.order < right.order : first.position < second.position;
}

/** Keeps the earliest cursor last. Rotated files do not overlap, so it usually goes straight back there. */
function insert(queue: Cursor[], cursor: Cursor): void {
  let index = queue.length;
  for (; index > 0 && precedes(queue[index - 1] as Cursor, cursor); index--) queue[index] = queue[index - 1] as Cursor;
  queue[index] = cursor;
}

async function* interleave(inputs: readonly Batches[]): Batches {
  const queue: Cursor[] = [];
  for (const [order, input] of inputs.entries()) {
    const cursor: Cursor = { order, iterator: input[Symbol.asyncIterator](), batch: [], index: 0 };
    if (await refill(cursor)) insert(queue, cursor);
  }
  let merged: Entry[] = [];
  for (let cursor = queue.pop(); cursor !== undefined; cursor = queue.pop()) {
    merged.push(cursor.batch[cursor.index++] as Entry);
    const spent = cursor.index === cursor.batch.length;
    if (spent || merged.length === LARGEST_BATCH) {
      yield merged;
      merged = [];
    }
    if (!spent || (await refill(cursor))) insert(queue, cursor);
  }
}

/** Merges by time. Each input keeps its own order, and a tie goes to the input that was named first. */
export function mergeByTime(inputs: readonly Batches[]): Batches {
  return inputs.length === 1 ? (inputs[0] as Batches) : interleave(inputs);
}
