import { slownessOf } from "../analysis/spans.js";
import { tiesOf } from "../analysis/ties.js";
import { Forest, type Horizon } from "../analysis/trees.js";
import { Unfinished } from "../analysis/unfinished.js";
import { counted } from "../analysis/words.js";
import { durationOf, endsRequest, intervalIdOf } from "../analysis/work.js";
import { Reading } from "../input/reading.js";
import { requestIdOf, traceIdOf } from "../records/fields.js";
import type { LogRecord } from "../records/record.js";
import { drawTree } from "../terminal/draw-tree.js";
import { write } from "../terminal/output.js";
import { notify } from "../terminal/status.js";
import type { Job } from "./command.js";
import { MOST_RECORDS, Shelf } from "./holding.js";

const CHUNK_CHARACTERS = 65_536;

/** Intervals outside requests and traces are tied only by chains of parents, so a pass wants all of them or none. */
function wantsOf(record: LogRecord): string[] {
  const ids = [traceIdOf(record), requestIdOf(record)].filter((id) => id !== undefined);
  return ids.length === 0 && intervalIdOf(record) !== undefined ? [""] : ids;
}

/** A first pass over files, so that only the trees that the filter selects count against the limit. */
async function wantedTies({ files, filter }: Job): Promise<Set<string> | undefined> {
  if (!filter.active || !files.every(({ regular }) => regular)) return undefined;
  const wanted = new Set<string>();
  for await (const records of new Reading(files, { filter, text: false, progress: true, silent: true }).toEnd()) {
    // A record has two ties at most, so with more than this the limit is certain to be reached.
    if (wanted.size > 2 * MOST_RECORDS) continue;
    for (const record of records) for (const tie of wantsOf(record as LogRecord)) wanted.add(tie);
  }
  return wanted;
}

/** The ties of the work with the longest durations and ages, in bounded memory. */
class Longest {
  readonly #count: number;
  readonly #unfinished = new Unfinished();
  #best: [duration: number, ties: readonly string[]][] = [];

  constructor(count: number) {
    this.#count = count;
  }

  add(record: LogRecord, ties: string[]): void {
    this.#unfinished.add(record);
    const duration = durationOf(record);
    if (duration !== undefined && this.#best.push([duration, ties]) > 2 * this.#count) this.#trim();
  }

  ties(now: number): Set<string> {
    for (const { time, ties } of this.#unfinished.all()) this.#best.push([now - time || 0, ties]);
    this.#trim();
    return new Set(this.#best.flatMap(([, ties]) => ties));
  }

  #trim(): void {
    this.#best = this.#best.sort(([left], [right]) => right - left).slice(0, this.#count);
  }
}

interface Held {
  readonly shelf: Shelf;
  /** The matching records that belong to no tree. */
  readonly loose: number;
  readonly horizon: Horizon;
}

async function hold(
  { files, filter }: Job,
  wanted: Set<string> | undefined,
  silent: boolean,
  longest?: Longest,
): Promise<Held> {
  const shelf = new Shelf();
  const horizon = { now: Number.NEGATIVE_INFINITY, requestsEnd: false };
  let loose = 0;
  const options = { filter, text: false, progress: true, context: Number.POSITIVE_INFINITY, silent };
  for await (const records of new Reading(files, options).toEnd()) {
    for (const record of records as LogRecord[]) {
      if (record.time > horizon.now) horizon.now = record.time;
      horizon.requestsEnd ||= endsRequest(record);
      const wants = wantsOf(record);
      if (wants.length === 0) loose += Number(!record.context);
      else {
        const ties = tiesOf(record);
        if (wanted !== undefined && ![...wants, ...ties].some((tie) => wanted.has(tie))) continue;
        longest?.add(record, wants);
        shelf.add(record, ties);
      }
    }
  }
  return { shelf, loose, horizon };
}

/** A tree as it is printed. It waits for its turn outside the heap. */
interface Drawn {
  /** The lowest is printed first. */
  readonly rank: number;
  readonly chunks: readonly Buffer[];
}

function chunksOf(lines: Iterable<string>): Buffer[] {
  const chunks: Buffer[] = [];
  let text = "";
  for (const line of lines) {
    text += `${line}\n`;
    if (text.length < CHUNK_CHARACTERS) continue;
    chunks.push(Buffer.from(text));
    text = "";
  }
  return chunks.concat(Buffer.from(text));
}

/** A filter selects whole trees: those with a record that matches. */
function draw({ shelf, horizon }: Held, slowest: number | undefined): Drawn[] {
  const byRank = (left: Drawn, right: Drawn): number => left.rank - right.rank || 0;
  let drawn: Drawn[] = [];
  let worst = Number.POSITIVE_INFINITY;
  for (const records of shelf.groups()) {
    if (records.every(({ context }) => context)) continue;
    const forest = new Forest(records, horizon);
    const selected = new Set(records.filter(({ context }) => !context).map((record) => forest.rootOf(record)));
    for (const root of forest.roots) {
      const rank = slowest === undefined ? root.start : -slownessOf(root);
      if (!selected.has(root) || rank >= worst) continue;
      drawn.push({ rank, chunks: chunksOf(drawTree(root)) });
      if (slowest === undefined || drawn.length < 2 * slowest) continue;
      drawn = drawn.sort(byRank).slice(0, slowest);
      worst = (drawn.at(-1) as Drawn).rank;
    }
  }
  return drawn.sort(byRank).slice(0, slowest);
}

export async function tree(job: Job): Promise<void> {
  const { slowest } = job.flags;
  // A slow tree has several slow records.
  const longest =
    slowest !== undefined && job.files.every(({ regular }) => regular) ? new Longest(20 * slowest + 1000) : undefined;
  let held = await hold(job, await wantedTies(job), false, longest);
  if (longest !== undefined && held.shelf.refused > 0) {
    // The slowest may be among those left out.
    held.shelf.clear();
    held = await hold(job, longest.ties(held.horizon.now), true);
  }
  const trees = draw(held, slowest);
  let text = "";
  for (const [index, { chunks }] of trees.entries()) {
    if (index > 0) text += "\n";
    for (const chunk of chunks) {
      text += chunk.toString();
      if (text.length < CHUNK_CHARACTERS) continue;
      await write(text);
      text = "";
    }
  }
  await write(text);

  if (held.loose > 0) notify(`skipped ${counted(held.loose, "record")} outside every request, trace and interval`);
  else if (trees.length === 0) notify("found no request, trace or interval");
  for (const notice of held.shelf.notices()) notify(notice);
}
