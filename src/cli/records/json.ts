import type { JsonValue } from "../../core/event.js";
import type { Fields } from "./record.js";

// Printing and searching recurse, so a deeper value would overflow the stack.
const DEEPEST = 500;

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

function hasLargeNumber(container: Fields | JsonValue[], depth: number): boolean {
  if (depth > DEEPEST) throw new RangeError("nested too deeply");
  let found = false;
  for (const key in container) {
    const value = (container as Fields)[key];
    if (typeof value === "number") found ||= Math.abs(value) > Number.MAX_SAFE_INTEGER;
    else if (typeof value === "object" && value !== null && hasLargeNumber(value, depth + 1)) found = true;
  }
  return found;
}

function quoteIfLarge(token: string): string {
  if (token[0] === '"') return token;
  const exact = /^-?\d+(\.0+)?$/.test(token) ? Number.isSafeInteger(Number(token)) : Number.isFinite(Number(token));
  return exact ? token : `"${token}"`;
}

/** Parses a JSON object. An integer too large for a number becomes its digits, as the library writes a bigint. */
export function parseObject(text: string): Fields | undefined {
  if (text.charCodeAt(0) !== 0x7b || text.charCodeAt(text.length - 1) !== 0x7d) return undefined;
  try {
    const data: Fields = JSON.parse(text);
    return hasLargeNumber(data, 0) ? JSON.parse(text.replace(STRING_OR_NUMBER, quoteIfLarge)) : data;
  } catch {
    return undefined;
  }
}
