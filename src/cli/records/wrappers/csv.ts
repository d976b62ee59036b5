import { uniqueNames } from "../../../capture/keys.js";
import { setKey } from "../../../core/json.js";
import type { Fields } from "../record.js";
import { type Sought, spells } from "../spellings.js";
import { typed } from "../text/pairs.js";

const SEPARATORS = [",", ";", "\t", "|"];
// A title may stand above the header.
const MOST_LINES_ABOVE = 8;
const LONGEST_HEADER = 16_384;
const LONGEST_NAME = 100;
const MOST_CELLS = 10_000;
const CLOCK = /^\d\d?:\d\d/;

interface Header {
  readonly separator: string;
  readonly names: readonly string[];
}

/** The cells of a row. Only a quote at the start of a cell opens one that may hold separators and line ends. */
class Row {
  readonly cells: string[] = [];
  /** The text so far of a quoted cell that is still open. */
  #open: string | undefined;

  /** Says whether the row is complete. */
  add(line: string, separator: string): boolean {
    if (this.#open !== undefined) this.#open += "\n";
    for (let at = 0; at <= line.length; ) {
      if (this.#open === undefined) {
        while (line[at] === " " && /^ {1,8}"/.test(line.slice(at, at + 9))) at++;
        if (line[at] === '"') [this.#open, at] = ["", at + 1];
      }
      if (this.#open !== undefined) {
        let close = line.indexOf('"', at);
        while (close >= 0 && line[close + 1] === '"') close = line.indexOf('"', close + 2);
        this.#open += line.slice(at, close < 0 ? undefined : close).replaceAll('""', '"');
        if (close < 0) return false;
        at = close + 1;
      }
      const next = this.cells.length < MOST_CELLS ? line.indexOf(separator, at) : -1;
      const end = next < 0 ? line.length : next;
      this.cells.push((this.#open ?? "") + line.slice(at, end));
      [this.#open, at] = [undefined, end + 1];
    }
    return true;
  }
}

/** A header names a message or a request's method, and a time or a level. */
function headerIn(line: string): Header | undefined {
  if (line.length > LONGEST_HEADER) return undefined;
  for (const separator of SEPARATORS) {
    const row = new Row();
    row.add(line.replace(/^\ufeff/, ""), separator);
    const names = row.cells.map((cell) => cell.trim());
    const has = (sought: Sought): boolean => names.some((name) => spells(name, sought));
    const named = names.every((name) => name.length < LONGEST_NAME && !/[{=]|\d:\d/.test(name));
    if (named && (has("message") || has("http.request.method")) && (has("time") || has("level"))) {
      const unique = uniqueNames([], (name, count) => `${name}_${count}`);
      return { separator, names: names.map((name, index) => unique(name || `column_${index + 1}`)) };
    }
  }
  return undefined;
}

/** Whether the start of an input holds the header of a table. */
export function opensTable(start: string): boolean {
  const lines = start.split(/\r\n?|\n/, MOST_LINES_ABOVE + 1);
  const end = lines.findIndex((line) => line.startsWith("{"));
  return lines.slice(0, end < 0 ? undefined : end).some(headerIn);
}

function objectOf(cells: readonly string[], { names, separator }: Header): Fields {
  const fields: Fields = {};
  for (const [index, cell] of cells.entries()) {
    const name = names[index] ?? `column_${index + 1}`;
    // A spreadsheet separates by semicolons where the comma is the decimal mark.
    const isDecimal = separator === ";" && spells(name, "duration_ms");
    const text = isDecimal ? cell.trim().replace(/^(\d+),(\d+)/, "$1.$2") : cell.trim();
    if (text !== "")
      setKey(fields, name, spells(name, "message") || spells(name, "request.id") ? text : typed(name, text));
  }
  const [date, clock] = [/^date$/i, /^time$/i].map((pattern) => names.find((name) => pattern.test(name)));
  if (
    date !== undefined &&
    clock !== undefined &&
    typeof fields[date] === "string" &&
    CLOCK.test(String(fields[clock]))
  ) {
    fields[clock] = `${fields[date]} ${fields[clock]}`;
    delete fields[date];
  }
  return fields;
}

/** Turns an input that begins with a header of CSV into one JSON object a row. Any other passes through. */
export class Table {
  readonly #longest: number;
  readonly #warn: (problem: string) => void;
  #linesLeft = MOST_LINES_ABOVE + 1;
  #header: Header | undefined;
  #row = new Row();
  /** The lines of the row so far. */
  #held: string[] = [];
  #length = 0;

  constructor(longest: number, warn: (problem: string) => void) {
    this.#longest = longest;
    this.#warn = warn;
  }

  push(lines: string[]): string[] {
    if (this.#header === undefined && this.#linesLeft === 0) return lines;
    const out: string[] = [];
    for (const line of lines) {
      if (this.#header === undefined && (this.#linesLeft === 0 || !opensTable(line))) {
        this.#linesLeft = line.startsWith("{") ? 0 : Math.max(0, this.#linesLeft - 1);
        // Excel's own line about the separator.
        if (this.#linesLeft !== MOST_LINES_ABOVE || !/^\ufeff?"?sep=."?\r?$/.test(line)) out.push(line);
      } else for (const part of line.replace(/\r$/, "").split("\r")) this.#read(part, out);
    }
    return out;
  }

  /** A row whose quote never closed is text. */
  end(): string[] {
    if (this.#held.length > 0) this.#warn("a quoted cell is not closed, so its lines are taken as text");
    return this.#restart();
  }

  #restart(): string[] {
    const held = this.#held;
    [this.#row, this.#held, this.#length] = [new Row(), [], 0];
    return held;
  }

  #read(line: string, out: string[]): void {
    const header = this.#header;
    if (header === undefined) {
      this.#header = headerIn(line);
      if (this.#header === undefined) out.push(line);
    } else if (this.#row.add(line, header.separator)) {
      const { cells } = this.#row;
      this.#restart();
      // Joined downloads repeat the header.
      if (cells.every((cell, index) => cell.trim() === "" || cell.trim() === header.names[index])) return;
      out.push(cells.length === 1 ? (cells[0] as string) : JSON.stringify(objectOf(cells, header)));
    } else {
      this.#held.push(line);
      // Each line costs memory of its own.
      this.#length += line.length + 16;
      if (this.#length > this.#longest) for (const text of this.end()) out.push(text);
    }
  }
}
