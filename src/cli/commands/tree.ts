import { Forest } from "../analysis/trees.js";
import { counted } from "../analysis/words.js";
import { intervalIdOf } from "../analysis/work.js";
import { Reading } from "../input/reading.js";
import { requestIdOf, traceIdOf } from "../records/fields.js";
import { compileFilter } from "../records/filter.js";
import type { LogRecord } from "../records/record.js";
import { drawTree } from "../terminal/draw-tree.js";
import { write } from "../terminal/output.js";
import { notify } from "../terminal/status.js";
import type { Job } from "./command.js";
import { Allowance, MOST_RECORDS } from "./holding.js";

/** What ties a record to others. Intervals outside requests and traces are tied only by chains of parents. */
function tiesOf(record: LogRecord): string[] {
  const ties = [traceIdOf(record), requestIdOf(record)].filter((id) => id !== undefined);
  return ties.length === 0 && intervalIdOf(record) !== undefined ? [""] : ties;
}

/** A first pass over files, so that only the trees that the filter selects count against the limit. */
async function wantedTies({ files, filter }: Job): Promise<Set<string> | undefined> {
  if (!filter.active || !files.every(({ regular }) => regular)) return undefined;
  const wanted = new Set<string>();
  for await (const records of new Reading(files, { filter, text: false, progress: true, silent: true }).toEnd()) {
    // A record has two ties at most, so with more than this the limit is certain to be reached.
    if (wanted.size > 2 * MOST_RECORDS) continue;
    for (const record of records) for (const tie of tiesOf(record as LogRecord)) wanted.add(tie);
  }
  return wanted;
}

/** A filter selects whole trees: those with a record that matches. */
export async function tree(job: Job): Promise<void> {
  const { files, filter } = job;
  const wanted = await wantedTies(job);
  const allowance = new Allowance();
  const held: LogRecord[] = [];
  const matching: LogRecord[] = [];
  let loose = 0;
  for await (const records of new Reading(files, { filter: compileFilter({}), text: false, progress: true }).toEnd()) {
    for (const record of records as LogRecord[]) {
      const ties = tiesOf(record);
      if (ties.length === 0) loose += Number(filter.accepts(record));
      else if ((wanted === undefined || ties.some((tie) => wanted.has(tie))) && allowance.admits(record.line)) {
        held.push(record);
        if (filter.accepts(record)) matching.push(record);
        // The line is a slice, which would keep the whole chunk that it was read in alive.
        record.line = "";
      }
    }
  }
  const forest = new Forest(held);
  const selected = new Set(matching.map((record) => forest.rootOf(record)));
  const roots = forest.roots.filter((root) => selected.has(root));
  for (const [index, root] of roots.entries()) await write(`${index === 0 ? "" : "\n"}${drawTree(root)}`);

  if (loose > 0) notify(`skipped ${counted(loose, "record")} outside every request, trace and interval`);
  else if (roots.length === 0) notify("found no request, trace or interval");
  const notice = allowance.notice();
  if (notice !== undefined) notify(notice);
}
