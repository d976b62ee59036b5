import type { PrivacyPattern } from "../core/options.js";
import { unicodeExpression } from "../core/text.js";
import { BEARER, JWT } from "./detection/rules.js";
import { matchEnd } from "./detection/search.js";
import { type Emit, regExpScanner, type Scanner } from "./scanner.js";
import { userInfoIn } from "./urls.js";

function passesLuhn(text: string): boolean {
  let sum = 0;
  let doubled = false;
  for (const digit of text.replace(/\D/g, "").split("").reverse()) {
    const value = Number(digit) * (doubled ? 2 : 1);
    sum += value > 9 ? value - 9 : value;
    doubled = !doubled;
  }
  return sum % 10 === 0;
}

const email = /* @__PURE__ */ unicodeExpression(
  String.raw`(?<![\p{L}\p{N}_.%+'-])[\p{L}\p{N}_.%+'-]+@(?:[\p{L}\p{N}-]{1,63}\.){1,8}\p{L}{2,63}`,
);

type ReadyPattern = "bearerToken" | "jwt" | "email" | "cardNumber" | "urlCredentials";

/**
 * Patterns for `configure({ privacy: { patterns } })`. Each runs in linear time: it starts at a fixed
 * word or at the start of a run of characters, so no run is scanned once for each of its positions.
 */
export const patterns: Readonly<Record<ReadyPattern, PrivacyPattern>> = {
  bearerToken: { match: BEARER },
  jwt: { match: JWT },
  email: {
    get match() {
      return email();
    },
    as: "private",
  },
  // Cards start with 2 to 6, which leaves out epoch times. Groups are those printed on cards.
  cardNumber: {
    match: /(?<![\w-]|\d\.)[2-6]\d{3}(?:\d{9,15}|([ -])\d{4}\1\d{4}\1\d{4}|([ -])\d{6}\2\d{4,5})(?!\w|-\w)/,
    when: passesLuhn,
  },
  urlCredentials: { match: /:\/\/(?<value>[^\s/?#"]+)@/ },
};

/** A number that fails the check may be a year or an amount before a card, so the search goes on inside it. */
function scanCards(text: string, emit: Emit): void {
  const card = new RegExp(patterns.cardNumber.match, "y");
  for (const { index } of text.matchAll(/\b[2-6]\d{3}/g)) {
    const end = matchEnd(card, text, index);
    if (end >= 0) emit(index, end);
  }
}

function scanUserInfo(text: string, emit: Emit): void {
  for (const { start, end } of userInfoIn(text)) if (end > start) emit(start, end);
}

/** The scanner of an expression. A ready one has a faster, however an application has wrapped it. */
export function scannerOf(match: RegExp): Scanner {
  // V8 runs a count above three as a loop, which is slower.
  if (match === patterns.cardNumber.match) return { sign: "\\d\\d\\d\\d[ -]?\\d{4}", scan: scanCards };
  if (match === patterns.urlCredentials.match) return { sign: "@", scan: scanUserInfo };
  return regExpScanner(
    match,
    match === BEARER ? "earer |EARER " : match === JWT ? "eyJ" : match === email() ? "@" : "",
  );
}
