/* A request's id, method, path, status and duration, as loggers and hosts other than logvine write them. */

import type { JsonValue } from "../../core/event.js";
import type { Fields } from "./record.js";
import { type Candidate, candidatesIn, keyPattern, type Sought, seek } from "./spellings.js";

const METHOD = "http.request.method";
const METHODS = /^(?:GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS|CONNECT|TRACE|QUERY)$/i;
const TIMED = /^(\d+(?:\.\d+)?) ?(ns|[uµμ]s|ms|s)?$/;
const MILLISECONDS: Readonly<Record<string, number>> = { ns: 1e-6, us: 1e-3, µs: 1e-3, μs: 1e-3, ms: 1, s: 1000 };
/** The names whose bare numbers are not milliseconds. The first is nginx's, and the last that of ECS. */
const UNITS = new Map(
  Object.entries({
    requesttime: "s",
    durations: "s",
    durationseconds: "s",
    durationus: "us",
    durationns: "ns",
    eventduration: "ns",
  }),
);

/** Of a path, a whole URL, or one without its scheme. */
export function pathIn(url: JsonValue | undefined): string | undefined {
  const match = typeof url === "string" ? /^(?:\w+:\/\/[^/?#]*|[\w-]+\.[\w.:-]+(?=\/)|(?=\/))([^?#]*)/.exec(url) : null;
  return match === null ? undefined : match[1] || "/";
}

function asDuration({ value, name, holder }: Candidate): number | undefined {
  const [, digits, written] = typeof value === "string" ? (TIMED.exec(value) ?? []) : [];
  const count = typeof value === "number" ? value : Number(digits);
  const unit = written ?? UNITS.get(holder + name) ?? UNITS.get(name) ?? "ms";
  return count >= 0 ? Number((count * (MILLISECONDS[unit] as number)).toPrecision(12)) : undefined;
}

type Read = (candidate: Candidate) => JsonValue | undefined;

const asId: Read = ({ value }) =>
  typeof value === "number" || (typeof value === "string" && value.length > 1) ? value : undefined;
const asMethod: Read = ({ value }) =>
  typeof value === "string" && METHODS.test(value) ? value.toUpperCase() : undefined;

/** Names such as `path` and `status` are common, so they are a request's only beside an HTTP method. */
const BESIDE_METHOD = new Map<string, Read>([
  [METHOD, asMethod],
  ["url.path", ({ value }) => pathIn(value)],
  [
    "http.response.status_code",
    ({ value }) => (typeof value !== "object" && /^[1-5]\d\d$/.test(String(value)) ? Number(value) : undefined),
  ],
  ["duration_ms", asDuration],
]);

export function isId(key: string): key is "request.id" | "trace_id" {
  return key === "request.id" || key === "trace_id";
}

/** A line that has logvine's own name for the method has its names for the rest too. */
function hasForeignMethod(data: Fields): boolean {
  if (METHOD in data || seek(data, METHOD, asMethod) === undefined) return false;
  return !candidatesIn(data).some(({ path }) => path.endsWith(`.${METHOD}`));
}

/** Reads one of logvine's keys from a line that spells it otherwise. Undefined for a key that has no other spellings. */
export function foreignReader(key: string): ((data: Fields) => JsonValue | undefined) | undefined {
  if (isId(key)) return (data) => ("request.id" in data ? undefined : seek(data, key, asId));
  const read = BESIDE_METHOD.get(key);
  return read && ((data) => (hasForeignMethod(data) ? seek(data, key as Sought, read) : undefined));
}

/** Whether `foreignReader` may work a value out of a line, so that its text does not show the value. */
export function foreignSign(key: string): ((line: string) => boolean) | undefined {
  if (!BESIDE_METHOD.has(key)) return undefined;
  const named = new RegExp(keyPattern(key as Sought), "i");
  return (line) => {
    const at = line.indexOf('hod"');
    const foreign = at < 0 ? line.includes('HOD"') : !line.startsWith(`"${METHOD}"`, at + 2 - METHOD.length);
    return foreign && named.test(line);
  };
}
