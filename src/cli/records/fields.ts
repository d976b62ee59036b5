import type { JsonValue } from "../../core/event.js";
import type { Fields, LogRecord } from "./record.js";

/** Where pino-http, Fastify, bunyan and winston's users keep what logvine has under these names. */
const ALIASES = new Map<string, readonly string[]>([
  ["request.id", ["reqId", "req.id", "req_id", "requestId", "request_id"]],
  ["http.request.method", ["req.method"]],
  ["http.response.status_code", ["res.statusCode"]],
  ["duration_ms", ["responseTime", "durationMs"]],
  ["trace_id", ["traceId", "trace.id"]],
]);

/** The other keys that `toRecord` reads these from. */
const HEAD_ALIASES = new Map([
  ["level", ["severity"]],
  ["message", ["msg"]],
  ["label", ["name"]],
]);

export type Reader = (record: LogRecord) => JsonValue | undefined;

/** Follows a path in which any dot may be part of a key or a step into a container. */
function find(container: unknown, path: string): JsonValue | undefined {
  if (typeof container !== "object" || container === null) return undefined;
  if (Object.hasOwn(container, path)) return (container as Fields)[path];
  for (let dot = path.indexOf("."); dot >= 0; dot = path.indexOf(".", dot + 1)) {
    const key = path.slice(0, dot);
    const found = Object.hasOwn(container, key) ? find((container as Fields)[key], path.slice(dot + 1)) : undefined;
    if (found !== undefined) return found;
  }
  return undefined;
}

/** Reads a key under logvine's name for it, or under the name that the line itself uses. */
export function reader(key: string): Reader {
  if (key === "message" || key === "label" || key === "level") return (record) => record[key];
  if (key === "error" || key.startsWith("error.")) return ({ error, data }) => find({ error }, key) ?? find(data, key);
  if (key === "url.path") {
    return ({ data }) => {
      const url = data.req === undefined ? undefined : find(data, "req.url");
      return find(data, key) ?? (typeof url === "string" ? url.split("?", 1)[0] : undefined);
    };
  }
  const aliases = ALIASES.get(key) ?? [];
  // Most lines have no alias, and its first step says so sooner than `find` does.
  const steps = aliases.map((alias) => alias.split(".", 1)[0] as string);
  return ({ data }) => {
    let value = find(data, key);
    for (let index = 0; value === undefined && index < aliases.length; index++) {
      const alias = aliases[index] as string;
      if (alias in data || (steps[index] as string) in data) value = find(data, alias);
    }
    return value;
  };
}

/** Where in a line `reader` may get its value: as it is written under `paths`, or worked out from `origins`. */
export function placesOf(key: string): { paths: string[]; origins: string[] } {
  if (key === "error" || key.startsWith("error.")) return { paths: [key], origins: ["error", "err", "stack"] };
  if (key === "url.path") return { paths: [key], origins: ["url"] };
  return { paths: [key, ...(HEAD_ALIASES.get(key) ?? ALIASES.get(key) ?? [])], origins: [] };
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
