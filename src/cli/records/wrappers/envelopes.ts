/* JSON that a platform puts around a line or a record. */

import { isObject } from "../../../core/validate.js";
import { plainText } from "../../../formats/fields.js";
import { parseObject } from "../json.js";
import { readLevel, withoutColor } from "../level-names.js";
import { hasRareHead, layoutOf, OWN_START } from "../recognise.js";
import type { Fields } from "../record.js";
import { spells } from "../spellings.js";
import { readTextFormat } from "../text/formats.js";
import { readTime } from "../time.js";
import { lineOf, toRecord } from "../to-record.js";
import { openCloudWatch, openLambdaEvent, openLambdaRecord, openLambdaText } from "./aws.js";
import { openCloudflare } from "./cloudflare.js";
import { openJournal } from "./journal.js";
import { openList, openLoki } from "./lists.js";
import { openOtlp } from "./otlp.js";
import { firstText, textOrNothing, type Wrapped } from "./wrapped.js";

interface Envelope {
  /** A line with none of these keys is not such an envelope. */
  readonly keys: readonly string[];
  open(data: Fields): Wrapped[] | undefined;
}

const SERVICE_KEYS = "attrs.tag container_name container.name kubernetes.pod_name app_name labels.app".split(" ");

/** Docker's json-file driver, and Fluent Bit, which adds to it. Docker ends only a line's last piece with a newline. */
function openDocker(data: Fields): Wrapped[] | undefined {
  const { log, stream, time, date } = data;
  if (typeof log !== "string" || (stream ?? data.container_name ?? data.kubernetes) === undefined) return undefined;
  const unended = !log.endsWith("\n") && Object.keys(data).every((key) => /^(log|stream|time|attrs)$/.test(key));
  const cut = (data._p ?? data.logtag) === "P" || (unended && parseObject(log) === undefined);
  return [
    {
      text: log.replace(/\r?\n$/, ""),
      time: readTime(time ?? date ?? data["@timestamp"]),
      service: firstText(data, ...SERVICE_KEYS),
      piece: { stream: plainText(stream ?? ""), last: !cut },
    },
  ];
}

const CARRIERS = "message|content|log|line|_raw";
// JSON, Lambda's text, logvine's text or logfmt, in colour or not.
const RECORD_START = /^[\s\x1b{]|^\d{4}-|^(?:time|ts|level)=/;

/** Finds, in the text of a line, a value that `RECORD_START` may match. */
export const CARRIED_RECORD = new RegExp(String.raw`"(?:${CARRIERS})":\s*"(?:[ \\{]|\d{4}-|(?:time|ts|level)=)`, "i");

/**
 * Any other host or shipper is known by a whole record in the place of its text. A level of its own tells only which
 * stream the line was written to. In logvine's layouts a message is never more than a message.
 */
function openShipped(data: Fields, line: string): Wrapped[] | undefined {
  if (data.msg !== undefined || typeof data.level === "number") return undefined;
  const carried = data.message ?? data.log ?? data.line ?? data.Message ?? data.Content ?? data.content ?? data._raw;
  if (typeof carried !== "string" || !RECORD_START.test(carried) || layoutOf(data, line) !== undefined)
    return undefined;
  const text = withoutColor(carried).trim();
  const [outer, parsed] = [toRecord(data, line), parseObject(text)];
  if (outer.hasLevel && (hasRareHead(line) || OWN_START.test(line))) return undefined;
  if (parsed === undefined) {
    if ((openLambdaText(text) ?? readTextFormat(text, true)) === undefined) return undefined;
  } else {
    const inner = toRecord(parsed, text);
    if (!inner.hasLevel || (outer.hasLevel && inner.message === "" && Number.isNaN(inner.time))) return undefined;
  }
  return [{ text, time: outer.time, service: firstText(data, ...SERVICE_KEYS) }];
}

/** A `LogEntry`. The agent has moved the time, the severity and the trace out of the payload, so they go back in. */
function openGoogleCloud(entry: Fields): Wrapped[] | undefined {
  const { jsonPayload, textPayload, protoPayload, httpRequest, trace, spanId, entries } = entry;
  if (Array.isArray(entries)) {
    const opened = entries.map((item) => (isObject(item) ? openGoogleCloud(item) : undefined));
    return opened.length > 0 && opened.every((item) => item !== undefined) ? opened.flat() : undefined;
  }
  if ((jsonPayload ?? textPayload ?? protoPayload ?? (entry.insertId && entry.logName)) === undefined) return undefined;
  const [time, level] = [readTime(entry.timestamp ?? entry.receiveTimestamp), readLevel(entry.severity)];
  const names = ["service_name", "container_name", "function_name", "module_id"];
  const service = firstText(entry, ...names.map((name) => `resource.labels.${name}`));
  const traceId = textOrNothing(trace)?.split("/").at(-1);
  const lifted = JSON.parse(JSON.stringify({ trace_id: traceId, span_id: spanId, httpRequest, protoPayload }));
  if (!isObject(jsonPayload)) {
    const message = plainText(textPayload ?? "");
    const asRecord = (): string => lineOf({ time, level, message, fields: lifted });
    return [{ text: message || asRecord(), time, level, service, envelope: entry, asRecord }];
  }
  // An entry has a severity whether or not its logger gave the agent one, so the payload's own is better.
  const own = toRecord(jsonPayload, "");
  const head = {
    time: Number.isNaN(own.time) ? entry.timestamp : undefined,
    severity: own.hasLevel ? undefined : entry.severity,
  };
  return [{ text: JSON.stringify({ ...head, ...jsonPayload, ...lifted }), time, service, envelope: entry }];
}

const ENVELOPES: readonly Envelope[] = [
  { keys: ["log"], open: openDocker },
  { keys: ["ingestionTime", "logStreamName", "logEvents", "events", "results", "@message"], open: openCloudWatch },
  { keys: ["record"], open: openLambdaEvent },
  { keys: ["__REALTIME_TIMESTAMP", "__CURSOR"], open: openJournal },
  { keys: ["jsonPayload", "textPayload", "protoPayload", "insertId", "entries"], open: openGoogleCloud },
  { keys: ["resourceLogs"], open: openOtlp },
  { keys: ["exceptions", "Exceptions"], open: openCloudflare },
  { keys: ["data", "streams"], open: openLoki },
];

/** Finds the text of a key that an envelope has. */
export const ENVELOPE_KEY = new RegExp(
  `"(?:${ENVELOPES.flatMap(({ keys }) => keys).join("|")}|requestId|errorType|columns|labels)"`,
);

/** What an envelope holds, or undefined for anything else. */
export function openEnvelope(data: Fields, line: string): Wrapped[] | undefined {
  if (data.level !== undefined) {
    const lambda = data.timestamp !== undefined && (data.requestId !== undefined || isObject(data.message));
    return (lambda ? openLambdaRecord(data) : undefined) ?? openShipped(data, line);
  }
  // A logger's own line may have fields of any name.
  if (data.msg !== undefined || (data.message !== undefined && (data.severity ?? data["log.level"]) !== undefined))
    return openShipped(data, line);
  if (hasRareHead(line) && toRecord(data, line).hasLevel) return undefined;
  for (const { keys, open } of ENVELOPES) {
    const opened = keys.some((key) => key in data) ? open(data) : undefined;
    if (opened !== undefined) return opened;
  }
  return openShipped(data, line) ?? (isResponse(data) ? openList(data) : undefined);
}

/** Whether an object has something nested, and no message or level of its own. */
function isResponse(data: Fields): boolean {
  const isOwn = (key: string): boolean =>
    typeof data[key] !== "object" && key !== "status" && (spells(key, "message") || spells(key, "level"));
  const keys = Object.keys(data);
  return !keys.some(isOwn) && keys.some((key) => typeof data[key] === "object") && toRecord(data, "").message === "";
}
