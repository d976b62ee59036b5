/* A database's error repeats the values that it was sent. The statement and the code stay; those go. */

import { type Field, fieldValue, indexOfField } from "../../core/fields.js";
import { toText } from "../../core/json.js";
import { SEPARATOR } from "../clues.js";
import { type Emit, regExpScanner, type Scanner } from "../scanner.js";

const SIGNS = new Set("sql sqlState sqlMessage routine keyValue errorResponse driverError clientVersion".split(" "));

/** Names that hold bound values or rows, inside such an error. */
export const BOUND_VALUES =
  /^(?:param(?:eter)?s|bind(?:ings)?|replacements|values?|args|keyValue|fields|instance|op|consideredValue)$/;

/** How databases and their drivers quote data in a message. These are looked for in any text. */
const ECHOES = [
  /(?:Failing row contains |Partition key of the failing row contains |\bKey \([^\n=]{1,200}\)=|duplicate key value is )\((?<value>.*)\)/,
  /(?:Duplicate entry|(?:Incorrect|Truncated incorrect) \w+ value:|syntax to use near) '(?<value>[\s\S]{1,1024}?)'(?= for | at line |$)/,
  /invalid input (?:syntax|value) for [\w ]{1,64}: "(?<value>.*)"/,
  /dup key: \{ [\w.]{0,64}: (?<value>.*) \}/,
  /(?:\nparams: | - parameters:|portal parameter \$\d+ = )(?<value>(?:.|\n(?! {4}at ))+)/,
];
const ANY_ECHO =
  /ailing row contains |Key \(|key value is \(|Duplicate entry '|ncorrect \w+ value: '|to use near '|invalid input |dup key: |\nparams: | - parameters:|portal parameter /;
const MOST_ECHOES = 8;

const echoScanners = ECHOES.map((echo) => regExpScanner(echo, SEPARATOR));

export const echoes: Scanner = {
  clues: SEPARATOR,
  scan(text, emit) {
    const first = text.search(ANY_ECHO);
    if (first < 0) return;
    // Each may read to the end of the text, so a text that is full of them is masked from the first.
    if (text.split(ANY_ECHO, MOST_ECHOES + 2).length > MOST_ECHOES + 1) emit(first, text.length);
    else for (const scanner of echoScanners) scanner.scan(text, emit);
  },
};

const STATEMENT =
  /^\s*(?:select|with|call|set|grant|create|alter|merge) |\b(?:(?:insert|replace) (?:\w+ ){0,2}into|update \S{1,130} set|delete from|select [^\n]{1,200}? from) /i;
// A text, a long number, or the dash after which an ORM appends the driver's message.
// A text always ends, at its quote or with the input, so the search never goes back over it.
const LITERAL = /(?:\b[xX])?'([^'\\]*(?:(?:\\[\s\S]?|'')[^'\\]*)*)'?|(?<![\w$.])\d{6,}| - (?=[A-Za-z])/g;

/** The values that a driver wrote into a statement. */
export function scanStatement(text: string, emit: Emit): void {
  const start = text.search(STATEMENT);
  if (start < 0) return;
  for (const { 0: whole, 1: quoted, index } of text.slice(start).matchAll(LITERAL)) {
    if (
      whole === " - " &&
      /^[\w -]{0,40}[a-z]{2} /.test(text.slice(start + index + 3, start + index + 48)) &&
      !/\bwhere\b/i.test(text.slice(start + index, start + index + 48))
    )
      return;
    const from = start + index + whole.indexOf("'") + 1;
    if (whole !== " - " && quoted !== "") emit(from, from + (quoted ?? whole).length);
  }
}

export function isDatabaseError(fields: readonly Field[]): boolean {
  for (const { key, value } of fields) {
    const { name } = key;
    if (SIGNS.has(name)) return true;
    if (typeof value === "string") {
      if (name === "query" ? STATEMENT.test(value) : name === "code" && /^(?:SQLITE|ER)_/.test(value)) return true;
      if (
        name === "severity" &&
        /^(?:ERROR|FATAL)$/.test(value) &&
        /^[\dA-Z]{5}$/.test(toText(fieldValue(fields, "code") ?? ""))
      )
        return true;
    }
    // A Redis command.
    else if (name === "command" && typeof value === "object" && value?.kind === "object") {
      if (indexOfField(value.fields, "args") >= 0 && indexOfField(value.fields, "name") >= 0) return true;
    }
  }
  return false;
}
