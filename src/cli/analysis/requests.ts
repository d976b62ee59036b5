/* One id may be that of several requests: of other services, of a second attempt, or from before a restart. */

import type { LogRecord } from "../records/record.js";
import { completesRequest, opensRequest, pathOf } from "./work.js";

/** The first of these, which are by time, that is not before `time`. */
function firstFrom(endings: readonly LogRecord[], time: number): LogRecord | undefined {
  let [low, high] = [0, endings.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((endings[middle] as LogRecord).time < time) low = middle + 1;
    else high = middle;
  }
  return endings[low];
}

export function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (groups.get(key)?.push(item) === undefined) groups.set(key, [item]);
  }
  return groups;
}

/** Sorts the records of one writer and one request id into requests, by their file, their path and their time. */
export function requestsAmong(records: LogRecord[]): Iterable<LogRecord[]> {
  const [ends, opens] = [records.filter(completesRequest), records.filter(opensRequest)];
  if (ends.length <= 1 && opens.length <= 1 && records.every(({ file }) => file === records[0]?.file)) return [records];
  // One record may have been written to two files.
  const copies = groupBy(ends, (record) => `${record.time} ${pathOf(record)}`);
  const firstCopy = (record: LogRecord): LogRecord => copies.get(`${record.time} ${pathOf(record)}`)?.[0] ?? record;
  ends.sort((left, right) => left.time - right.time || 0);
  const placeOf = (record: LogRecord): string => `${record.file}\n${pathOf(record)}`;
  const [byPlace, byFile, byPath] = [groupBy(ends, placeOf), groupBy(ends, ({ file }) => file), groupBy(ends, pathOf)];
  const [openedAt, openedIn] = [groupBy(opens, placeOf), groupBy(opens, ({ file }) => file)];
  // A program may write its errors, and so the end of a request, to a file of their own.
  const unopened = groupBy(
    ends.filter(({ file }) => !openedIn.has(file)),
    pathOf,
  );
  const named = groupBy(records.filter(pathOf), ({ file }) => file);

  /** The record that ends its request, or else a name for that request. */
  function ownerOf(record: LogRecord): LogRecord | string {
    if (completesRequest(record)) return firstCopy(record);
    const { file, time } = record;
    const path = pathOf(record) ?? pathOf(named.get(file)?.[0] ?? record);
    const place = `${file}\n${path}`;
    const endings =
      (pathOf(record) === undefined ? byFile.get(file) : undefined) ??
      byPlace.get(place) ??
      // Fastify's last record has no path.
      byPlace.get(`${file}\nundefined`) ??
      (openedAt.has(place) ? unopened.get(path) : (byFile.get(file) ?? (path === undefined ? ends : byPath.get(path))));
    const last = endings?.at(-1);
    if (endings === undefined || last === undefined) return path ?? "";
    const reopened = openedIn.get(file)?.at(-1)?.time ?? Number.NaN;
    return reopened > last.time && time >= reopened ? (path ?? "") : firstCopy(firstFrom(endings, time) ?? last);
  }
  return groupBy(records, ownerOf).values();
}
