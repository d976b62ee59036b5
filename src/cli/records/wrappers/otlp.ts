import type { JsonValue } from "../../../core/event.js";
import { setKey } from "../../../core/json.js";
import type { Level } from "../../../core/levels.js";
import { isObject } from "../../../core/validate.js";
import { plainText } from "../../../formats/fields.js";
import { gatherError } from "../errors.js";
import { readLevel } from "../level-names.js";
import type { Fields } from "../record.js";
import { readTime } from "../time.js";
import { lineOf } from "../to-record.js";
import { objects, textOrNothing, type Wrapped } from "./wrapped.js";

/** Each has four severity numbers. */
const RANGES: readonly Level[] = ["trace", "debug", "info", "warning", "error", "critical"];
const NOTICE = 10;

function member(holder: unknown, name: string): JsonValue | undefined {
  return isObject(holder) ? (holder[name] as JsonValue) : undefined;
}

/** An `AnyValue`. */
function plain(value: JsonValue | undefined): JsonValue {
  if (!isObject(value)) return value ?? null;
  if (value.kvlistValue !== undefined) return attributes(member(value.kvlistValue, "values"));
  if (value.arrayValue !== undefined) return objects(member(value.arrayValue, "values")).map(plain);
  if (typeof value.intValue === "string" && Number.isSafeInteger(Number(value.intValue))) return Number(value.intValue);
  return Object.values(value)[0] ?? null;
}

function attributes(list: unknown): Fields {
  const fields: Fields = {};
  for (const { key, value } of objects(list)) setKey(fields, plainText(key ?? ""), plain(value));
  return fields;
}

function levelOf({ severityNumber, severityText }: Fields): Level | undefined {
  if (severityNumber === NOTICE) return "notice";
  if (typeof severityNumber === "string")
    return readLevel(severityNumber.replace(/^SEVERITY_NUMBER_|\d$/g, "")) ?? readLevel(severityText);
  const range = typeof severityNumber === "number" ? RANGES[Math.floor((severityNumber - 1) / 4)] : undefined;
  return range ?? readLevel(severityText);
}

function openRecord(record: Fields, resource: Fields, scope: JsonValue | undefined): Wrapped {
  const time = readTime(record.timeUnixNano) || readTime(record.observedTimeUnixNano);
  const level = levelOf(record);
  const message = plainText(plain(record.body) ?? "");
  const fields = attributes(record.attributes);
  const error = gatherError(fields, "exception.");
  if (record.traceId) fields.trace_id = record.traceId;
  if (record.spanId) fields.span_id = record.spanId;
  if (error !== undefined) fields.error = error as Fields;
  const [label, source] = [textOrNothing(resource["service.name"]), textOrNothing(member(scope, "name"))];
  const asRecord = (): string => lineOf({ time, level, message, label, source, fields });
  // A collector that reads files puts each line in a body, and gives it no severity.
  return { text: level === undefined ? message : asRecord(), time, asRecord, envelope: resource };
}

/** An export request of OTLP's JSON encoding, as a collector's file exporter writes them. */
export function openOtlp({ resourceLogs }: Fields): Wrapped[] | undefined {
  if (!Array.isArray(resourceLogs)) return undefined;
  return objects(resourceLogs).flatMap(({ resource, scopeLogs }) => {
    const about = attributes(member(resource, "attributes"));
    return objects(scopeLogs).flatMap(({ scope, logRecords }) =>
      objects(logRecords).map((record) => openRecord(record, about, scope)),
    );
  });
}
