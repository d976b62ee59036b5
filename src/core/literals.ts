/* Most messages are literals and come again, so what is worked out about one is kept. */
import type { Encoded } from "./fields.js";

export interface Literal {
  readonly text: string;
  /** `privacy`: detection has found nothing in it, and it lacks this sign of the patterns, or `true` for no patterns. */
  harmless: RegExp | boolean;
  /** `formats`: its bytes in JSON. */
  encoded: Encoded | undefined;
}

const LONGEST_LITERAL = 128;
const MOST_LITERALS = 2048;
// Messages with values pasted in never come again, and a look for one costs as much as reading it. After so many
// misses in a row at one length, only one in so many of that length is looked for.
const PATIENCE = 127;

const literals = new Map<string, Literal>();
const misses = new Uint32Array(LONGEST_LITERAL + 1);
let lastText = "";
let last: Literal | undefined;

function admit(given: string): Literal {
  if (literals.size >= MOST_LITERALS) literals.clear();
  // As a property's name, a text shares no memory with a larger one, and is the very string that a literal is.
  const text = Object.keys({ [given]: 0 })[0] as string;
  const literal = { text, harmless: false, encoded: undefined };
  literals.set(text, literal);
  return literal;
}

function lookUp(text: string): Literal | undefined {
  const missed = (misses[text.length] as number)++;
  if (missed > PATIENCE && missed % PATIENCE !== 0) return undefined;
  const known = literals.get(text);
  if (known !== undefined) misses[text.length] = 0;
  return known ?? admit(text);
}

export function literalOf(text: string): Literal | undefined {
  if (text.length > LONGEST_LITERAL) return undefined;
  if (text !== lastText || last === undefined) {
    last = lookUp(text);
    lastText = text;
  }
  return last;
}
