/* A value that something beside it calls a credential: the item before it in a list, or another member of its object. */
import { type Field, fieldValue, type Value } from "../../core/fields.js";
import { unmarked } from "../../core/json.js";
import { namesCredential } from "./databases.js";
import { FACT, ID, type Likeness, NAME, RANDOM, WORD } from "./likeness.js";
import { ANYTHING, isCredential, type Sensitivity, sensitivityOf } from "./names.js";
import type { Budget } from "./search.js";
import { keywordsIn } from "./text.js";

/** A member whose name fits `sign` may say that those whose names fit `holder` are credentials. */
export interface Sibling {
  readonly holder: RegExp;
  readonly sign: RegExp;
  says(value: Value, budget: Budget): Sensitivity | undefined;
}

const VALUE_KEY =
  /^(?:(?:original|rejected|attempted|string|parameter|field|default|current|old|new)?value|val|values|args|input|received|actual|given|data)$/i;

function atLeast(sensitivity: Sensitivity | undefined, least: Likeness): Sensitivity | undefined {
  return sensitivity && { least: Math.max(sensitivity.least, least) as Likeness, kind: sensitivity.kind };
}

/** Of a name that is a value, or of a path to one, such as `["user", "password"]`. */
function sensitivityOfName(marked: Value | undefined, budget: Budget): Sensitivity | undefined {
  const value = unmarked(marked ?? null);
  if (typeof value === "string") {
    if (value.length > 129 || keywordsIn(value) === undefined) return undefined;
    // `/auth` and `/oauth/token` are addresses more often than pointers into a document.
    if (!/^[\w./[\]-]{2,128}:?$/.test(value) || /\/(?:auth|token)$/.test(value)) return undefined;
    budget.steps -= 6;
    return budget.steps < 0 ? ANYTHING : sensitivityOf(value);
  }
  if (typeof value !== "object" || value === null) return undefined;
  const name = value.kind === "list" ? value.items.findLast((item) => typeof item !== "number") : undefined;
  return sensitivityOfName(value.kind === "object" ? fieldValue(value.fields, "key") : name, budget);
}

/** Bound values are often the ids by which a record is found, so their copies stay. */
export const BOUND: Sensitivity = { least: FACT, kind: "password" };

export const BESIDE_STATEMENT: Sibling = {
  holder: /^(?:param(?:eter)?s|bind(?:ings|s)?|replacements|values|args)$/,
  sign: /sql|query|statement|text/i,
  says: (value, budget) => (typeof value === "string" && namesCredential(value, budget) ? BOUND : undefined),
};

export const SIBLINGS: readonly Sibling[] = [
  // { name: "password", value }
  {
    holder: VALUE_KEY,
    sign: /^(?:(?:parameter|field|property|header)?(?:name|key)|field|param|property|header|label|(?:instance|data)?path|loc)$/i,
    says(value, budget) {
      const sensitivity = sensitivityOfName(value, budget);
      return atLeast(sensitivity, sensitivity?.kind === "countable" ? NAME : FACT);
    },
  },
  // { field: "password", from, to }
  {
    holder: /^(?:from|to|before|after|old|new)$/,
    sign: /^(?:field|property|attribute|column)$/,
    says: (value, budget) => atLeast(sensitivityOfName(value, budget), WORD),
  },
  // { type: "userPassword", values }, and a parameter of AWS.
  {
    holder: VALUE_KEY,
    sign: /^(?:type|kind|attribute)$/i,
    says: (value, budget) => (value === "SecureString" ? ANYTHING : atLeast(sensitivityOfName(value, budget), NAME)),
  },
  // A secret of Kubernetes, a private JSON Web Key, and OAuth's request for a token.
  { holder: /^(?:data|stringData)$/, sign: /^kind$/, says: (value) => (value === "Secret" ? ANYTHING : undefined) },
  { holder: /^(?:d[pq]?|p|qi?|k)$/, sign: /^kty$/, says: () => ANYTHING },
  { holder: /^(?:(?:device_)?code|assertion)$/, sign: /^grant_?type$/i, says: () => ANYTHING },
  BESIDE_STATEMENT,
];

export function namedBySibling(
  { sign, says }: Sibling,
  fields: readonly Field[],
  budget: Budget,
): Sensitivity | undefined {
  budget.steps -= fields.length >> 3;
  if (budget.steps < 0) return ANYTHING;
  for (const { key, value } of fields) {
    const sensitivity = sign.test(key.name) ? says(value, budget) : undefined;
    if (sensitivity !== undefined) return sensitivity;
  }
  return undefined;
}

/** Whether the items before `index` name it as a credential. `isRow` says that the list is itself an item. */
export function followsName(items: readonly Value[], index: number, isRow: boolean, budget: Budget): boolean {
  const name = items[index - 1];
  const value = items[index] as Value;
  if (typeof name !== "string" || name.length > 64) return false;
  // Redis may take a user between the two.
  if (items[0] === "AUTH" && index === items.length - 1 && index < 3) return isCredential(value, { least: NAME });
  if (name === "-u" || name === "--user") return /^\d{0,32}[a-z][^:]*:./i.test(String(unmarked(value)));
  const sensitivity = sensitivityOfName(name, budget);
  if (sensitivity === undefined || name.includes("/")) return false;
  budget.steps -= 8;
  if (name.startsWith("-")) {
    return !name.startsWith("--no-") && !String(value).startsWith("-") && isCredential(value, sensitivity);
  }
  const { kind } = sensitivity;
  const isPaired = index % 2 === 1;
  // Any other list may be one of names, such as a table's columns or a system's services.
  let least: Likeness = kind === "countable" ? RANDOM : kind === "password" && isPaired ? NAME : ID;
  if (isPaired && /^(?:x-|(?:proxy-)?authorization$|(?:set-)?cookie$)/i.test(name)) least = FACT;
  else if (isRow && items.length === 2 && kind !== "countable") least = WORD;
  return isCredential(value, atLeast(sensitivity, least) as Sensitivity);
}
