import type { JsonValue } from "../../core/event.js";
import { LEVELS, type Level } from "../../core/levels.js";
import { ORIGIN, placesOf } from "./fields.js";
import { firstValue, scalarAt } from "./json.js";
import { readLevel } from "./level-names.js";
import { foreignSign } from "./requests.js";
import { keyPattern } from "./spellings.js";

export type Shortcut = (line: string) => boolean;

/**
 * Returns a test that rules a JSON line out without parsing it, which is several times faster.
 *
 * Wherever the key's value is, the last word of the key comes just before it. So the test looks at the value
 * after each such word, and rules the line out only when none fits. It gives up on a container, and on any line
 * with an escape, which could spell the key or the value another way.
 */
export function shortcut(key: string, fits: (value: JsonValue) => boolean): Shortcut | undefined {
  const { paths, origins } = placesOf(key);
  const words = paths.map((path) => path.slice(path.lastIndexOf(".") + 1));
  // A line with no message has the empty one.
  if (key === ORIGIN || (key === "message" && fits(""))) return undefined;
  // An index into an array, or its length, is not written in the line.
  if (!words.every((word) => /^(?!\d+$|length$)[\w@-]+$/.test(word))) return undefined;
  const endings = [...new Set(words)].filter((word) => !words.some((other) => other !== word && word.endsWith(other)));
  const named = `(?:${endings.join("|")})"`;
  const beforeValue =
    key === "message"
      ? new RegExp(`(?:${named}|${keyPattern(key)})\\s*:\\s*`, "gi")
      : new RegExp(`${named}\\s*:\\s*`, "g");
  const isForeign = foreignSign(key);
  const origin = origins.length === 0 ? undefined : new RegExp(`(?:${origins.join("|")})"\\s*:`);

  return (line) => {
    if (line.includes("\\")) return false;
    if (origin?.test(line)) return false;
    beforeValue.lastIndex = 0;
    while (beforeValue.test(line)) {
      const value = scalarAt(line, beforeValue.lastIndex);
      if (value === undefined || fits(value)) return false;
    }
    return !isForeign?.(line);
  };
}

/** The same for `!=`: rules out a line with no nested object that has the key once, with an equal value. */
export function inverseShortcut(key: string, equals: (value: JsonValue) => boolean): Shortcut | undefined {
  if (!/^[\w.@-]+$/.test(key) || /^(message|label|source|error|@origin)\b/.test(key)) return undefined;
  const name = `"${key}"`;
  return (line) => {
    const at = line.indexOf(name);
    const start = at + name.length + 1;
    if (at < 0 || line[start - 1] !== ":" || line[start] === " " || line.includes("\\")) return false;
    if (line.includes("{", 1) || line.includes(name, start)) return false;
    const value = scalarAt(line, start);
    return value !== undefined && equals(value) && !(key === "duration_ms" && typeof value === "string");
  };
}

const OTHER_HEAD = /^\{"[^"]+":[^,]+,"(?:severity|log\.level)":/;
const OTHER_SCALE = /^(?!\{"level":\d+,"time":\d).*"level_?name"/s;

/** Rules out a line whose own `level` does not fit, unless another key has the better claim. */
export function levelShortcut(fits: (level: Level) => boolean): Shortcut {
  const unfit = LEVELS.filter((level) => !fits(level));
  const ownLine = new RegExp(`^\\{"time":"[^"]+","level":(?:${unfit.map((level) => `"${level}"`).join("|")}),`);
  return (line) => {
    if (ownLine.test(line)) return true;
    const value = firstValue(line, '"level":');
    const level = readLevel(value);
    if (level === undefined || fits(level) || OTHER_HEAD.test(line)) return false;
    return typeof value === "string" || !OTHER_SCALE.test(line);
  };
}
