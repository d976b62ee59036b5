import type { FormatContext, LogFormat, LogHandler } from "../core/event.js";
import { aLevel, ERROR, type Level } from "../core/levels.js";
import type { LogRecord } from "../core/model.js";
import { writeText } from "../core/runtime.js";
import { aBoolean, aFunction, type Check, check } from "../core/validate.js";
import { makeOutput, NO_ROOM, type Output } from "../formats/json/bytes.js";
import type { JsonEncoder } from "../formats/json/encoder.js";
import { encoderOf, jsonFormat } from "../formats/json/format.js";
import { isOwnFormat, type RecordFormat, recordFormatOf } from "../formats/record-format.js";
import { takingRecords } from "../record/deliver.js";
import { reportEcho } from "../record/echo-limit.js";
import { eventOf } from "../record/event.js";
import { report } from "../record/failures.js";
import { recordOf } from "../record/from-event.js";
import { atEndOfTurn } from "./end-of-turn.js";
import { noticeEvent } from "./notice.js";
import { errorCode, NEWLINE, type Sink, writeFailure } from "./sink.js";

export interface LineOptions {
  format?: LogFormat | undefined;
  /**
   * Faster, but a `kill -9` loses the lines of the current turn of the event loop. Lines are written when
   * the buffer fills, when the turn ends, at `error` and above, and at exit.
   */
  buffered?: boolean | undefined;
  level?: Level | undefined;
}

export const LINE_CHECKS = { format: aFunction, buffered: aBoolean, level: aLevel };

// The kernel takes about a third less time for each byte in writes of this size than in ones of 64 KiB.
const BUFFER_SIZE = 256 * 1024;
// Room for one more line when the buffer is nearly full. A longer line is written on its own.
const SLACK = 32 * 1024;

const someText: Check = [(value) => typeof value === "string", "text, as from jsonFormat() once called"];

function countLines(bytes: Buffer, start: number, end: number): number {
  let count = 0;
  for (let index = start; index < end; index++) if (bytes[index] === NEWLINE) count++;
  return count;
}

/** Turns records into lines and gets each line to a sink whole, or counts it as lost. */
class LineWriter {
  readonly #sink: Sink;
  readonly #format: RecordFormat;
  readonly #context: FormatContext;
  /** Set for a JSON format, which writes straight into the buffer. */
  readonly #encoder: JsonEncoder | undefined;
  readonly #output: Output;
  #flushAt: number;
  #used = 0;
  #scheduled = false;
  /** Lines logged by the sink itself while it writes. */
  #nested: string[] | undefined;
  #lost = 0;
  /** A failed write ended inside a line. */
  #torn = false;
  #readerGone = false;
  /** Set while the buffer is between two states, in which an interruption must leave it alone. */
  #isBusy = false;

  constructor(sink: Sink, format: LogFormat, context: FormatContext, buffered: boolean) {
    this.#sink = sink;
    this.#format = recordFormatOf(format);
    this.#context = context;
    this.#encoder = encoderOf(format);
    this.#flushAt = buffered ? BUFFER_SIZE : 0;
    this.#output = makeOutput(this.#flushAt + SLACK);
  }

  add(record: LogRecord): void {
    if (this.#nested !== undefined) {
      this.#nested.push(this.#lineOf(record));
      return;
    }
    if (this.#sink.echoes?.admits() === false) return;
    this.#isBusy = true;
    const end = this.#encoder?.write(this.#output, this.#used, record) ?? NO_ROOM;
    if (end < NO_ROOM) {
      this.#used = end;
      this.#added(record.severity);
    } else this.#addText(this.#lineOf(record), record.severity);
    this.#isBusy = false;
  }

  /** Gets a record to the operating system in the middle of other code, if it can. */
  addAtOnce(record: LogRecord): boolean {
    if (this.#isBusy || this.#nested !== undefined || !this.#sink.isDirect?.()) return false;
    this.add(record);
    this.drain();
    return true;
  }

  #lineOf(record: LogRecord): string {
    const text = this.#encoder?.text(record) ?? this.#format(eventOf(record), this.#context, record);
    check("what a format returns", text, someText);
    return `${text}\n`;
  }

  #addText(line: string, severity: number): void {
    if (3 * line.length > SLACK) {
      this.drain();
      const bytes = Buffer.from(line);
      this.#send(bytes, bytes.length);
    } else {
      this.#used += writeText(this.#output.bytes, this.#used, line);
      this.#added(severity);
    }
  }

  drain(): void {
    const used = this.#used;
    this.#used = 0;
    this.#isBusy = true;
    if (used > 0) this.#send(this.#output.bytes as Buffer, used);
    this.#isBusy = false;
  }

  /** Nothing may flush again after a close, so later lines are not held. */
  stopBuffering(): void {
    this.drain();
    this.#flushAt = 0;
  }

  #added(severity: number): void {
    if (this.#used >= this.#flushAt || severity >= ERROR) this.drain();
    else if (!this.#scheduled) this.#schedule();
  }

  #schedule(): void {
    this.#scheduled = true;
    atEndOfTurn(() => {
      this.#scheduled = false;
      this.drain();
    });
  }

  #send(bytes: Buffer, end: number): void {
    if (this.#readerGone) return;
    const nested: string[] = [];
    const wasFailing = this.#lost > 0;
    let failure: Error | undefined;
    this.#nested = nested;
    try {
      if (wasFailing) this.#announceLoss(countLines(bytes, 0, end));
      this.#writeAll(bytes, end);
      if (nested.length > 0) this.#writeText(nested.splice(0).join(""), this.#sink.bypass);
    } catch (thrown) {
      this.#readerGone = errorCode(thrown) === "EPIPE";
      failure = writeFailure(this.#sink.name, thrown);
    }
    this.#nested = undefined;
    // After the buffer is free again, because `onError` may log.
    if (failure !== undefined && !wasFailing) report(failure, "a handler");
    if (nested.length > 0) this.#dropNested(nested.length, failure);
  }

  /** What the sink logged while it failed, or while it wrote lines of its own. */
  #dropNested(count: number, failure: Error | undefined): void {
    if (failure !== undefined) this.#lost += count;
    // What `onError` logs comes back here, and is reported to stderr.
    else for (let index = 0; index < count; index++) reportEcho();
  }

  /** Tries to put a record of the gap into the log itself. If it cannot, `waiting` more lines are lost. */
  #announceLoss(waiting: number): void {
    const lost = this.#lost;
    try {
      const line = this.#lineOf(
        recordOf(noticeEvent("records were lost while the output could not be written", { lost })),
      );
      this.#writeText(`${this.#torn ? "\n" : ""}${line}`);
      this.#lost = 0;
      this.#torn = false;
    } catch (thrown) {
      this.#lost = lost + waiting;
      throw thrown;
    }
  }

  #writeText(text: string, sink = this.#sink): void {
    const bytes = Buffer.from(text);
    this.#writeAll(bytes, bytes.length, sink);
  }

  #writeAll(bytes: Buffer, end: number, sink = this.#sink): void {
    let position = 0;
    try {
      while (position < end) {
        const written = sink.write(bytes, position, end);
        if (!(written > 0)) throw new Error("it accepts no bytes");
        position += written;
      }
    } catch (thrown) {
      if (position > 0) this.#torn = bytes[position - 1] !== NEWLINE;
      this.#lost += countLines(bytes, position, end);
      throw thrown;
    }
  }
}

/** A handler that writes one line for each record. */
export function lineHandler(
  sink: Sink,
  options: LineOptions,
  context: FormatContext,
): LogHandler & Required<Omit<LogHandler, "level">> {
  const { format = jsonFormat(), buffered = false, level } = options;
  const writer = new LineWriter(sink, format, context, buffered);
  return {
    log: takingRecords(
      (record) => writer.add(record),
      (record) => ((encoderOf(format) || isOwnFormat(format)) && writer.addAtOnce(record) ? [] : undefined),
    ),
    level,
    flush() {
      writer.drain();
      return sink.flush?.();
    },
    close() {
      writer.stopBuffering();
      return sink.close?.();
    },
  };
}
