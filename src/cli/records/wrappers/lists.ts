/* A response that holds records: in a list, or each inside an object that only describes it. */

import type { JsonValue } from "../../../core/event.js";
import { isObject } from "../../../core/validate.js";
import { plainText } from "../../../formats/fields.js";
import type { Fields } from "../record.js";
import { member } from "../spellings.js";
import { readTime } from "../time.js";
import { lineOf, toRecord } from "../to-record.js";
import { firstText, objects, type Wrapped } from "./wrapped.js";

const DEEPEST = 3;

/** Render lists its labels as pairs. */
function withLabels(record: Fields): Fields {
  const pairs = objects(record.labels).filter(({ name }) => typeof name === "string");
  return pairs.length === 0
    ? record
    : { ...record, labels: Object.fromEntries(pairs.map(({ name, value }) => [name, value])) };
}

function isRecord(value: unknown): value is Fields {
  if (!isObject(value)) return false;
  const { time, message, hasLevel } = toRecord(value as Fields, "");
  return message !== "" && (hasLevel || !Number.isNaN(time));
}

/** The item itself, or its member that is the record, as `attributes` is for Datadog and `_source` for Elasticsearch. */
function recordIn(item: JsonValue): Fields | undefined {
  return isRecord(item) ? item : isObject(item) ? Object.values(item).find(isRecord) : undefined;
}

function wrap(record: Fields, item: Fields): Wrapped {
  const { time } = toRecord(item, "");
  return { text: JSON.stringify(withLabels(record)), time, service: firstText(record, "service") };
}

/** Azure and other query services name the columns once. */
function rowsOf({ columns, rows }: Fields): JsonValue[] | undefined {
  if (!Array.isArray(columns) || !Array.isArray(rows)) return undefined;
  const names = columns.map((column) => plainText(member(column, "name") ?? column));
  return rows.map((row) => (Array.isArray(row) ? Object.fromEntries(row.map((cell, at) => [names[at], cell])) : row));
}

function listIn(value: JsonValue, depth: number): Wrapped[] | undefined {
  if (typeof value !== "object" || value === null) return undefined;
  const items = Array.isArray(value) ? value : rowsOf(value);
  const records = items?.map(recordIn) ?? [];
  // Some records of a list, such as those of requests, may have no message.
  if (items?.every(isObject) && records.some(Boolean)) {
    return (items as Fields[]).map((item, index) => wrap(records[index] ?? item, item));
  }
  const lists = depth < DEEPEST ? Object.values(value).flatMap((inner) => listIn(inner, depth + 1) ?? []) : [];
  return lists.length > 0 ? lists : undefined;
}

/** For an object that is no record itself. */
export function openList(data: Fields): Wrapped[] | undefined {
  const list = listIn(data, 0);
  const only = list === undefined ? recordIn(data) : undefined;
  return only === undefined ? list : [wrap(only, data)];
}

/** The answer to a query, or a message of a tail or a push. Its streams are merged by time. */
export function openLoki(data: Fields): Wrapped[] | undefined {
  const streams = objects(member(data.data, "result") ?? data.streams);
  if (streams.length === 0 || !streams.every(({ stream, values }) => isObject(stream) && Array.isArray(values)))
    return undefined;
  const lines = streams.flatMap(({ stream, values }) => {
    const labels = stream as Fields;
    const service = firstText(labels, "service_name", "app", "service", "container", "job");
    const { hasLevel, level: labelled } = toRecord(labels, "");
    const level = hasLevel ? labelled : undefined;
    return (values as JsonValue[]).map((pair) => {
      const [stamp, line] = Array.isArray(pair) ? pair : [null, pair];
      const time = readTime(stamp);
      const asRecord = (message: string): string => lineOf({ time, level, message });
      return {
        stamp: plainText(stamp ?? ""),
        text: plainText(line ?? "").trimEnd(),
        time,
        level,
        service,
        envelope: labels,
        asRecord,
      };
    });
  });
  return lines.sort((left, right) => left.time - right.time || left.stamp.localeCompare(right.stamp));
}
