import type { JsonValue, LogError } from "../../core/event.js";
import { setKey } from "../../core/json.js";
import { type Level, severityOf } from "../../core/levels.js";
import { isObject } from "../../core/validate.js";
import { DEFAULT, type Dialect, PATHS, PINO } from "./dialects.js";
import { errorFromStack, gatherError, isError, readError } from "./errors.js";
import { find, firstValue } from "./json.js";
import { levelOfPriority, readLevel, withoutColor } from "./level-names.js";
import { dialectOf, layoutOf } from "./recognise.js";
import type { Fields, LogRecord } from "./record.js";
import { type Candidate, member, seek } from "./spellings.js";
import { readTime } from "./time.js";

const asText = (value: JsonValue): string | undefined => (typeof value === "string" ? value : undefined);
const asMessage = (value: JsonValue): string =>
  typeof value === "string" ? withoutColor(value) : JSON.stringify(value);
const asError = (value: JsonValue, key: string): LogError | undefined =>
  isError(value, key) ? readError(value) : undefined;

function asTime(value: JsonValue): number | undefined {
  const time = readTime(value);
  return Number.isNaN(time) ? undefined : time;
}

/** A name such as `TimeUTC` gives the zone that its value lacks. */
function soughtTime({ value, name }: Candidate): number | undefined {
  return (name.endsWith("utc") && typeof value === "string" ? asTime(`${value}Z`) : undefined) ?? asTime(value);
}

/** Away from the usual keys, a number or a letter is more likely some other kind of level. */
function soughtLevel({ value, name, holder }: Candidate, timed: boolean): Level | undefined {
  const word = isObject(value) ? member(value, "name", "label", "levelstr", "text", "value") : value;
  if (typeof word !== "string" || !/^\D{3}/.test(word)) return undefined;
  // Datadog's word for the level is also that for the result of anything.
  if (name === "status" && (!timed || holder !== "" || /^success$/i.test(word))) return undefined;
  return readLevel(word);
}

const soughtMessage = ({ value, holder }: Candidate): string | undefined =>
  holder === "" && typeof value === "string" ? withoutColor(value) : undefined;

function soughtError({ value, name }: Candidate): LogError | undefined {
  const described = typeof value === "string" || (isObject(value) && typeof value.message === "string");
  return described ? asError(value, name) : undefined;
}

/** Reads a part from the first of its keys that holds one, and notes that key in `used`. */
function take<Value>(
  data: Fields,
  keys: readonly string[],
  read: (value: JsonValue, key: string) => Value | undefined,
  used: string[],
): Value | undefined {
  for (const key of keys) {
    const value = data[key] ?? (PATHS.has(key) ? find(data, key) : undefined);
    const part = value === undefined || value === null ? undefined : read(value, key);
    if (part === undefined) continue;
    used.push(key);
    return part;
  }
  return undefined;
}

/** The fields without the member at a path, and without any object that this leaves empty. */
export function without(fields: Fields, path: string): Fields {
  const rest: Fields = {};
  for (const [key, value] of Object.entries(fields)) {
    const below = path.startsWith(`${key}.`) && isObject(value) && Object.keys(value).length > 0;
    const left = below ? without(value, path.slice(key.length + 1)) : value;
    if (key !== path && !(below && Object.keys(left as Fields).length === 0)) setKey(rest, key, left);
  }
  return rest;
}

/** A field that a layout renamed gets logvine's name back. Google Cloud puts its project before the trace id. */
function restore(fields: Fields, names: ReadonlyMap<string, string>): Fields {
  if (!Object.keys(fields).some((key) => names.has(key))) return fields;
  const restored: Fields = {};
  for (const [key, value] of Object.entries(fields)) {
    const name = names.get(key);
    if (name === undefined || Object.hasOwn(fields, name)) setKey(restored, key, value);
    else restored[name] = typeof value === "string" ? value.replace(/^projects\/[^/]+\/traces\//, "") : value;
  }
  return restored;
}

/** Serilog leaves out its usual level, GELF counts as syslog does, and Python's 10 is pino's 20. */
function impliedLevel(data: Fields): Level | undefined {
  if (data.short_message !== undefined) return levelOfPriority(data.level);
  if (typeof data.levelno === "number") return readLevel(data.levelno + 10);
  return data["@t"] !== undefined && data["@l"] === undefined ? "info" : undefined;
}

/** pino, zap and slog write a field named `level` or `time` after their own, and a JSON parser keeps the last. */
function withOwnHead(data: Fields, line: string): Fields {
  let own = data;
  const level = firstValue(line, '"level":');
  if (level !== undefined && level !== data.level && readLevel(level) !== undefined) own = { ...own, level };
  const time = firstValue(line, '"time":');
  return time !== undefined && time !== data.time && asTime(time) !== undefined ? { ...own, time } : own;
}

function errorOf(data: Fields, { places }: Dialect, used: string[]): LogError | undefined {
  const error = take(data, places.error, asError, used);
  // A blocked event loop has a stack, and no error.
  if (error === undefined) return "blocked_ms" in data ? undefined : take(data, places.stack, errorFromStack, used);
  // Google Cloud's layout, and Python's and Java's loggers, keep the stack beside the error.
  const stack = isObject(error) && error.stack === undefined ? take(data, places.stack, asText, used) : undefined;
  return stack === undefined ? error : { ...error, stack };
}

/** Reads a JSON line of any logger. A key that cannot be understood stays a field. */
class JsonRecord implements LogRecord {
  line: string;
  position: number;
  time: number;
  readonly data: Fields;
  readonly level: Level;
  readonly hasLevel: boolean;
  readonly message: string;
  readonly label: string | undefined;
  readonly source: string | undefined;
  readonly error: LogError | undefined;
  /** The keys that its parts were read from. */
  readonly #used: string[];
  #metadata: Fields | undefined;

  constructor(data: Fields, line: string) {
    const layout = layoutOf(data, line);
    const own = layout === undefined ? withOwnHead(data, line) : data;
    const dialect = layout ?? (own === data ? undefined : layoutOf(own, line)) ?? dialectOf(own, line);
    const { places, names } = dialect;
    const used = dialect.constants.slice();
    this.line = line;
    this.data = data;
    const sought: string[] = [];
    const time = take(own, places.time, asTime, used) ?? seek(own, "time", soughtTime, sought);
    this.position = this.time = time ?? Number.NaN;
    const level =
      take(own, places.level, readLevel, used) ??
      impliedLevel(own) ??
      seek(own, "level", (candidate) => soughtLevel(candidate, time !== undefined), sought);
    this.level = level ?? "info";
    this.hasLevel = level !== undefined;
    this.message =
      take(own, places.message, asMessage, used) ??
      (dialect === PINO ? undefined : seek(own, "message", soughtMessage, sought)) ??
      "";
    this.label = take(own, places.label, asText, used);
    this.source = take(own, places.source, asText, used);
    this.error = errorOf(own, dialect, used);
    if (this.error === undefined && dialect !== DEFAULT && severityOf(this.level) >= severityOf("warning")) {
      this.error = seek(own, "error", soughtError, sought);
    }
    for (const path of sought) used.push(path);
    // bunyan's version of its format.
    if (own.v === 0 && typeof own.level === "number") used.push("v");
    this.#used = own === data ? used : used.filter((key) => own[key] === data[key]);
    if (names === undefined && sought.length === 0) return;

    let fields = this.metadata;
    for (const key of used) if (!Object.hasOwn(data, key)) fields = without(fields, key);
    this.#metadata = names === undefined ? fields : restore(fields, names);
    if (this.#metadata !== fields) this.data = { ...this.#metadata, ...data };
    this.error ??= gatherError(this.#metadata, "error.");
  }

  /** Worked out on demand, as filters and statistics never need it. */
  get metadata(): Fields {
    if (this.#metadata !== undefined) return this.#metadata;
    const fields: Fields = {};
    for (const key in this.data) if (!this.#used.includes(key)) setKey(fields, key, this.data[key] as JsonValue);
    this.#metadata = fields;
    return fields;
  }
}

export function toRecord(data: Fields, line: string): LogRecord {
  return new JsonRecord(data, line);
}

/** A record that was not stored as a JSON line of its own, under logvine's keys. */
export interface Parts {
  readonly time?: number | undefined;
  readonly level?: JsonValue | undefined;
  readonly message: string;
  readonly label?: JsonValue | undefined;
  readonly source?: JsonValue | undefined;
  /** It may hold an error, spread over `error.type`, `error.message` and so on. */
  readonly fields?: Fields | undefined;
}

export function lineOf({ time, level, message, label, source, fields = {} }: Parts): string {
  const iso = Number.isFinite(time) ? new Date(time as number).toISOString() : undefined;
  const line: Record<string, JsonValue | undefined> = { time: iso, level, message, label, source };
  const rest = { ...fields };
  const error = rest.error === undefined ? gatherError(rest, "error.") : undefined;
  for (const [key, value] of Object.entries(rest)) {
    setKey(line as Fields, Object.hasOwn(line, key) && line[key] !== undefined ? `fields.${key}` : key, value);
  }
  if (error !== undefined) line.error = error as Fields;
  return JSON.stringify(line);
}
