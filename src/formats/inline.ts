import type { JsonValue } from "../core/event.js";
import { toJsonText, unicodeExpression } from "../core/text.js";

// No space, quote, backslash, equals sign, control or invisible character.
const bare = /* @__PURE__ */ unicodeExpression(String.raw`^[^\s"=\\\p{C}]+$`);

/** A name or value for a `key=value` pair: bare when that cannot mislead, and otherwise as JSON. */
export function inline(value: JsonValue): string {
  if (typeof value === "number" && Number.isFinite(value)) return String(value);
  return typeof value === "string" && bare().test(value) ? value : toJsonText(value);
}
