/* Finds the credentials in any text, with no set-up: one pass for the keywords, and each rule around its hits. */

import { cutIndex } from "../../capture/placeholders.js";
import type { Emit } from "../scanner.js";
import { unescaped } from "./escapes.js";
import { type Hit, type Keyword, keywordSearch } from "./keywords.js";
import { likenessOf } from "./likeness.js";
import { RULES, type Rule } from "./rules.js";
import { type Budget, matchAt, type Search } from "./search.js";

/** A rule that is ready to run, and its place in the table. */
interface Reader extends Rule {
  readonly index: number;
  readonly endsWord: boolean;
}

export type Hits = readonly Hit<Reader>[];

/** Gets a stretch to mask. Copies of it are looked for unless it is an `echo`. */
export type Found = (start: number, end: number, echo?: boolean) => void;

// `pw=a1` is the shortest text that holds anything.
const SHORTEST = 5;
// Completes whatever a limit may have cut in two: a token, a JWT, or a URL's password.
const COMPLETION = `${"A0".repeat(16)}.A0.A0@host`;
const FRAME = "\n    at ";

let search: ((text: string) => Hits | undefined) | undefined;

function counts(text: string, start: number, { word, owner }: Keyword<Reader>): boolean {
  if (owner.exact) return text.startsWith(word, start);
  const next = owner.endsWord && start + word.length < text.length ? text.charCodeAt(start + word.length) : 0;
  return next < 0x61 || next > 0x7a;
}

export function compile(rules: readonly Rule[]): (text: string) => Hits | undefined {
  const all = rules.flatMap(({ keywords, read, exact, least, when, echo }, index) => {
    const sticky = read instanceof RegExp ? new RegExp(read, `dy${read.flags}`) : read;
    return keywords.split("|").map((word) => ({
      word: word.replace("$", ""),
      owner: { keywords, read: sticky, exact, least, when, echo, index, endsWord: word.endsWith("$") } as Reader,
    }));
  });
  return keywordSearch(all, counts);
}

/** Where a stack's frames start, if they are all that follows and hold no URL with a credential; else its end. */
function framesStart(text: string): number {
  const start = text.indexOf(FRAME);
  if (start < 0 || text.includes("=", start) || text.includes("@", start)) return text.length;
  for (let at = start; at >= 0; at = text.indexOf("\n", at + 1)) {
    if (!text.startsWith(FRAME, at)) return text.length;
  }
  return start;
}

/** What the rules read of a long or a cut text. */
function readable(text: string): string {
  const cut = cutIndex(text);
  if (cut < text.length) return text.slice(0, cut) + COMPLETION;
  return text.length > 128 ? text.slice(0, framesStart(text)) : text;
}

/** Undefined for most texts, which then hold nothing for `detect`. */
export function hitsIn(text: string): Hits | undefined {
  return text.length < SHORTEST ? undefined : keywordsIn(text.length < 30 ? text : readable(text));
}

export function keywordsIn(text: string): Hits | undefined {
  search ??= compile(RULES);
  return search(text);
}

function readMatch(expression: RegExp, { least, when }: Rule, search: Search, keyword: number): number {
  const match = matchAt(expression, search.text, keyword);
  if (match === null) return keyword;
  const indices = match.indices as [number, number][];
  const [start, end] = indices[1] ?? (indices[0] as [number, number]);
  search.budget.steps -= 8;
  if (when?.(search, keyword) === false) return keyword;
  if (least === undefined || likenessOf(search.text.slice(start, end)) >= least) search.emit(start, end);
  return keyword + match[0].length;
}

export function runRules(text: string, hits: Hits, budget: Budget, found: Found): void {
  // How far each rule has read, so that none reads anything twice.
  const reached: number[] = [];
  let echo: boolean | undefined;
  const emit: Emit = (start, end) => found(start, end, echo);
  const search: Search = { text, budget, emit };
  for (const { owner: rule, start } of hits) {
    if (start < (reached[rule.index] ?? 0)) continue;
    // A value may stand before its keyword, as a password does before an `@`.
    if (budget.steps-- < 0) {
      found(Math.max(0, start - 256), text.length, true);
      return;
    }
    echo = rule.echo;
    const { read } = rule;
    reached[rule.index] = typeof read === "function" ? read(search, start) : readMatch(read, rule, search, start);
  }
}

export function detect(whole: string, hits: Hits, budget: Budget, found: Found): void {
  const text = readable(whole);
  const length = Math.min(text.length, cutIndex(whole));
  const within: Found = (start, end, echo) =>
    start < Math.min(end, length) && found(start, Math.min(end, length), echo);
  // A larger record, under limits that allow it, gets more time.
  budget.steps += text.length >> 4;
  runRules(text, hits, budget, within);
  const plain = unescaped(text);
  const hidden = plain && keywordsIn(plain.text);
  if (plain === undefined || hidden === undefined) return;
  const { origins } = plain;
  runRules(plain.text, hidden, budget, (start, end, echo) =>
    within(origins[start] as number, origins[end] as number, echo),
  );
}
