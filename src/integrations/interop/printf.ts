import { type Message, msg } from "../../index.js";

/**
 * Reads arguments as `console.log` and pino do: placeholders first, then the rest with spaces between.
 * The values go into a template, so that the privacy policy reaches each of them.
 */
export function formatMessage(args: readonly unknown[], prefix = ""): string | Message {
  const [first] = args;
  const hasText = typeof first === "string";
  if (args.length === 0 || (hasText && args.length === 1)) return prefix + (first ?? "");

  const waiting = args.slice(hasText ? 1 : 0);
  const values: unknown[] = [];
  const strings = [prefix];
  for (const [index, part] of (hasText ? first.split(/(%[sdifjoOc%])/) : []).entries()) {
    const isPlaceholder = index % 2 === 1;
    if (!isPlaceholder || part === "%%" || waiting.length === 0) {
      strings[strings.length - 1] += isPlaceholder && part === "%%" ? "%" : part;
      continue;
    }
    const value = waiting.shift();
    // `%c` takes a style, which has no place in a record.
    if (part === "%c") continue;
    values.push(part === "%i" && typeof value === "number" ? Math.trunc(value) : value);
    strings.push("");
  }
  for (const value of waiting) {
    if (hasText || values.length > 0) strings[strings.length - 1] += " ";
    values.push(value);
    strings.push("");
  }
  return msg(Object.assign(strings, { raw: strings }), ...values);
}
