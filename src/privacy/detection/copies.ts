/* A value that is masked as a credential in one place of a record is masked in every other. */

import type { Field, Value } from "../../core/fields.js";
import { unmarked } from "../../core/json.js";
import type { Emit } from "../scanner.js";
import { likenessOf, NAME, SCHEME } from "./likeness.js";
import { DESCRIPTIVE } from "./names.js";
import { type Budget, matchEnd } from "./search.js";

/** A shorter one would be found by chance, in ids and words. */
const SHORTEST_SECRET = 8;
const MOST_SECRETS = 256;
// Characters that one record is searched through, over all its secrets.
const MOST_SEARCHED = 2 ** 23;

// Between two letters or digits, unless the first ends an escape or a flag: `%3D`, `\n`, `-p`.
const INSIDE_WORD = /(?<=[A-Za-z\d])(?<!%\w\w|[\\-][a-z])[A-Za-z\d]/y;
// The token inside `Bearer <token>` or a cookie.
const PART = /(?:^[A-Z]\w{1,16} (?=\S+$)|(?:^|; ?)[\w.-]{1,64}=)([^\s;]{12,})/;

export const NO_SECRETS: readonly string[] = [];

export function couldBeSecret(text: string): boolean {
  return likenessOf(text) >= NAME;
}

/**
 * With `isData`, a phrase or an address counts too. Without it, a text of one word is added unjudged, as it seldom
 * has a copy: `secretsShown` judges those that do.
 */
export function addSecret(secrets: string[], text: string, isData = false): void {
  if (text.length < SHORTEST_SECRET || secrets.length >= MOST_SECRETS || secrets.includes(text)) return;
  const isOneWord = /^[\w.-]*$/.test(text);
  if (isData ? !/[ @]/.test(text) && !couldBeSecret(text) : !isOneWord && !couldBeSecret(text)) return;
  secrets.push(text);
  if (isOneWord) return;
  // The forms that it takes in JSON and in a URL.
  const forms = [JSON.stringify(text).slice(1, -1), encodeURIComponent(text.replace(/\p{Cs}/gu, ""))];
  for (const form of forms) if (!secrets.includes(form)) secrets.push(form);
}

/** Adds every text inside a value, but for the members that only say whose it is. */
export function addSecretsIn(secrets: string[], marked: Value, budget: Budget, isData = false): void {
  const value = unmarked(marked);
  budget.steps -= 4;
  if (value === null || budget.steps < 0) return;
  if (typeof value !== "object") {
    const text = String(value);
    const token = matchEnd(SCHEME, text, 0);
    let part = token < 0 ? text.match(PART) : null;
    if (part === null || !text.includes(" ")) addSecret(secrets, token < 0 ? text : text.slice(token), isData);
    for (let rest = text; part !== null && budget.steps-- > 0; part = rest.match(PART)) {
      addSecret(secrets, part[1] as string);
      rest = rest.slice((part.index as number) + part[0].length);
    }
  } else if (value.kind === "list") for (const item of value.items) addSecretsIn(secrets, item, budget, isData);
  else if (value.kind === "object") {
    for (const field of value.fields) {
      if (!DESCRIPTIVE.test(field.key.name)) addSecretsIn(secrets, field.value, budget, isData);
    }
  }
}

function splitsWord(text: string, index: number): boolean {
  return matchEnd(INSIDE_WORD, text, index) >= 0;
}

export function scanCopies(text: string, secrets: readonly string[], budget: Budget, emit: Emit): void {
  if (text.length < SHORTEST_SECRET) return;
  budget.steps -= (secrets.length * (text.length + 64)) >> 10;
  if (secrets.length > 0 && budget.steps < 0) emit(0, text.length);
  for (const secret of budget.steps < 0 ? NO_SECRETS : secrets) {
    for (let at = text.indexOf(secret); at >= 0; at = text.indexOf(secret, at + secret.length)) {
      if (!splitsWord(text, at) && !splitsWord(text, at + secret.length)) emit(at, at + secret.length);
    }
  }
}

/** The texts of a value that are long enough to hold a secret, joined. */
function textsIn(value: Value, shortest: number): string {
  if (typeof value === "string") return value.length < shortest ? "" : value;
  if (typeof value !== "object") return shortest > 24 ? "" : textsIn(String(value), shortest);
  if (value === null) return "";
  if (value.kind === "tagged") return textsIn(value.value, shortest);
  let texts = "";
  if (value.kind === "list") for (const item of value.items) texts += textsIn(item, shortest);
  else for (const field of value.fields) texts += textsIn(field.key.name, shortest) + textsIn(field.value, shortest);
  return texts;
}

/** The secrets that masked values may still show. Nearly always there is none, and nothing is masked twice. */
export function secretsShown(secrets: readonly string[], masked: readonly (Value | readonly Field[])[]): string[] {
  let shortest = Number.POSITIVE_INFINITY;
  for (const secret of secrets) shortest = Math.min(shortest, secret.length);
  let texts = "";
  for (const part of masked) {
    texts += textsIn(Array.isArray(part) ? { kind: "object", fields: part } : (part as Value), shortest);
  }
  // A rule may have masked the start of a secret that holds a separator, and left the rest.
  return secrets.filter(
    (secret, index) =>
      index * texts.length <= MOST_SEARCHED &&
      (texts.includes(secret) || /[\s&;,#"'<>]/.test(secret)) &&
      couldBeSecret(secret),
  );
}
