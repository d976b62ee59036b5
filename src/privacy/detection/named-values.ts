/* A credential's name beside its value, in any text. A keyword leads to the name, and the name's form to the value. */
import { FACT, type Likeness, NAME, RANDOM, WORD } from "./likeness.js";
import { isParent, type Sensitivity, sensitivityOf, sensitivityUnder } from "./names.js";
import { matchAt, matchEnd, type Search } from "./search.js";
import { REST_OF_LINE, readValue } from "./values.js";

interface Form {
  /** From the start of the name to the start of the value. */
  readonly opens: RegExp;
  /** The extent of a value with no quotes, where that is not a word. */
  readonly bare?: RegExp;
  /** What is asked of the value, where the form is weak evidence, and what after a password's name. */
  readonly least?: readonly [Likeness, Likeness];
}

// The first form that opens decides. Their examples stand with the rule in `rules.ts`.
const FORMS: readonly Form[] = [
  // A query string.
  { opens: /(?<=[?&#])[\w.-]+=|[\w.-]+%5D=/y, bare: /(?:[^\s&#;"'<>\\]|;(?![\w.-]{1,64}=))*/y },
  // A connection string.
  { opens: /(?<=;)[\w.-]+=/y, bare: /[^;\r\n"]*/y },
  // Headers whose value has several parts.
  { opens: /(?:set-)?cookie[:=] ?(?=[\w.-]{1,64}=)/iy, bare: /[^\s;"\\]*(?:; ?[^\s;="\\]+=[^\s;"\\]*)*/y },
  { opens: /[\w.-]+[:=] ?(?=(?:Digest|OAuth|Signature) \w{1,32}=|AWS4)/y, bare: REST_OF_LINE },
  // An XML element. logvine's own `<secret>` is never closed.
  { opens: /(?<=<(?:\w{1,16}:)?)([\w.-]{1,64})(?: [^<>]{0,256})?>(?=[^<]+<\/(?:\w{1,16}:)?\1>)/y, bare: /[^<]*/y },
  // A flag or a header, on a command line or in a printed list.
  { opens: /-(?!-no-)[\w-]+(?:[ \t]{1,8}|\\?["'], ?(?=\\?["']))(?!\\?["']?[ -])/y },
  { opens: /(?:x-[\w-]+|(?:proxy-)?authorization|(?:set-)?cookie)\\?["'], ?(?=\\?["'])/iy },
  // A quoted name: in JSON, in a form, or in a validator's message.
  { opens: /[\w.-]+\\{0,7}["'`](?: ?:| \((?=["'`])| with value | value=|\r\n\r\n)/y },
  // An assignment, unless it has no value or compares with a column or a function of SQL.
  {
    opens:
      /[\w.-]+[\\"'`\])]{0,5}(?:=>|=(?![= ])|= (?=["'])|[ \t]{1,2}(?:=>|=(?!=| ["`]?\w{1,64}(?:\(|["`]?\.["`]?[a-z_]{1,64}\b))))/y,
  },
  // A member of a printed object, or of YAML.
  { opens: /(?<=(?:^|[{,\n])[ \t]{0,32})[\w.-]+: ?(?=\\?["'`]\S)/y },
  // Prose. Only a word that ends its phrase may be a password.
  {
    opens: /(?<![:/])[\w.-]+[\])]? ?: ?(?=[^\s:]{1,64}(?:$|[\r\n]|(?<=[,;]) | [\w.-]{1,64}[=:]| --))/y,
    least: [NAME, WORD],
  },
  { opens: /(?<![:/])[\w.-]+[\])]? ?:(?![a-z_-]{0,32}:|\/\/)/y, least: [NAME, NAME] },
  { opens: /[\w.-]+(?<=password) (?=["'])/iy, least: [WORD, WORD] },
  { opens: /[\w.-]+(?: is| was| provided| default)?:? (?=["']?[^\s"']{7})(?!\d+\b)/y, least: [RANDOM, NAME] },
];

// Where no value is beside the name, the sentence may quote it later on.
const LATER: Form = {
  opens: /[\w.-]{1,64}[^\n;]{0,160}?\b(?:value|input|was|received|got|not|found|given|actual):? `?(?=\\?["'`]\w)/iy,
  least: [RANDOM, NAME],
};

// In a query string these hold a credential more often than elsewhere.
const PARAMETER = /(?<=[?&;])(?:(sig|[\w-]{0,32}signature)|key|code|sid|session)=/iy;

// A name that is itself the value of a member, or the end of a path, in a printed object.
const NAMING_MEMBER =
  /(?<=(?:name|key|field|param|property|header|label|path|loc)\\?["']?: ?(?:\[[^\]]{0,200})?\\?["']\/?)[\w.-]+\\?["'](?:(?:\s|\\n){0,32}[\]}]|,|$)/iy;
const VALUE_MEMBER = /(?:value|\b(?:val|values|args|input|received|actual|given|data))\\?["']?:/gi;
const NEARBY = 512;

// What every form needs after a name. Most keywords stand in an ordinary word or path, and end here.
const AFTER_NAME = /[\\"'`\])=:>%\s]/y;
const NAME_REST = /[\w-]{0,62}(?:\.[\w-]{1,62}){0,4}/y;

/** As `[\w.-]`. */
function isInName(code: number): boolean {
  const letter = code | 0x20;
  return (letter >= 0x61 && letter <= 0x7a) || (code >= 0x2d && code <= 0x39 && code !== 0x2f) || code === 0x5f;
}

export function nameStart(text: string, inside: number): number {
  let start = inside;
  while (start > inside - 62 && isInName(text.charCodeAt(start - 1))) start--;
  return start;
}

export function nameEnd(text: string, inside: number): number {
  return matchEnd(NAME_REST, text, inside);
}

function sensitivityAt(text: string, start: number, name: string): Sensitivity | undefined {
  const parameter = text[start + name.length] === "=" ? matchAt(PARAMETER, text, start) : null;
  if (parameter !== null) return { least: parameter[1] === undefined ? NAME : FACT };
  const own = sensitivityOf(name);
  if (own !== undefined || text[start - 1] !== " " || name.length > 5) return own;
  const before = text.slice(nameStart(text, start - 1), start - 1);
  return isParent(before) ? sensitivityUnder(before, name) : undefined;
}

function readAfter(search: Search, from: number, form: Form, { least, kind }: Sensitivity): number {
  const asked = Math.max(least, form.least?.[kind === "password" ? 1 : 0] ?? FACT) as Likeness;
  return readValue(search, from, { least: asked, kind }, form.bare);
}

function readNeighbours(search: Search, at: number, { least, kind }: Sensitivity): void {
  const before = search.text.slice(Math.max(0, at - NEARBY), at);
  const start = at - before.length + before.lastIndexOf("{") + 1;
  const members = search.text.slice(start, at) + search.text.slice(at, at + NEARBY).split("}", 1)[0];
  search.budget.steps -= members.length >> 4;
  for (const { 0: member, index } of members.matchAll(VALUE_MEMBER)) {
    readValue(search, start + index + member.length, { least, kind });
  }
}

/** Reads the name around a keyword, and its value if it is a credential's. Returns where to go on. */
export function readNamedValue(search: Search, keyword: number): number {
  const { text, budget } = search;
  const start = nameStart(text, keyword);
  const end = nameEnd(text, keyword);
  if (matchEnd(AFTER_NAME, text, end) < 0) return end;
  budget.steps -= 6;
  const sensitivity = sensitivityAt(text, start, text.slice(start, end));
  if (sensitivity === undefined) return end;
  budget.steps -= 16;
  let reached = 0;
  for (const form of FORMS) {
    const from = matchEnd(form.opens, text, start);
    if (from < 0) continue;
    reached = readAfter(search, from, form, sensitivity);
    break;
  }
  if (reached > 0) return reached;
  if (matchEnd(NAMING_MEMBER, text, start) > 0) readNeighbours(search, start, sensitivity);
  const later = matchEnd(LATER.opens, text, start);
  if (later > 0) readAfter(search, later, LATER, sensitivity);
  return end;
}
