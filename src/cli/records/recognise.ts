/* Which dialect a JSON line is in. */

import type { JsonValue } from "../../core/event.js";
import { isObject } from "../../core/validate.js";
import { DEFAULT, type Dialect, EVERY_KEY, FOREIGN, OWN, PINO, type Places, TOLD, USUAL } from "./dialects.js";
import { readLevel } from "./level-names.js";
import type { Fields } from "./record.js";
import { readTime } from "./time.js";

const HEAD = /^\{"([^"]+)":(?:"\d{4}-[^"]+"|\d{13}),"([^"]+)":[^,]+,"([^"]+)":/;
const COMMON_HEAD = /^\{"(?:time|ts|@?timestamp)":[^,]+,"(?:level|severity|log\.level)":/;
const PLAINLY_A_LEVEL = /^(?:trace|debug|info|notice|warn|warning|error|critical|fatal)$/i;
const USUAL_KEYS = new Set(Object.values(USUAL).flat());

/** How the lines of logvine and of pino begin. Such a line is never an envelope. */
export const OWN_START = /^\{"(?:time":"[^"]*","level":"[a-z]|level":\d)/;

const MOST_SHAPES = 1000;
const rootOf = (key: string): string => key.split(".", 1)[0] as string;
const RENAMED = [...(FOREIGN.names?.keys() ?? []), "error.type"];

/** A character for each key that has a say in how a line is read. */
const CODES = new Map(
  [...EVERY_KEY, ...EVERY_KEY.map(rootOf), ...TOLD.map(({ sign }) => sign), ...RENAMED].map((key, index) => [
    key,
    String.fromCharCode(index),
  ]),
);
const shapes = new Map<string, Dialect>();

/** The usual keys, cut down to those that lines of this shape have: to look for them all doubles a line's cost. */
function foreignDialect(data: Fields, numbered: boolean): Dialect {
  let shape = numbered ? "n" : "s";
  for (const key in data) shape += CODES.get(key) ?? "";
  const known = shapes.get(shape);
  if (known !== undefined) return known;
  const has = (key: string): boolean => Object.hasOwn(data, key);
  const told = TOLD.find(({ sign }) => has(sign));
  const { places, constants, names } = (numbered ? told?.numbered : told?.named) ?? FOREIGN;
  const present = Object.entries(places).map(
    ([part, keys]) => [part, keys.filter((key) => has(key) || has(rootOf(key)))] as const,
  );
  const flat = !RENAMED.some(has) && present.every(([, keys]) => keys.every(has));
  const dialect = {
    places: Object.fromEntries<readonly string[]>(present) as Places,
    constants,
    names: flat ? undefined : names,
  };
  if (shapes.size === MOST_SHAPES) shapes.clear();
  shapes.set(shape, dialect);
  return dialect;
}

/** Whether a line may have keys that only their position explains. */
export function hasRareHead(line: string): boolean {
  return HEAD.test(line) && !COMMON_HEAD.test(line);
}

/** Under any `keys`, `jsonFormat()` begins with the time, the level and the message, and ends with the error. */
function byPosition(data: Fields, line: string, dialect: Dialect): Dialect | undefined {
  const [, time, level = "", third = ""] = HEAD.exec(line) ?? [];
  if (time === undefined || Number.isNaN(readTime(data[time]))) return undefined;
  const { places } = dialect;
  if (readLevel(data[level]) === undefined) return undefined;
  if (!places.level.includes(level) && !PLAINLY_A_LEVEL.test(String(data[level]))) return undefined;
  const head = { ...places, time: [time], level: [level] };
  if (places.message.includes(third)) head.message = [third, ...places.message];
  if (!USUAL_KEYS.has(time) || !USUAL_KEYS.has(level)) {
    if (!USUAL_KEYS.has(third) && typeof data[third] === "string") head.message = ["message", "msg", third];
    const [last, value] = Object.entries(data).at(-1) as [string, JsonValue];
    if (isObject(value) && "type" in value && "message" in value) head.error = [...places.error, last];
  }
  return { ...dialect, places: head };
}

function spells(text: string | undefined, value: JsonValue | undefined): boolean {
  return value === (typeof value === "number" ? Number(text) : text);
}

/** The layout that a line begins like, unless a later key has replaced its time or level. */
export function layoutOf(data: Fields, line: string): Dialect | undefined {
  for (const dialect of OWN) {
    const head = dialect.head.exec(line);
    if (head === null || !dialect.fits(data)) continue;
    const keys = dialect.headKeys;
    if (spells(head[1], data[keys[0]]) && spells(head[2], data[keys[1]])) return dialect;
  }
  return undefined;
}

/** For a line that begins like no layout. */
export function dialectOf(data: Fields, line: string): Dialect {
  const numbered = typeof data.level === "number";
  const scaled = (data.levelname ?? data.level_name) !== undefined;
  // bunyan, and pino with other times or levels.
  const likePino = numbered && (PINO.head.test(line) || (!scaled && (data.msg ?? data.pid) !== undefined));
  const usual = likePino ? PINO : foreignDialect(data, numbered);
  // A tool such as jq may have put the keys of logvine's own line in another order.
  return byPosition(data, line, usual) ?? (DEFAULT.fits(data) ? DEFAULT : usual);
}
