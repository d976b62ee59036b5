import { open } from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { counted } from "../analysis/words.js";
import { reasonOf } from "../records/failure.js";
import type { Filter } from "../records/filter.js";
import { Parser } from "../records/parser.js";
import type { Entry } from "../records/record.js";
import { clearProgress, notify, Progress } from "../terminal/status.js";
import { chunksOf, type InputFile } from "./files.js";
import { END_OF_FILE, Follower, type Piece } from "./follow.js";
import { type Chunks, decompressed, isGzip } from "./gzip.js";
import { LineSplitter } from "./lines.js";
import { type Batches, mergeByTime } from "./merge.js";

const POLL_MILLISECONDS = 200;
const JSON_DOCUMENT = /^\ufeff?(?:[[{]\s*$|\[\s*\{")/;
const ONE_OBJECT_A_LINE =
  "it looks like a JSON array or indented JSON; make it one object a line, as jq -c '.[]' or jq -c . does";

export interface ReadingOptions {
  readonly filter: Filter;
  /** Whether lines that are not JSON are of use to the command. */
  readonly text: boolean;
  readonly progress: boolean;
  /** For a first pass, whose problems the second will meet again. */
  readonly silent?: boolean;
}

async function canGrow({ path, regular }: InputFile): Promise<boolean> {
  if (!regular) return false;
  const handle = await open(path);
  const { buffer } = await handle.read(Buffer.alloc(2), 0, 2, 0).finally(() => handle.close());
  return !isGzip(buffer);
}

/** One pass over the inputs: their matching entries merged by time, and an account of what was skipped. */
export class Reading {
  readonly #files: readonly InputFile[];
  readonly #options: ReadingOptions;
  readonly #progress: Progress | undefined;
  #skippedText = 0;
  #skippedTimeless = 0;

  constructor(files: readonly InputFile[], options: ReadingOptions) {
    this.#files = files;
    this.#options = options;
    const total = files.reduce((sum, { regular, stats }) => sum + (regular ? stats.size : Number.NaN), 0);
    this.#progress = options.progress ? new Progress(total) : undefined;
  }

  async *toEnd(): Batches {
    yield* mergeByTime(this.#files.map((file) => this.#parserOf(file)(this.#whole(file))));
    this.reportSkipped();
  }

  /** Never ends while a file can grow. What each look at the files finds is merged by time. */
  async *following(): Batches {
    const polls: (() => Batches)[] = [];
    const first: Batches[] = [];
    for (const file of this.#files) {
      const parse = this.#parserOf(file);
      if (await canGrow(file)) {
        const follower = new Follower(file.path, (problem) => this.#warn(file, problem));
        polls.push(() => parse(follower.poll()));
        first.push(parse(follower.poll()));
      } else first.push(parse(this.#whole(file)));
    }
    yield* mergeByTime(first);
    this.reportSkipped();
    while (polls.length > 0) {
      await sleep(POLL_MILLISECONDS);
      yield* mergeByTime(polls.map((poll) => poll()));
    }
  }

  /** Says what was skipped since it last did. */
  reportSkipped(): void {
    clearProgress();
    if (this.#options.silent) return;
    if (this.#skippedText > 0)
      notify(`skipped ${counted(this.#skippedText, "line that is", "lines that are")} not JSON`);
    if (this.#skippedTimeless > 0) {
      notify(`skipped ${counted(this.#skippedTimeless, "record")} with no time that --since or --until can read`);
    }
    this.#skippedText = this.#skippedTimeless = 0;
  }

  #warn(file: InputFile, problem: string): void {
    if (!this.#options.silent) notify(`${file.name}: ${problem}`);
  }

  async *#bytes(file: InputFile): Chunks {
    for await (const chunk of chunksOf(file)) {
      this.#progress?.advance(chunk.length);
      yield chunk;
    }
  }

  async *#whole(file: InputFile): AsyncIterable<Piece> {
    yield* decompressed(this.#bytes(file));
    yield END_OF_FILE;
  }

  /** The returned function keeps a half-written line from one call to the next. */
  #parserOf(file: InputFile): (pieces: AsyncIterable<Piece>) => Batches {
    const warn = (problem: string): void => this.#warn(file, problem);
    const parser = new Parser(this.#options.filter.cannotMatch);
    let begun = false;
    const select = (lines: string[]): Entry[] => {
      if (!begun && JSON_DOCUMENT.test(lines[0] ?? "")) warn(ONE_OBJECT_A_LINE);
      begun ||= lines.length > 0;
      return parser.parse(lines).filter((entry) => this.#keeps(entry));
    };
    let splitter = new LineSplitter(warn);
    let lastReason: string | undefined;
    const finish = (): Entry[] => {
      const ended = splitter;
      splitter = new LineSplitter(warn);
      return select(ended.end());
    };
    return async function* (pieces) {
      try {
        for await (const piece of pieces) yield piece === END_OF_FILE ? finish() : select(splitter.push(piece));
        lastReason = undefined;
      } catch (thrown) {
        // The other inputs, and the lines before the damage, are still worth having.
        yield finish();
        if (reasonOf(thrown) !== lastReason) warn(`could not be read to its end: ${reasonOf(thrown)}`);
        lastReason = reasonOf(thrown);
        process.exitCode = 1;
      }
    };
  }

  #keeps(entry: Entry): boolean {
    const { filter, text } = this.#options;
    if ((text || entry.data !== undefined) && (!filter.active || filter.accepts(entry))) return true;
    if (entry.data === undefined) this.#skippedText++;
    else if (filter.windowed && !Number.isFinite(entry.position)) this.#skippedTimeless++;
    return false;
  }
}
