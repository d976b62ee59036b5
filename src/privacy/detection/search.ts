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

/** Where a sticky expression's match at `start` ends, or -1. */
export function matchEnd(expression: RegExp, text: string, start: number): number {
  expression.lastIndex = start;
  return expression.test(text) ? expression.lastIndex : -1;
}
