import { isObject } from "../../core/validate.js";
import { UsageError } from "./failure.js";

const UTC = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d+Z$/;
const DATE_AND_TIME =
  /^(\d{4})[-/](\d\d)[-/](\d\d)(?:[T ](\d\d?):(\d\d)(?::(\d\d)(?:[.,:](\d+))?)? ?(Z|UTC|[+-]\d\d(?::?\d\d)?)?(?:(?<=[+-]\d{4}) [A-Z]{3,5})?)?$/i;
// As in mail and HTTP headers, and in access logs.
const NAMED_MONTH = /^(?:[A-Z][a-z]{2}, )?(\d\d?)[ /]([A-Z][a-z]{2})[ /](\d{4})[ :](.+)$/;
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const LATEST = 8.64e15;

const UNITS: Readonly<Record<string, number>> = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 };

/** Seconds, milliseconds, microseconds or nanoseconds: from 1973 on, their ranges do not overlap. */
function fromEpoch(count: number): number {
  const time = count < 1e11 ? count * 1000 : count < 1e14 ? count : count < 1e17 ? count / 1e3 : count / 1e6;
  return count >= 1e8 && time <= LATEST ? Math.floor(time + 0.001) : Number.NaN;
}

function yearFirst(text: string): string {
  // With dots, the day always comes first.
  if (text[2] === ".") return text.replace(/^(\d\d)\.(\d\d)\.(\d{4})/, "$3-$2-$1");
  const [, day, month = "", year, rest = ""] = NAMED_MONTH.exec(text) ?? [];
  if (day === undefined) return text;
  const number = String(MONTHS.indexOf(month) + 1);
  return `${year}-${number.padStart(2, "0")}-${day.padStart(2, "0")} ${rest.replace("GMT", "UTC")}`;
}

/** The seconds and nanoseconds of Protocol Buffers and of Java's `Instant`. */
function fromParts({ seconds, epochSecond, nanos, nanoOfSecond }: Record<string, unknown>): number {
  const [whole, part] = [seconds ?? epochSecond, nanos ?? nanoOfSecond ?? 0];
  if (typeof whole === "object" || typeof part !== "number" || Math.abs(part) >= 1e9) return Number.NaN;
  return fromEpoch(Number(whole) * 1000 + Math.floor(part / 1e6));
}

function fromText(text: string): number {
  const match = DATE_AND_TIME.exec(yearFirst(text));
  if (match === null) return /^\d+(\.\d+)?$/.test(text) ? fromEpoch(Number(text)) : Number.NaN;
  const [, year, month, day, hour = "0", minute = "00", second = "00", fraction = "", zone = ""] = match;
  // Date.parse would roll the 30th of February over into March.
  if (Number(day) > new Date(Date.UTC(Number(year), Number(month), 0)).getUTCDate()) return Number.NaN;
  const offset = /^[+-]/.test(zone) ? `${zone.slice(0, 3)}:${zone.length > 3 ? zone.slice(-2) : "00"}` : zone && "Z";
  const clock = `${hour.padStart(2, "0")}:${minute}:${second}.${fraction.padEnd(3, "0").slice(0, 3)}`;
  return Date.parse(`${year}-${month}-${day}T${clock}${offset}`);
}

const minute = { text: "none", time: 0 };

/** `Date.parse` is slow, and most records are in the minute of the one before. */
function fromUtc(text: string): number {
  const digit = (index: number): number => text.charCodeAt(index) - 48;
  if (text.length !== 24 || digit(17) > 5) return Date.parse(text);
  const past = digit(17) * 10_000 + digit(18) * 1000 + digit(20) * 100 + digit(21) * 10 + digit(22);
  if (text.startsWith(minute.text)) return minute.time + past;
  const time = Date.parse(text);
  if (!Number.isNaN(time)) Object.assign(minute, { text: text.slice(0, 17), time: time - past });
  return time;
}

/** Milliseconds since the epoch, or NaN. Text with no zone is local. A date such as 01/02/2026 is never guessed. */
export function readTime(value: unknown): number {
  if (typeof value === "string") return UTC.test(value) ? fromUtc(value) : fromText(value.trim());
  return typeof value === "number" ? fromEpoch(value) : isObject(value) ? fromParts(value) : Number.NaN;
}

let utc = false;

/** From now on, "local" means UTC. For the page: a browser's zone cannot be set. */
export function showUtc(): void {
  utc = true;
}

/** The milliseconds by which local time is behind UTC. */
export function offsetAt(time: number): number {
  return utc ? 0 : new Date(time).getTimezoneOffset() * 60_000;
}

/** The local date, as 2026-12-20. */
export function localDate(time: number): string {
  return localText(time).slice(0, -13);
}

/** The local date and time, as 2026-12-20 10:15:02.114. */
export function localText(time: number): string {
  const shifted = new Date(time - offsetAt(time));
  return Number.isNaN(shifted.getTime()) ? "" : shifted.toISOString().slice(0, -1).replace("T", " ");
}

export function isoText(time: number): string | null {
  return Number.isFinite(time) ? new Date(time).toISOString() : null;
}

/** The time of day to the second, after the month and day if the period has several days. */
export function clockText(time: number, [from, to]: readonly [number, number]): string {
  return localText(time).slice(localDate(from) === localDate(to) ? 11 : 5, -4) || "-";
}

/** The milliseconds in a text such as 15m, or NaN. */
export function readDuration(text: string): number {
  const [, count, unit = ""] = /^(\d+(?:\.\d+)?) ?([smhdw])$/.exec(text) ?? [];
  return Number(count) * (UNITS[unit] ?? Number.NaN);
}

/** A time as a person types it: what `readTime` reads, a time of today, or an age such as 15m. */
export function parseMoment(text: string, place: string, now = Date.now()): number {
  const age = readDuration(text);
  if (!Number.isNaN(age)) return now - age;
  const time = readTime(/^\d\d?:\d\d/.test(text) ? `${localDate(now)} ${text}` : text);
  if (!Number.isNaN(time)) return time;
  throw new UsageError(
    `cannot read the time "${text}" in ${place}; use 2026-12-20T10:15:00Z, 2026-12-20, 10:15, or an age such as 30s, 15m, 2h or 7d`,
  );
}
