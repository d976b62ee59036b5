/* Where the value that a name introduces ends, and whether it is a credential. It never runs past its line. */
import { FACT, isNoValue, type Likeness, likenessOf, NAME, SCHEME } from "./likeness.js";
import type { Sensitivity } from "./names.js";
import { matchEnd, type Search } from "./search.js";

const QUOTE = /[ \t]{0,8}(\\{0,7}["'`])?/y;
export const REST_OF_LINE = /[^\r\n]*/y;
const IN_WORDS = /(?:[^\s&;,"\\]|[&;,](?![\w.-]{1,64}[=:]|[\s"]|$)|\\(?![nr"]))*/y;
// What `JSON.stringify` or `inspect` printed is no guess, and may take several lines.
const PRINTED = /[[{]\s{0,64}(?:\\{0,3}["'[{]|[\w$]{1,64}: )/y;
const PLACEHOLDER =
  /^(?:\$\d+|\?\d*|[:@][a-z_]\w*|\$[A-Z_]+|\$[a-zA-Z]{0,16}(?:[Pp]assword|[Tt]oken|[Ss]ecret|Key)|\{\{?[\w. ]*\}\}?|\W*)$/;

/** Where a quoted value ends, or `limit`. The quote may itself be escaped, as it is in JSON inside JSON. */
function closingQuote(text: string, start: number, quote: string, limit: number): number {
  const character = quote.at(-1);
  for (let at = start, escapes = 0; at < limit; escapes = text[at++] === "\\" ? escapes + 1 : 0) {
    if (text[at] === "\n") return at;
    if (text[at] !== character || escapes % (2 * quote.length) !== quote.length - 1) continue;
    // SQL doubles a quote to escape it.
    if (character === "'" && text[at + 1] === "'") at++;
    else return at - quote.length + 1;
  }
  return limit;
}

/** Just past the bracket that closes the one at `start`, or -1. */
function closingBracket(text: string, start: number, limit: number): number {
  let depth = 0;
  for (let at = start; at < limit; at++) {
    const character = text[at] as string;
    if (character === '"' && text[at - 1] !== "\\") at = closingQuote(text, at + 1, '"', limit);
    else if ("[{(".includes(character)) depth++;
    else if ("]})".includes(character) && --depth === 0) return at + 1;
  }
  return -1;
}

/**
 * Emits the value at `from` if it is a credential, and returns where it ends; otherwise 0. `bare` gives the extent of
 * a value with neither quotes nor brackets.
 */
export function readValue(search: Search, from: number, { least, kind }: Sensitivity, bare = IN_WORDS): number {
  const { text, budget } = search;
  const opened = matchEnd(QUOTE, text, from);
  const quote = text.slice(from, opened).trimStart();
  const start = Math.max(opened, matchEnd(SCHEME, text, opened));
  let end = -1;
  let asked: Likeness = least;
  if (quote !== "") end = closingQuote(text, start, quote, text.length);
  else if ("[{(".includes(text[start] ?? " ")) {
    const isPrinted = matchEnd(PRINTED, text, start) > 0;
    const lineEnd = matchEnd(REST_OF_LINE, text, start);
    const limit = isPrinted ? text.length : lineEnd;
    end = closingBracket(text, start, limit);
    budget.steps -= (lineEnd - start + (end < 0 ? limit : end) - start) >> 4;
    if (isPrinted && end < 0) end = lineEnd;
    if (isPrinted && kind !== "countable" && least <= NAME) asked = FACT;
  }
  if (end < 0) {
    end = matchEnd(bare, text, start);
    while (end > start && ".:)]}'".includes(text[end - 1] as string)) end--;
  }
  budget.steps -= 8 + ((end - start) >> 4);
  const value = text.slice(start, Math.min(end, start + 256));
  const isCount = kind === "countable" && /^[\d.,/]+$|^[[{](?!.*(?:: ?|\[)\\{0,3}["'])/s.test(value);
  if (isCount || isNoValue(value) || (quote === "" && PLACEHOLDER.test(value))) return 0;
  if (asked > FACT && likenessOf(value) < asked) return 0;
  search.emit(start, end);
  return end;
}
