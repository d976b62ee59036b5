import { finished } from "node:stream/promises";
import { createGunzip } from "node:zlib";
import { codeOf, reasonOf } from "../records/failure.js";

export type Chunks = AsyncIterable<Buffer>;

// Gzip expands at most about a thousand times, which bounds what one step can hold.
const STEP = 16_384;

export function isGzip(start: Buffer): boolean {
  return start[0] === 0x1f && start[1] === 0x8b;
}

/** Driven by hand, because a piped stream discards what it has already inflated when it meets damage. */
async function* gunzip(chunks: Chunks): Chunks {
  const stream = createGunzip({ chunkSize: 65_536 });
  const inflated: Buffer[] = [];
  let failure: unknown;
  let wake = (): void => {};
  stream.on("data", (chunk: Buffer) => inflated.push(chunk));
  const ended = finished(stream).catch((thrown: unknown) => {
    failure = thrown;
    wake();
  });
  try {
    for await (const chunk of chunks) {
      for (let offset = 0; offset < chunk.length && !stream.destroyed; offset += STEP) {
        await new Promise<void>((resolve) => {
          wake = resolve;
          stream.write(chunk.subarray(offset, offset + STEP), () => resolve());
        });
        yield* inflated.splice(0);
      }
      if (stream.destroyed) break;
    }
    stream.end();
    await ended;
    yield* inflated.splice(0);
  } finally {
    stream.destroy();
  }
  if (failure === undefined) return;
  throw new Error(
    `its gzip data ${codeOf(failure) === "Z_BUF_ERROR" ? "ends early" : `is damaged (${reasonOf(failure)})`}`,
  );
}

/** Returns at least `length` bytes, if there are so many, and the chunks again from their beginning. */
export async function peek(chunks: Chunks, length: number): Promise<[start: Buffer, all: Chunks]> {
  const iterator = chunks[Symbol.asyncIterator]();
  let start: Buffer = Buffer.alloc(0);
  while (start.length < length) {
    const { done, value } = await iterator.next();
    if (done) break;
    start = Buffer.concat([start, value]);
  }
  async function* all(): Chunks {
    try {
      yield start;
      yield* { [Symbol.asyncIterator]: () => iterator };
    } finally {
      await iterator.return?.();
    }
  }
  return [start, all()];
}

/** Inflates gzip, which is known by its content and not by a name, and passes anything else through. */
export async function* decompressed(chunks: Chunks): Chunks {
  const [start, all] = await peek(chunks, 2);
  yield* isGzip(start) ? gunzip(all) : all;
}
