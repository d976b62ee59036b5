/* Most messages are literals and come again, so what is worked out about one is kept. */
import type { Encoded } from "./fields.js";

export interface Literal {
  readonly text: string;
  /** Set by `privacy` once detection has found nothing in it. */
  harmless: boolean;
  encoded: Encoded | undefined;
}

const LONGEST_LITERAL = 128;
const MOST_LITERALS = 2048;
// Messages with values pasted in fill the table. It is left full for a while, as adding costs more than missing.
const MISSES_BEFORE_CLEARING = 100_000;

const literals = new Map<string, Literal>();
let misses = 0;
let lastText = "";
let last: Literal | undefined;

function admit(given: string): Literal | undefined {
  if (literals.size >= MOST_LITERALS) {
    if (++misses < MISSES_BEFORE_CLEARING) return undefined;
    misses = 0;
    literals.clear();
  }
  // As a property's name, a text shares no memory with a larger one, and is the very string that a literal is.
  const text = Object.keys({ [given]: 0 })[0] as string;
  const literal = { text, harmless: false, encoded: undefined };
  literals.set(text, literal);
  return literal;
}

export function literalOf(text: string): Literal | undefined {
  if (text.length > LONGEST_LITERAL) return undefined;
  if (text !== lastText) {
    last = literals.get(text) ?? admit(text);
    lastText = text;
  }
  return last;
}
