import { cutIndex } from "../capture/placeholders.js";
import type { PrivacyLevel, PrivacyPattern } from "../core/options.js";
import { aFunction, type Check, check, checkOptions, isObject, oneOf } from "../core/validate.js";
import { scannerOf } from "./ready-patterns.js";
import type { Scanner, Span } from "./scanner.js";

export interface Pattern extends Scanner {
  readonly as: PrivacyLevel;
  readonly when: ((text: string) => boolean) | undefined;
}

const aRegExp: Check = [(value) => value instanceof RegExp, "a RegExp"];

// A limit may cut a token so that it no longer matches, so this much before the cut is never shown.
const CUT_MARGIN = 4096;

export function checkPattern(pattern: RegExp | PrivacyPattern, owner: string): PrivacyPattern {
  check(owner, pattern, [isObject, "a RegExp or { match, as, when }"]);
  const options = pattern instanceof RegExp ? { match: pattern } : { ...pattern };
  checkOptions(owner, options, { match: aRegExp, as: oneOf(["private", "hash", "secret"]), when: aFunction });
  check(`"match" in ${owner}`, options.match, aRegExp);
  if ("".search(options.match) >= 0) {
    throw new TypeError(`logvine: ${owner} (${options.match}) matches the empty string; make it need a character`);
  }
  return options;
}

export function compilePattern(pattern: RegExp | PrivacyPattern): Pattern {
  const { match, as = "secret", when }: PrivacyPattern = pattern instanceof RegExp ? { match: pattern } : pattern;
  return { ...scannerOf(match), as, when };
}

function passes({ when }: Pattern, text: string): boolean {
  try {
    return when === undefined || when(text);
  } catch {
    // In doubt, mask.
    return true;
  }
}

/** Matches every text in which the patterns can find something. The end of a cut text is one such thing. */
export function signOf(patterns: readonly Pattern[]): RegExp | undefined {
  return patterns.length === 0 ? undefined : new RegExp(`${patterns.map(({ sign }) => sign).join("|")}|s>$`);
}

/** Adds what the patterns match to `found`. All of them see the original, so none hides another. */
export function findMatches(text: string, patterns: readonly Pattern[], found: Span[]): void {
  for (const pattern of patterns) {
    pattern.scan(text, (start, end) => {
      if (passes(pattern, text.slice(start, end))) found.push({ start, end, as: pattern.as });
    });
  }
  const cut = cutIndex(text);
  if (cut > 0 && cut < text.length) found.push({ start: Math.max(0, cut - CUT_MARGIN), end: cut, as: "secret" });
}
