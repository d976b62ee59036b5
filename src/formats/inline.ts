import type { JsonValue } from "../core/event.js";
import { toJsonText } from "../core/text.js";

// No space, quote, backslash, equals sign, control or invisible character.
const BARE = /^[^\s"=\\\p{C}]+$/u;

/** A name or value for a `key=value` pair: bare when that cannot mislead, and otherwise as JSON. */
export function inline(value: JsonValue): string {
  if (typeof value === "number" && Number.isFinite(value)) return String(value);
  return typeof value === "string" && BARE.test(value) ? value : toJsonText(value);
}
