import { open } from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { counted } from "../analysis/words.js";
import { reasonOf } from "../records/failure.js";
import type { Filter } from "../records/filter.js";
import type { Entry } from "../records/record.js";
import { notify, Progress } from "../terminal/status.js";
import { Account } from "./account.js";
import { contextKeeper } from "./context.js";
import { Decoder } from "./decoder.js";
import { chunksOf, type InputFile, shownNames } from "./files.js";
import { END_OF_FILE, Follower, type Piece } from "./follow.js";
import { type Chunks, decompressed, isGzip } from "./gzip.js";
import { type LastOptions, lastOf, lateStarts } from "./last.js";
import { Matcher } from "./matcher.js";
import { type Batches, mergeByTime } from "./merge.js";
import { newestLast, runsBackwards, SAMPLE } from "./order.js";

const POLL_MILLISECONDS = 200;

export interface ReadingOptions {
  readonly filter: Filter;
  /** Whether lines that are no records are of use to the command. */
  readonly text: boolean;
  readonly progress: boolean;
  /** The entries to keep on each side of a match, marked as `context`. `Infinity` keeps them all. */
  readonly context?: number | undefined;
  /** Only so many records of what the inputs hold now. */
  readonly last?: number | undefined;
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
  readonly #names: ReadonlyMap<InputFile, string>;
  readonly #options: ReadingOptions;
  readonly #progress: Progress | undefined;
  readonly #matcher: Matcher;
  readonly #account = new Account();
  readonly #keepContext: ((entries: Entry[]) => Entry[]) | undefined;
  readonly #last: LastOptions | undefined;

  constructor(files: readonly InputFile[], options: ReadingOptions) {
    const { filter, context = 0, last } = options;
    this.#files = files;
    this.#names = shownNames(files);
    this.#options = options;
    const total = files.reduce((sum, { regular, stats }) => sum + (regular ? stats.size : Number.NaN), 0);
    this.#progress = options.progress ? new Progress(total) : undefined;
    this.#matcher = new Matcher(filter);
    this.#keepContext = context > 0 && Number.isFinite(context) ? contextKeeper(context) : undefined;
    const counts = (entry: Entry): boolean =>
      !entry.context && (entry.data !== undefined || filter.searches.length > 0);
    this.#last = last === undefined ? undefined : { count: last, context, counts };
  }

  async *toEnd(): Batches {
    const inputs: Batches[] = [];
    for (const file of this.#files) inputs.push(this.#readerOf(file)(this.#whole(file, await this.#startOf(file))));
    yield* this.#present(inputs);
  }

  /** Never ends while a file can grow. What each look at the files finds is merged by time. */
  async *following(): Batches {
    const polls: (() => Batches)[] = [];
    const first: Batches[] = [];
    for (const file of this.#files) {
      const read = this.#readerOf(file);
      if (await canGrow(file)) {
        const follower = new Follower(file.path, (problem) => this.#warn(file, problem), await this.#startOf(file));
        polls.push(() => read(follower.poll()));
        first.push(read(follower.poll()));
      } else first.push(read(this.#whole(file, 0)));
    }
    yield* this.#present(first);
    while (polls.length > 0) {
      await sleep(POLL_MILLISECONDS);
      yield* this.#merged(polls.map((poll) => poll()));
    }
  }

  /** Says what was skipped since it last did. */
  reportSkipped(): void {
    if (!this.#options.silent) this.#account.report();
  }

  async *#present(inputs: readonly Batches[]): Batches {
    const last = this.#last;
    if (last === undefined) yield* this.#merged(inputs);
    else yield* lastOf(this.#merged(inputs.map((input) => newestLast(input, last))), last);
    this.reportSkipped();
  }

  async *#merged(inputs: readonly Batches[]): Batches {
    for await (const entries of mergeByTime(inputs)) yield this.#keepContext?.(entries) ?? entries;
  }

  /** The offset from which a file still gives the last records. */
  async #startOf(file: InputFile): Promise<number> {
    if (this.#last === undefined) return 0;
    const { count, context, counts } = this.#last;
    for (const start of lateStarts(file)) {
      let found = 0;
      let sample: Entry[] = [];
      for await (const entries of this.#readerOf(file, true)(this.#whole(file, start))) {
        found += entries.filter(counts).length;
        if (sample.length < SAMPLE) sample = sample.concat(entries);
        // The first may be the end of a line that was cut into pieces.
        if (found > count + context) return runsBackwards(sample) ? 0 : start;
      }
    }
    return 0;
  }

  #warn(file: InputFile, problem: string): void {
    if (!this.#options.silent) notify(`${file.name}: ${problem}`);
  }

  async *#bytes(file: InputFile, start: number): Chunks {
    for await (const chunk of chunksOf(file, start)) {
      this.#progress?.advance(chunk.length);
      yield chunk;
    }
  }

  async *#whole(file: InputFile, start: number): AsyncIterable<Piece> {
    yield* decompressed(this.#bytes(file, start));
    yield END_OF_FILE;
  }

  /** The returned function can be given more of the same input later. A trial tells the user nothing. */
  #readerOf(file: InputFile, trial = false): (pieces: AsyncIterable<Piece>) => Batches {
    const { filter, context } = this.#options;
    const warn = (problem: string): void => void (trial || this.#warn(file, problem));
    const account = trial ? new Account() : this.#account;
    const decoder = new Decoder(warn, context ? undefined : filter.cannotMatch);
    const select = (entries: Entry[]): Promise<Entry[]> => this.#select(entries, file, account);
    let lines = 0;
    let lastProblem: string | undefined;
    const complain = (problem: string | undefined): void => {
      if (problem !== undefined && problem !== lastProblem) warn(problem);
      lastProblem = problem;
    };
    // Only the commands that pass text on keep the order of the lines, and `last` mends it.
    let merges = this.#files.length > 1 && this.#options.text && this.#last === undefined;
    async function* take(piece: Piece): Batches {
      for (const entries of decoder.take(piece)) {
        if (merges && entries.length > 1) {
          if (runsBackwards(entries)) warn("it runs newest first, so the merged lines are not in order of time");
          merges = false;
        }
        lines += entries.length;
        yield await select(entries);
      }
    }
    return async function* (pieces) {
      try {
        for await (const piece of pieces) yield* take(piece);
        const unread = lines > 0 && !decoder.parser.foundRecord;
        complain(unread ? `found no record in ${counted(lines, "line")}; logvine --help lists the formats` : undefined);
        lines = 0;
      } catch (thrown) {
        // The other inputs, and the lines before the damage, are still worth having.
        yield* take(END_OF_FILE);
        complain(`could not be read${lines > 0 ? " to its end" : ""}: ${reasonOf(thrown)}`);
        process.exitCode = 1;
      }
    };
  }

  async #select(entries: Entry[], file: InputFile, account: Account): Promise<Entry[]> {
    const { filter, text, context } = this.#options;
    const name = this.#names.get(file);
    if (name !== undefined) for (const entry of entries) entry.file = name;
    const verdicts = filter.active && entries.length > 0 ? await this.#matcher.judge(entries) : undefined;
    return entries.filter((entry, index) => {
      const usable = text || entry.data !== undefined;
      const matches = usable && (verdicts?.[index] ?? true);
      if (entry.data !== undefined && !entry.hasLevel && (matches || filter.byLevel)) {
        account.levelless.note(entry, file.name);
      }
      if (matches && entry.data !== undefined && Number.isNaN(entry.time)) account.timeless.note(entry, file.name);
      if (entry.tooDeep) account.tooDeep++;
      if (matches) return true;
      entry.context = usable && Boolean(context);
      if (entry.context) return true;
      if (entry.data === undefined) account.skippedText += Number(!entry.tooDeep);
      else if (filter.windowed && !Number.isFinite(entry.position)) account.skippedTimeless++;
      return false;
    });
  }
}
