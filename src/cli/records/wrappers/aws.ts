/* What CloudWatch and Lambda put around a line. */

import type { JsonValue } from "../../../core/event.js";
import { isObject } from "../../../core/validate.js";
import { plainText } from "../../../formats/fields.js";
import { parseObject } from "../json.js";
import { readLevel, shoutedLevel } from "../level-names.js";
import type { Fields } from "../record.js";
import { readTime } from "../time.js";
import { lineOf, type Parts, toRecord } from "../to-record.js";
import { firstText, textOrNothing, type Wrapped } from "./wrapped.js";

// The runtime of Node.js writes the level last, and that of Python first.
const LAMBDA_TEXT = /^(?:\[([A-Z]+)\]\t)?(\d{4}-\d\d-\d\dT[\d:.]+Z)\t([\w-]*)\t(?:([A-Z]+)\t)?/;

function cloudWatchEvent(event: Fields, stream?: string): Wrapped {
  const text = plainText(event.message ?? event["@message"] ?? "").trimEnd();
  // Logs Insights gives UTC without saying so.
  const time = readTime(event.timestamp ?? textOrNothing(event["@timestamp"])?.replace(/ [\d:.]+$/, "$&Z"));
  const service = firstText(event, "logStreamName", "@logStream") ?? stream;
  return { text, time, service, envelope: event, asRecord: () => lineOf({ time, message: text }) };
}

function insightsRow(cells: JsonValue): Fields {
  const named = Array.isArray(cells) ? cells.filter((cell) => isObject(cell) && typeof cell.field === "string") : [];
  return Object.fromEntries((named as Fields[]).map(({ field, value }) => [field, value]));
}

/** One event or row, the batch of `filter-log-events` or a subscription, or the rows of `get-query-results`. */
export function openCloudWatch(data: Fields): Wrapped[] | undefined {
  const events = data.logEvents ?? data.events ?? (Array.isArray(data.results) && data.results.map(insightsRow));
  if (Array.isArray(events) && data.message === undefined) {
    const isEvent = (event: unknown): event is Fields =>
      isObject(event) && (("timestamp" in event && "message" in event) || "@message" in event);
    const stream = textOrNothing(data.logStream);
    return events.length > 0 && events.every(isEvent)
      ? events.map((event) => cloudWatchEvent(event, stream))
      : undefined;
  }
  const isEvent = data.message !== undefined && (data.ingestionTime ?? data.logStreamName) !== undefined;
  return isEvent || (data["@message"] !== undefined && !data["@level"]) ? [cloudWatchEvent(data)] : undefined;
}

/** An error as the runtime writes it, with its stack as a list. */
function runtimeError(value: JsonValue | undefined): Fields | undefined {
  if (!isObject(value) || typeof value.errorType !== "string") return undefined;
  const { errorType, errorMessage = "", stack, stackTrace = stack, ...rest } = value as Fields;
  const error = { type: errorType as string, message: plainText(errorMessage), ...rest };
  return Array.isArray(stackTrace) ? { ...error, stack: stackTrace.map(plainText).join("\n") } : error;
}

/** A line of Lambda's text format. */
export function openLambdaText(line: string): Wrapped | undefined {
  const [head, first, stamp, id, last] = LAMBDA_TEXT.exec(line) ?? [];
  const level = shoutedLevel(first ?? last ?? "");
  if (head === undefined || level === undefined) return undefined;
  const [text, time] = [line.slice(head.length), readTime(stamp)];
  // There is no request while the function starts.
  const fields: Fields = id && id !== "undefined" ? { requestId: id } : {};
  const asRecord = (): string => {
    const tab = text.indexOf("\t{");
    const error = tab < 0 ? undefined : runtimeError(parseObject(text.slice(tab + 1)));
    const parts: Parts = error
      ? { message: text.slice(0, tab).trimEnd(), fields: { ...fields, error } }
      : { message: text, fields };
    return lineOf({ time, level, ...parts });
  };
  return { text, time, level, asRecord, envelope: fields };
}

/** In Lambda's JSON format, what was thrown or given to `console` is the message of the runtime's own record. */
export function openLambdaRecord(data: Fields): Wrapped[] | undefined {
  const { timestamp, level, message, ...fields } = data;
  if (message === undefined || data.time !== undefined || shoutedLevel(textOrNothing(level) ?? "") === undefined)
    return undefined;
  const time = readTime(timestamp);
  const error = runtimeError(message);
  if (error !== undefined) {
    return [
      {
        text: lineOf({ time, level: readLevel(level), message: error.message as string, fields: { ...fields, error } }),
      },
    ];
  }
  const text = plainText(message).trimEnd();
  const inner = data.requestId === undefined ? undefined : parseObject(text);
  return inner !== undefined && toRecord(inner, text).hasLevel ? [{ text, time }] : undefined;
}

/** An event of the platform, such as the report of an invocation, or a function's line as an extension gets it. */
export function openLambdaEvent({ time: stamp, type, record }: Fields): Wrapped[] | undefined {
  const time = readTime(stamp);
  if (typeof type !== "string" || record === undefined || Number.isNaN(time)) return undefined;
  if (type === "function" || type === "extension") return [{ text: plainText(record).trimEnd(), time }];
  if (!type.startsWith("platform.") || !isObject(record)) return undefined;
  const level = (record.status ?? "success") === "success" ? "info" : "error";
  return [{ text: lineOf({ time, level, message: type, fields: record as Fields }) }];
}
