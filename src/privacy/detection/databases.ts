/* A database's error repeats the values that it was sent. The statement and the code stay; those go. */

import { type Field, fieldValue, indexOfField } from "../../core/fields.js";
import { toText } from "../../core/json.js";
import type { Emit } from "../scanner.js";
import { NAME } from "./likeness.js";
import { nameEnd, nameStart } from "./named-values.js";
import { STEM, sensitivityOf } from "./names.js";
import { type Budget, matchEnd, type Search } from "./search.js";
import { REST_OF_LINE } from "./values.js";

const SIGNS = new Set("sql sqlState sqlMessage routine keyValue errorResponse driverError clientVersion".split(" "));

/** Names that hold bound values or rows, inside such an error. */
export const BOUND_VALUES =
  /^(?:param(?:eter)?s|bind(?:ings)?|replacements|values?|args|keyValue|fields|instance|op|consideredValue)$/;

const STATEMENT =
  /^\s{0,64}(?:select|with|call|set|grant|create|alter|merge)\s|\b(?:(?:insert|replace) (?:\w{1,16} ){0,2}into|update \S{1,130} set|delete from|select (?:(?!select )[^\n]){1,200}? from)\s|Failed query: /i;
// A text, a long number, or the dash after which an ORM appends the driver's message.
// A text always ends, at its quote or with the input, so the search never goes back over it.
const LITERAL = /'([^'\\]*(?:(?:\\[\s\S]?|'')[^'\\]*)*)'?|(?<![\w$.])\d{6,}| - /g;
const DRIVER_MESSAGE = /^[\w -]{0,40}[a-z]{2} /i;

/** Whether a text is a statement with a credential among its columns. */
export function namesCredential(text: string, budget: Budget): boolean {
  budget.steps -= text.length >> 5;
  if (!STATEMENT.test(text)) return false;
  for (const { index } of text.matchAll(STEM)) {
    budget.steps -= 6;
    if (budget.steps < 0) return true;
    const sensitivity = sensitivityOf(text.slice(nameStart(text, index), nameEnd(text, index)));
    if (sensitivity !== undefined && sensitivity.least <= NAME && sensitivity.kind !== "countable") return true;
  }
  return false;
}

/** Whether the values at `index` are private: those of a failed statement, or of a logged one that names a credential. */
export function followsStatement({ text, budget }: Search, index: number): boolean {
  const before = text.slice(0, index);
  if (before.endsWith("-")) return namesCredential(before, budget);
  budget.steps -= index >> 5;
  return STATEMENT.test(before) || /\bsql: /.test(before);
}

/** The values that a driver wrote into a statement. */
export function scanStatement(text: string, emit: Emit): void {
  const start = text.search(STATEMENT);
  if (start < 0) return;
  for (const { 0: whole, 1: quoted, index } of text.slice(start).matchAll(LITERAL)) {
    const from = start + index + (quoted === undefined ? 0 : 1);
    if (whole === " - ") {
      const rest = text.slice(from + 3, from + 53);
      if (DRIVER_MESSAGE.test(rest) && !/\bwhere\b/i.test(rest)) return;
    } else if (quoted !== "") emit(from, from + (quoted ?? whole).length);
  }
}

/** Emits the values of the statement at `start`, if a credential is among its columns. Returns where its line ends. */
export function readInserted({ text, budget, emit }: Search, start: number): number {
  const end = matchEnd(REST_OF_LINE, text, start);
  const statement = text.slice(start, end);
  if (namesCredential(statement.split("'", 1)[0] as string, budget)) {
    scanStatement(statement, (from, to) => emit(start + from, start + to));
  }
  return end;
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
