import type { PrivacyLevel } from "../core/options.js";

/** A stretch of text to mask. */
export interface Span {
  readonly start: number;
  end: number;
  as: PrivacyLevel;
}

export type Emit = (start: number, end: number) => void;

/** Finds one kind of thing in a text. */
export interface Scanner {
  /** The source of an expression that every text matches in which it can find something. */
  readonly sign: string;
  scan(text: string, emit: Emit): void;
}

/** Finds each match, or its group named `value` where there is one. */
export function regExpScanner(expression: RegExp, sign = ""): Scanner {
  const { source, flags } = expression;
  const all = new RegExp(source, flags.replace(/[dgy]/g, "") + (source.includes("(?<value>") ? "dg" : "g"));
  return {
    sign,
    scan(text, emit) {
      if (text.search(all) < 0) return;
      for (const match of text.matchAll(all)) {
        const [start, end] = match.indices?.groups?.value ?? [match.index, match.index + match[0].length];
        if (end > start) emit(start, end);
      }
    },
  };
}

/** In order, and without overlaps. */
export function mergeSpans(found: Span[]): Span[] {
  if (found.length < 2) return found;
  const spans: Span[] = [];
  for (const span of found.sort((left, right) => left.start - right.start)) {
    const last = spans.at(-1);
    if (last === undefined || span.start >= last.end) spans.push(span);
    else {
      last.end = Math.max(last.end, span.end);
      if (span.as === "secret") last.as = "secret";
    }
  }
  return spans;
}
