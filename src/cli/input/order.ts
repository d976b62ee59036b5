/* Cloud exports list the newest record first. */

import type { Entry } from "../records/record.js";
import { contextKeeper } from "./context.js";
import { type LastOptions, MOST_TEXT_LINES } from "./last.js";
import type { Batches } from "./merge.js";

/** The entries that tell which way an input runs. */
export const SAMPLE = 1000;

/** A late or replayed record steps back too, so most steps must, and the whole. */
export function runsBackwards(entries: readonly Entry[]): boolean {
  const times = entries.map(({ position }) => position).filter(Number.isFinite);
  const balance = times.reduce((sum, time, index) => sum + Math.sign(time - (times[index - 1] ?? time)), 0);
  return balance < 0 && (times.at(-1) as number) < (times[0] as number);
}

/** Text stays under its record. */
function reversed(entries: readonly Entry[]): Entry[] {
  const runs: Entry[][] = [];
  for (const entry of entries) {
    if (entry.data !== undefined || runs.length === 0) runs.push([]);
    runs.at(-1)?.push(entry);
  }
  return runs.reverse().flat();
}

/** Passes on an input that runs forwards. Of one that runs backwards it gives what `lastOf` needs, oldest first. */
export async function* newestLast(batches: Batches, { count, context, counts }: LastOptions): Batches {
  let held: Entry[] = [];
  let backwards: boolean | undefined;
  let found = 0;
  // With a line more than is shown, the gaps can still be seen.
  const keep = contextKeeper(context + 1);
  function take(entries: readonly Entry[]): void {
    const most = (count + 1) * (2 * context + 3) + MOST_TEXT_LINES;
    for (const entry of keep(entries)) {
      if (found > count + context || held.length >= most) return;
      held.push(entry);
      if (counts(entry)) found++;
    }
  }
  function* decide(): Iterable<Entry[]> {
    const sample = held;
    [held, backwards] = [[], runsBackwards(sample)];
    if (backwards) take(sample);
    else yield sample;
  }
  let characters = 0;
  for await (const entries of batches) {
    if (backwards === false) yield entries;
    else if (backwards) take(entries);
    else {
      for (const entry of entries) characters += entry.line.length;
      held = held.concat(entries);
      if (held.length >= SAMPLE || characters > 2 ** 24) yield* decide();
    }
  }
  if (backwards === undefined) yield* decide();
  if (backwards) yield reversed(held);
}
