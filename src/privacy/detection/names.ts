/* What a name says of its value. Each name here holds one of `STEMS`, by which it is found in a text. */
import type { Value } from "../../core/fields.js";
import { unmarked } from "../../core/json.js";
import { ownCopy } from "../../core/text.js";
import { FACT, ID, type Likeness, likenessOf, NAME, RANDOM, WORD } from "./likeness.js";

export interface Sensitivity {
  /** How much like a credential the value has to be. `FACT` admits anything. */
  readonly least: Likeness;
  /** A `password` may be a plain word. A `countable` name, such as `tokens`, as often holds a number of things. */
  readonly kind?: "password" | "countable" | undefined;
}

export const ANYTHING: Sensitivity = { least: FACT };

/** One that is short enough to start ordinary words, as in `author` or `pink`, has a `$`: it must end its word. */
export const STEMS =
  "pass$|passw|pw$|pwd|secret|token|key$|keys$|auth$|authoriz|cookie|cred$|creds|credential|jwt|otp$|cvv|cvc|pin$|nstr$|nstring|n_str|sess|sid$|bearer|mnemonic|phrase|code$|codes$|assertion|sig$|signature|_pat$|-pat$|psk$|_headers";
export const STEM = new RegExp(STEMS.replaceAll("$", ""), "gi");

// The names that hold with detection off, by their letters alone.
const BASIC =
  /(?:pass(?:word|wd|phrase)s?|passwordhash|secrets?|authorization|cookies?|(?<!allow)credentials?|(?:api|private|secret|access|signing|encryption)keys?|(?:access|refresh|auth|api)tokens|(?<!page|next|continuation|pagination|first|last|per)token|jwt|pwd|^pass)(?:confirm(?:ation)?|repeat|again)?\d{0,64}$/;

// The rest are tested against a name's words: `x api key` for `X-Api-Key`.
const OWN =
  /(?:^| )(?:(?:db|admin|user|root|smtp|mail|require|key|store|bind)?(?:pass|pw)|passcode|(?:master)?auth|creds?|(?:^|oauth |session |id |bearer |reset |user )tokens|bearer|t?otp|cv[vc]|pin|mnemonic|seed phrase|conn(?:ection)? ?str(?:ing)?|connect sid|jsessionid|phpsessid|code verifier|client assertion|(?:auth|authorization|otp|pin|mfa|recovery|reset|backup|verification|security) codes?)$/;
// Whose key is a credential.
const OWNER =
  /(?:^|[^a-z])(?:master|account|licen[sc]e|subscription|session|client|app|application|admin|service|role|hmac|jwt|auth|webhook|ssh|tls|ssl|shared|write|deploy|consumer|stripe|openai|anthropic|sendgrid|mailgun|twilio|mapbox|algolia|datadog|aws|functions|api|private|secret|access|signing|encryption)$/i;
const WRAPPER = /(?: (?:header|string|value|pem|text|plain|plaintext|raw|base|b|hex|json|data|binary|\d{1,8})){1,4}$/;
const HARMLESS =
  /(?:boarding|first|second|last|render|day|season|single|multi|low|high|must|should|gpio|map|led|output|input) (?:pass|pin)$|(?:public|publishable|site|cache|primary|foreign|sort|partition|idempotency|routing|object|s 3|project) keys?$/;
const COUNTABLE =
  /^(?:n|num|number|count|max|min|total) |(?:^| )(?:tokens|keys|cookies|secrets|passwords|credentials|codes)$|^(?:pass|auth)$/;

/** Endings that tell about a credential, and do not hold it. */
export const DESCRIPTIVE =
  /(?:user|name|id|host|type|kind|method|mode|region|email|role|scope|provider|ur[il]|path|file|at|arn|ref|version|prefix|error|address|fingerprint)s?$/i;
const VARIANT = /^(?:prod|production|staging|dev|test|live|new|old|previous|current|hash|hashed|digest|encrypted|v)$/;

// Names that hold a credential only sometimes.
const DOUBTFUL: readonly [Likeness, RegExp][] = [
  [ID, /(?:^| )(?:pat|psk|storage key|key (?:data|material|pem|bytes))$/],
  [RANDOM, /(?:^| )(?:session ?id|sid)$| keys?$/],
];

const TALLY = /^(?:in|out)$|input|output|total|prompt|completion|cache|reasoning|count|used|limit|min|max/i;

const MOST_REMEMBERED = 1024;
const known = new Map<string, Sensitivity | null>();

/** Whether a name, in any case and with any separators, is a credential's even with detection off. */
export function isBasicName(name: string): boolean {
  return BASIC.test(
    name
      .slice(-64)
      .toLowerCase()
      .replace(/[^a-z\d]/g, ""),
  );
}

function isOwn(words: string): boolean {
  const owner = words.replace(/ ?keys?$/, "");
  return isBasicName(words) || (owner !== words && OWNER.test(owner)) || (OWN.test(words) && !HARMLESS.test(words));
}

function leastFor(name: string, whole: string, words: string): Likeness | undefined {
  // A shell's directories, and ODBC's password.
  if (/^(?:OLD)?PWD$/.test(name)) return WORD;
  if (isOwn(whole) || isOwn(words)) return FACT;
  if (HARMLESS.test(words)) return undefined;
  const isVariable = /^[A-Z\d_]+$/.test(name);
  // In the environment, a key is a credential unless it says otherwise.
  if (isVariable && /(?<!STORAGE)_KEY$/.test(name)) return FACT;
  if (isVariable && name.endsWith("_HEADERS")) return ID;
  const doubtful = DOUBTFUL.find(([, names]) => names.test(whole));
  if (doubtful !== undefined || DESCRIPTIVE.test(words)) return doubtful?.[0];
  // A credential's name with a qualifier of one or two words after it.
  const parts = words.split(" ");
  const stem = [-1, -2].map((end) => parts.slice(0, end).join(" ")).find(isOwn);
  if (stem === undefined) return undefined;
  if (VARIANT.test(parts.at(-1) as string)) return NAME;
  return isVariable || /(?:password|secret|key)$/.test(stem) ? ID : RANDOM;
}

function classify(name: string): Sensitivity | null {
  const whole = name
    .replace(/([a-z])(?=[A-Z\d])|([A-Z])(?=\d)/g, "$& ")
    .replace(/[^A-Za-z\d]+/g, " ")
    .trim()
    .toLowerCase();
  const words = whole.replace(WRAPPER, "");
  const least = leastFor(name, whole, words);
  if (least === undefined) return null;
  const isPassword = /pass|pwd?$|authorization$/.test(words);
  return { least, kind: COUNTABLE.test(words) ? "countable" : isPassword ? "password" : undefined };
}

export function sensitivityOf(given: string): Sensitivity | undefined {
  const name = given.length > 64 ? given.slice(-64) : given;
  let sensitivity = known.get(name);
  // Nearly every name fails this, and is then neither split nor remembered.
  if (sensitivity === undefined && name.search(STEM) < 0) return undefined;
  if (sensitivity === undefined) {
    if (known.size >= MOST_REMEMBERED) known.clear();
    sensitivity = classify(name);
    known.set(ownCopy(name), sensitivity);
  }
  return sensitivity ?? undefined;
}

/** Whether a name could complete those of the fields inside it, or the next word. */
export function isParent(name: string): boolean {
  return OWNER.test(name.slice(-16)) || /^(?:storage|recovery|backup|otp|mfa|verification)$/i.test(name);
}

/** Of a name that says nothing alone, after its parent's: `stripe.key`, `session.id`. */
export function sensitivityUnder(parent: string, name: string): Sensitivity | undefined {
  const sensitivity = /^(?:keys?|codes?|id)$/i.test(name) ? sensitivityOf(`${parent} ${name}`) : undefined;
  return sensitivity?.least === FACT ? { least: NAME } : sensitivity;
}

/** Whether a value under such a name is taken for a credential. A switch, an absence or a count never is. */
export function isCredential(marked: Value, { least, kind }: Sensitivity): boolean {
  const value = unmarked(marked);
  if (value === null || typeof value === "boolean") return false;
  if (typeof value === "string") {
    return least === FACT ? !/^(?:include|omit|same-origin)$/.test(value) : likenessOf(value) >= least;
  }
  const isCertain = least <= WORD;
  if (typeof value !== "object") return isCertain && kind !== "countable";
  if (value.kind === "list") {
    return isCertain
      ? kind !== "countable" || value.items.length > 0
      : value.items.slice(0, 4).some((item) => typeof item === "string" && likenessOf(item) >= least);
  }
  const isTally =
    kind === "countable" &&
    value.kind === "object" &&
    value.fields.every((field) => TALLY.test(field.key.name) && !isCredential(field.value, { least, kind }));
  return isCertain && !isTally;
}
