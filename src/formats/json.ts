import type { LogEvent, LogFormat } from "../core/event.js";
import { toJsonText } from "../core/text.js";
import { setKey } from "../values/json.js";
import { HEAD_KEYS } from "../values/keys.js";
import { locationFields, renamedFields } from "./fields.js";
import { isoTime } from "./time.js";

function isReserved(name: string): boolean {
  return HEAD_KEYS.includes(name) || name === "error";
}

function fieldsOf(event: LogEvent): object {
  const { metadata } = event;
  if (event.location === undefined && !Object.keys(metadata).some(isReserved)) return metadata;
  const fields = {};
  for (const [name, value] of [...renamedFields(event, isReserved), ...locationFields(event)])
    setKey(fields, name, value);
  return fields;
}

/** The definition of the line. `json-bytes.ts` writes the same bytes without an event. */
export function formatJson(event: LogEvent): string {
  let line = `{"time":"${isoTime(event.time)}","level":"${event.level}","message":${toJsonText(event.message)}`;
  if (event.label !== undefined) line += `,"label":${toJsonText(event.label)}`;
  if (event.source !== undefined) line += `,"source":${toJsonText(event.source)}`;
  const fields = toJsonText(fieldsOf(event));
  if (fields !== "{}") line += `,${fields.slice(1, -1)}`;
  if (event.error !== undefined) line += `,"error":${toJsonText(event.error)}`;
  return `${line}}`;
}

/** One JSON object a line: `time`, `level`, `message`, `label`, `source`, the fields, then `error`. */
export function jsonFormat(): LogFormat {
  return formatJson;
}
