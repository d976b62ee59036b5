import { LONGEST_LINE, Parser } from "../records/parser.js";
import type { Entry } from "../records/record.js";
import { Table } from "../records/wrappers/csv.js";
import { Documents } from "../records/wrappers/documents.js";
import { END_OF_FILE, type Piece } from "./follow.js";
import { LineSplitter } from "./lines.js";

const LARGEST_BATCH = 4096;

/** The steps from the bytes of one file to lines that are each an object or text. */
function stagesOf(warn: (problem: string) => void): readonly [LineSplitter, Table, Documents] {
  return [new LineSplitter(warn), new Table(LONGEST_LINE, warn), new Documents(LONGEST_LINE, warn)];
}

/** Turns the bytes of one input into entries. It keeps a half-written line from one call to the next. */
export class Decoder {
  readonly parser: Parser;
  readonly #warn: (problem: string) => void;
  #stages: ReturnType<typeof stagesOf>;

  constructor(warn: (problem: string) => void, cannotMatch: ((line: string) => boolean) | undefined) {
    this.parser = new Parser({ cannotMatch, warn });
    this.#warn = warn;
    this.#stages = stagesOf(warn);
  }

  *take(piece: Piece): Iterable<Entry[]> {
    const ended = piece === END_OF_FILE;
    const [splitter, table, documents] = this.#stages;
    if (ended) this.#stages = stagesOf(this.#warn);
    const rows = ended ? table.push(splitter.end()).concat(table.end()) : table.push(splitter.push(piece));
    const lines = documents.push(rows);
    // An array on one line can hold any number of records.
    for (let start = 0; start < lines.length; start += LARGEST_BATCH) {
      yield this.parser.parse(lines.slice(start, start + LARGEST_BATCH));
    }
    if (ended) yield this.parser.parse(documents.end(), true);
  }
}
