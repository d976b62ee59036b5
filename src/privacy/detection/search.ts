import type { Emit } from "../scanner.js";

/**
 * The work that one record may still take, in steps of well under a microsecond. Once it is spent, what is in
 * doubt is masked unread.
 */
export interface Budget {
  steps: number;
}

/** One text, as a rule sees it. */
export interface Search {
  readonly text: string;
  readonly budget: Budget;
  readonly emit: Emit;
}

// The expressions are shared, and `watchWork` can interrupt one search with another. So each search leaves
// `lastIndex` as it found it.

/** Where a sticky expression's match at `start` ends, or -1. */
export function matchEnd(expression: RegExp, text: string, start: number): number {
  const { lastIndex } = expression;
  expression.lastIndex = start;
  const end = expression.test(text) ? expression.lastIndex : -1;
  expression.lastIndex = lastIndex;
  return end;
}

/** A sticky expression's match at `start`. */
export function matchAt(expression: RegExp, text: string, start: number): RegExpMatchArray | null {
  const { lastIndex } = expression;
  expression.lastIndex = start;
  const match = text.match(expression);
  expression.lastIndex = lastIndex;
  return match;
}
