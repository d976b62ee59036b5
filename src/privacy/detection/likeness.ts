/* The one test of whether a value could be a credential. The weaker the evidence beside it, the more is asked of it. */
import { matchEnd } from "./search.js";

/** An error code, a status, a path, a time, a version, or what stands in for a value: `ENOENT`, `403`, `v1.2`. */
export const FACT = 0;
/** `swordfish`, `invalid_grant`, `User 42 not found` */
export const WORD = 1;
/** Words with numbers, as people choose them for hosts and for passwords: `billing-7`, `hunter2`. */
export const NAME = 2;
/** Made by a machine, in a form that ids share: a UUID, hexadecimal digits, `cus_NffrFeUfNV2Hib`. */
export const ID = 3;
export const RANDOM = 4;

export type Likeness = typeof FACT | typeof WORD | typeof NAME | typeof ID | typeof RANDOM;

// What stands where a credential is absent or already hidden.
const NO_VALUE =
  /^(?:true|false|null|nil|none|undefined|yes|no|include|omit|same-origin|string!?|number|\**|x{3,}|\.{3}|<[\w :-]*>|%3C\w+%3E|\[?(?:redacted|filtered|hidden|masked)\]?|\[object \w+\]|\$\{\w*\}?|%[sd])$/i;

const FACTS = [
  NO_VALUE,
  /^(?:ok|(?:in)?valid|(?:un)?set|reset|missing|incorrect|wrong|empty|unknown|timeout|forbidden|mismatch|[a-z]{3,12}ed|\w{0,32}(?:Error|Exception))$/i,
  /^(?:E[A-Z]{2,15}|[A-Z]+(?:_[A-Z\d]{1,16})+|[A-Z]{1,8}[-/]?\d{1,6}(?:\.\d)?)$/,
  /^(?:\d{1,3}|\d+(?:ms|[smhd])|1\d{9}(?:\d{3})?|(?:[v^~]?\d{1,4}[.:/]\d|\d{4}-\d\d-\d\d).{0,28}|[a-z][a-z\d.-]*:\d{2,5})$/,
  /^\w{0,24}(?:_id|Id)=/,
  /^[a-z][a-z-]{0,24}[-@]v?\d{1,4}\.\d[\w.-]{0,16}$/,
  /^(?:(?:~|\.\.?|[A-Z]:)?[\\/][A-Z]?[a-z\d._:-]*(?:[\\/]|$)|[a-z+.]{2,16}:\/\/)/,
];

// The first that fits a run of letters and digits grades it.
const RUNS: readonly [Likeness, RegExp][] = [
  [ID, /^(?=[a-z]*$)[a-z]{0,19}[^aeiouy]{7}|^\d{8,}$/],
  [WORD, /^[a-z]{0,19}(?:[A-Z]{1,6}[a-z]{2,19}|[AIOU][a-z]|[BNT][oy]){0,8}[A-Z]{0,19}$/],
  [WORD, /^(?:[a-z]{1,2}|base|sha|utf|oauth)\d{1,3}$/i],
  [NAME, /^[a-z]{0,19}(?:[A-Z][a-z]{2,19}){0,6}\d{1,7}[a-z]{0,2}$|^.{1,4}$/],
  [ID, /^[a-z\d]+$|^[A-Z\d]+$/],
];

/** The word before a token in a header. */
export const SCHEME = /(?:Bearer|Basic|Token|Bot|Negotiate|NTLM|ApiKey|Key)(?: |%20){1,8}(?=\S)/iy;

export function isNoValue(text: string): boolean {
  return text.length <= 32 && NO_VALUE.test(text);
}

export function likenessOf(whole: string): Likeness {
  const text = whole.slice(Math.max(0, matchEnd(SCHEME, whole, 0)), 128);
  if (FACTS.some((fact) => fact.test(text))) return FACT;
  if (/[a-z] [a-z\d]{1,19} [a-z]/i.test(text)) return WORD;
  let likeness: Likeness = /[!#$%^&*+]/.test(text) ? NAME : WORD;
  for (const run of text.split(/[^A-Za-z\d]+/)) {
    const grade = RUNS.find(([, shape]) => shape.test(run))?.[0];
    if (grade === undefined) return /^[a-z]{1,8}_/.test(text) ? ID : RANDOM;
    if (grade > likeness) likeness = grade;
  }
  return likeness;
}
