import { severityOf } from "../../core/levels.js";
import { routeNamer } from "../analysis/routes.js";
import { signatureOf } from "../analysis/signature.js";
import { durationOf } from "../analysis/work.js";
import { compileFilter } from "../records/filter.js";
import { readLevel } from "../records/level-names.js";
import { type Entry, originOf } from "../records/record.js";
import { isRecord } from "../records/report-data.js";
import type { View } from "./view.js";

/** What is typed into a search box is often not meant as an expression. */
function asExpression(search: string): string {
  try {
    new RegExp(search);
    return search;
  } catch {
    return search.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  }
}

/** Rules a line out unparsed: with no anchor and no escape, whatever matches one of its values matches the line too. */
function lacking(searches: readonly string[] = []): (entry: Entry) => boolean {
  const patterns = searches.filter((text) => !/[$^]|\(\?/.test(text)).map((text) => new RegExp(text, "i"));
  return (entry) => patterns.some((pattern) => !pattern.test(entry.line) && !entry.line.includes("\\"));
}

/** The view's filter, or undefined if everything passes. It judges an entry once, as the live page asks again and again. */
export function filterOf(view: View): ((entry: Entry) => boolean) | undefined {
  const options = { ...view, grep: view.grep?.map(asExpression) };
  if (!compileFilter(options).active) return undefined;
  // The level is known without parsing the record.
  const level = readLevel(view.level);
  const { active, accepts } = compileFilter({ ...options, level: undefined });
  const lacks = lacking(options.grep);
  const verdicts = new WeakMap<Entry, boolean>();
  return (entry) => {
    if (level !== undefined && !(isRecord(entry) && severityOf(entry.level) >= severityOf(level))) return false;
    if (!active) return true;
    const verdict = verdicts.get(entry) ?? (!lacks(entry) && accepts(entry));
    verdicts.set(entry, verdict);
    return verdict;
  };
}

/** The entries of the view's route and failure. A route may be named only by an earlier record, so this takes all. */
export function chosen(all: readonly Entry[], { route, error }: View): readonly Entry[] {
  if (route === undefined && error === undefined) return all;
  const routeOf = routeNamer();
  return all
    .filter(isRecord)
    .filter(
      (record) =>
        (route === undefined || routeOf(record) === route) &&
        (error === undefined || signatureOf(record)?.key === error),
    );
}

/** Records that tail sampling replayed come later in the file than their time. */
export function byTime(entries: readonly Entry[]): Entry[] {
  return entries.toSorted((left, right) => left.position - right.position || 0);
}

const MOST_TEXT_LINES = 500;

/** A line of text and those around it from the same place, such as the whole of a crash. */
export function textAround(line: Entry, entries: readonly Entry[]): Entry[] {
  const index = entries.indexOf(line);
  const belongs = (other: Entry | undefined): boolean =>
    other !== undefined && !isRecord(other) && originOf(other) === originOf(line);
  let [start, end] = [index, index + 1];
  while (index - start < MOST_TEXT_LINES && belongs(entries[start - 1])) start--;
  while (end - index < MOST_TEXT_LINES && belongs(entries[end])) end++;
  return index < 0 ? [line] : entries.slice(start, end);
}

/** Only the records that have a duration. */
export function slowestFirst(entries: readonly Entry[]): Entry[] {
  return entries
    .filter(isRecord)
    .map((record) => ({ record, duration: durationOf(record) ?? -1 }))
    .filter(({ duration }) => duration >= 0)
    .sort((left, right) => right.duration - left.duration)
    .map(({ record }) => record);
}
