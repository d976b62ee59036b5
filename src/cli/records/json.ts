import type { JsonValue } from "../../core/event.js";
import type { Fields } from "./record.js";

// Printing and searching recurse, so a deeper value would overflow the stack.
export const DEEPEST = 500;

// Parsed, a value can take fifty times its text, so a line's length alone does not bound the memory.
export const MOST_VALUES = 1_000_000;

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"?|-?\d[\d.eE+-]*/g;

function hasLargeNumber(container: Fields | JsonValue[], depth: number): boolean {
  if (depth > DEEPEST) throw new RangeError("nested too deeply");
  let found = false;
  if (Array.isArray(container)) for (const item of container) found = isLarge(item, depth) || found;
  else for (const key in container) found = isLarge(container[key], depth) || found;
  return found;
}

function isLarge(value: JsonValue | undefined, depth: number): boolean {
  if (typeof value === "number") return Math.abs(value) > Number.MAX_SAFE_INTEGER;
  return typeof value === "object" && value !== null && hasLargeNumber(value, depth + 1);
}

function quoteIfLarge(token: string): string {
  if (token[0] === '"') return token;
  const exact = /^-?\d+(\.0+)?$/.test(token) ? Number.isSafeInteger(Number(token)) : Number.isFinite(Number(token));
  return exact ? token : `"${token}"`;
}

/** Parses a JSON object. An integer too large for a number becomes its digits, as the library writes a bigint. */
export function parseObject(text: string): Fields | undefined {
  if (text.charCodeAt(0) !== 0x7b || text.charCodeAt(text.length - 1) !== 0x7d) return undefined;
  if (hasTooManyValues(text)) return undefined;
  try {
    const data: Fields = JSON.parse(text);
    return hasLargeNumber(data, 0) ? JSON.parse(text.replace(STRING_OR_NUMBER, quoteIfLarge)) : data;
  } catch {
    return undefined;
  }
}

/** Follows a path in which any dot may be part of a key or a step into a container. */
export function find(container: unknown, path: string): JsonValue | undefined {
  if (typeof container !== "object" || container === null) return undefined;
  if (Object.hasOwn(container, path)) return (container as Fields)[path];
  for (let dot = path.indexOf("."); dot >= 0; dot = path.indexOf(".", dot + 1)) {
    const key = path.slice(0, dot);
    const found = Object.hasOwn(container, key) ? find((container as Fields)[key], path.slice(dot + 1)) : undefined;
    if (found !== undefined) return found;
  }
  return undefined;
}

/** The plain value whose text begins at `start`, in a line with no escapes. */
export function scalarAt(line: string, start: number): JsonValue | undefined {
  if (line[start] === '"') return line.slice(start + 1, line.indexOf('"', start + 1));
  if (line[start] === "[" || line[start] === "{") return undefined;
  let end = start;
  while (end < line.length && line[end] !== "," && line[end] !== "}") end++;
  const token = line.slice(start, end);
  const number = Number(token);
  if (Math.abs(number) <= Number.MAX_SAFE_INTEGER) return number;
  return token === "true" ? true : token === "false" ? false : token === "null" ? null : undefined;
}

/** The plain value after the first `"key":`, if no nested object comes before it. */
export function firstValue(line: string, name: string): JsonValue | undefined {
  const at = line.indexOf(name);
  if (at < 1 || line[at - 1] === "\\" || line.lastIndexOf("{", at) > 0) return undefined;
  const value = scalarAt(line, at + name.length);
  return typeof value === "string" && value.includes("\\") ? undefined : value;
}

/** Calls `visit` with each character of JSON text that is outside its strings. */
export function eachMark(text: string, visit: (character: string, index: number) => void): void {
  let quoted = false;
  for (let index = 0; index < text.length; index++) {
    const character = text[index] as string;
    if (character === '"') quoted = !quoted;
    else if (!quoted) visit(character, index);
    else if (character === "\\") index++;
  }
}

/** Whether its depth is why a text that looks like an object was not parsed. */
export function isTooDeep(text: string): boolean {
  if (text.length < 2 * DEEPEST || !text.startsWith('{"') || !text.endsWith("}")) return false;
  let [depth, deepest] = [0, 0];
  eachMark(text, (mark) => {
    if (mark === "{" || mark === "[") deepest = Math.max(deepest, ++depth);
    else if (mark === "}" || mark === "]") depth--;
  });
  return depth === 0 && deepest > DEEPEST;
}

/** Each of `marks` counts as a value. */
export function hasTooManyValues(text: string, marks = ",{["): boolean {
  if (text.length < MOST_VALUES || !text.includes("{")) return false;
  let values = 0;
  eachMark(text, (mark) => {
    if (marks.includes(mark)) values++;
  });
  return values > MOST_VALUES;
}
