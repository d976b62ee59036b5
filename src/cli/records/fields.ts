import type { JsonValue } from "../../core/event.js";
import { keysOf, renamingsOf } from "./dialects.js";
import { find } from "./json.js";
import { type Fields, type LogRecord, originOf } from "./record.js";
import { foreignReader, isId, pathIn } from "./requests.js";

/** Where pino-http, Fastify, bunyan and winston's users keep what logvine has under these names. */
const ALIASES = new Map<string, readonly string[]>([
  ["request.id", ["reqId", "req.id", "req_id", "requestId", "request_id"]],
  ["http.request.method", ["req.method"]],
  ["http.response.status_code", ["res.statusCode"]],
  ["duration_ms", ["responseTime", "durationMs"]],
  ["trace_id", ["traceId", "trace.id", "TraceId", "@tr"]],
]);

/** The key for the service or file that a line came from. */
export const ORIGIN = "@origin";

export type Reader = (record: LogRecord) => JsonValue | undefined;

/** As `find`, for one path. Most lines lack it, and its first steps say so sooner. */
function finder(path: string): (data: Fields) => JsonValue | undefined {
  const steps = [...path.matchAll(/\./g)].map(({ index }) => path.slice(0, index));
  return (data) => {
    if (Object.hasOwn(data, path)) return data[path];
    for (const step of steps) if (step in data) return find(data, path);
    return undefined;
  };
}

/** Reads a key under logvine's name for it, or under the name that the line itself uses. */
export function reader(key: string): Reader {
  if (key === "message" || key === "label" || key === "level") return (record) => record[key];
  if (key === "source") return ({ source, data }) => source ?? data.source;
  if (key === ORIGIN) return (record) => originOf(record) ?? record.data[key];
  if (key === "error" || key.startsWith("error.")) return ({ error, data }) => find({ error }, key) ?? find(data, key);
  const finders = [key, ...(ALIASES.get(key) ?? [])].map(finder);
  const foreign = foreignReader(key);
  function read(data: Fields): JsonValue | undefined {
    let value: JsonValue | undefined;
    for (const findIn of finders) if (value === undefined) value = findIn(data);
    if (value === undefined && key === "url.path" && data.req !== undefined) {
      const url = find(data, "req.url");
      if (typeof url === "string") return pathIn(url) ?? url.split("?", 1)[0];
    }
    // A duration may be written with its unit.
    const unread = value === undefined || (key === "duration_ms" && typeof value === "string");
    return unread ? (foreign?.(data) ?? value) : value;
  }
  return ({ data, envelope }) => {
    const value = read(data);
    if (value !== undefined || envelope === undefined) return value;
    return isId(key) ? read(envelope) : find(envelope, key);
  };
}

/** Where in a line `reader` may get its value: as it is written under `paths`, or worked out from `origins`. */
export function placesOf(key: string): { paths: readonly string[]; origins: string[] } {
  if (key === "error" || key.startsWith("error.")) {
    const others = ["Error", "Err", "ERROR", "ERR", "EXCEPTION", "error\\.type"];
    return { paths: [key], origins: [...keysOf("error"), ...keysOf("stack"), ...others] };
  }
  if (key === "url.path") return { paths: [key], origins: ["url"] };
  if (key === "message" || key === "label" || key === "source") return { paths: keysOf(key), origins: [] };
  // Every spelling of an id ends in one of these.
  const endings = isId(key) ? ["id", "Id", "ID"] : [];
  return { paths: [key, ...(ALIASES.get(key) ?? []), ...endings], origins: renamingsOf(key) };
}

/** Reads an id or a name. */
export function textReader(key: string): (record: LogRecord) => string | undefined {
  const read = reader(key);
  return (record) => {
    const value = read(record);
    return typeof value === "number" ? String(value) : typeof value === "string" && value !== "" ? value : undefined;
  };
}

export const traceIdOf = textReader("trace_id");
export const requestIdOf = textReader("request.id");
