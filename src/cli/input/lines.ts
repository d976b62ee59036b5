import { isUtf8 } from "node:buffer";
import { TextDecoder } from "node:util";
import { LONGEST_LINE, LONGEST_LINE_MIB } from "../records/parser.js";
import { opensTable } from "../records/wrappers/csv.js";
import { refuseBinary } from "./binary.js";

const NEWLINE = 10;
const NOTHING: Buffer = Buffer.alloc(0);

/** By the byte-order mark or, without one, by the zero half of the first character. */
export function encodingOf([first, second, third, fourth]: Buffer): string {
  if (first === 0xff && second === 0xfe) return "utf-16le";
  if (first === 0xfe && second === 0xff) return "utf-16be";
  if (first === 0 && second === 0) return "utf-8";
  return second === 0 && fourth === 0 ? "utf-16le" : first === 0 && third === 0 ? "utf-16be" : "utf-8";
}

/** Cuts the bytes of one file into lines, holding at most one line. No chunk may be longer than a line can be. */
export class LineSplitter {
  readonly #warn: (problem: string) => void;
  /** The first bytes, until there are enough to tell the encoding. */
  #start: Buffer | undefined = NOTHING;
  #decoder: TextDecoder | undefined;
  #pending: Buffer[] = [];
  #pendingBytes = 0;
  #lines = 0;
  #warnedOfEncoding = false;
  /** A spreadsheet saves CSV in the code page of Windows unless it is told otherwise. */
  #isTable = false;

  constructor(warn: (problem: string) => void) {
    this.#warn = warn;
  }

  /** The lines that this chunk completes. The chunk must not change afterwards. */
  push(chunk: Buffer): string[] {
    if (this.#start === undefined) return this.#split(chunk);
    this.#start = Buffer.concat([this.#start, chunk]);
    return this.#start.length < 4 ? [] : this.#begin(this.#start);
  }

  /** What is left, including a last line that has no line end. */
  end(): string[] {
    const lines = this.#start === undefined ? [] : this.#begin(this.#start);
    return this.#pendingBytes === 0 ? lines : [...lines, ...this.#finishLine()];
  }

  #begin(start: Buffer): string[] {
    this.#start = undefined;
    const encoding = encodingOf(start);
    refuseBinary(start, encoding);
    if (encoding !== "utf-8") this.#decoder = new TextDecoder(encoding);
    else this.#isTable = opensTable(start.toString());
    return this.#split(start);
  }

  #split(chunk: Buffer): string[] {
    const bytes = this.#decoder === undefined ? chunk : Buffer.from(this.#decoder.decode(chunk, { stream: true }));
    const first = bytes.indexOf(NEWLINE);
    this.#hold(first < 0 ? bytes : bytes.subarray(0, first));
    if (first < 0) return [];
    const last = bytes.lastIndexOf(NEWLINE);
    const finished = this.#finishLine();
    const whole = first === last ? [] : this.#text(bytes.subarray(first + 1, last)).split("\n");
    this.#lines += whole.length;
    this.#hold(bytes.subarray(last + 1));
    return finished.concat(whole);
  }

  #hold(bytes: Buffer): void {
    this.#pendingBytes += bytes.length;
    if (this.#pendingBytes > LONGEST_LINE) this.#pending = [];
    else this.#pending.push(bytes);
  }

  #finishLine(): string[] {
    const tooLong = this.#pendingBytes > LONGEST_LINE;
    const bytes = Buffer.concat(this.#pending);
    this.#pending = [];
    this.#pendingBytes = 0;
    this.#lines++;
    if (tooLong) this.#warn(`skipped line ${this.#lines}, which is longer than ${LONGEST_LINE_MIB} MiB`);
    return tooLong ? [] : [this.#text(bytes)];
  }

  #text(bytes: Buffer): string {
    if (this.#isTable && !isUtf8(bytes)) {
      if (!this.#warnedOfEncoding) this.#warn("it is not UTF-8, so it is read as Windows-1252");
      this.#warnedOfEncoding = true;
      // Without `stream`, some releases of Node.js decode it as Latin-1.
      return new TextDecoder("windows-1252").decode(bytes, { stream: true });
    }
    const text = bytes.toString();
    // A line torn inside a character says nothing about the encoding, so its end is not judged.
    if (!this.#warnedOfEncoding && !isUtf8(bytes) && text.slice(0, -1).includes("\ufffd")) {
      this.#warnedOfEncoding = true;
      this.#warn("bytes that are not UTF-8 are shown as \ufffd; convert the file first, for example with iconv");
    }
    return text;
  }
}
