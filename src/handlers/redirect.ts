/*
 * A program may replace `process.stdout.write` to log what others print. A record given to that replacement would come
 * back as the text of a second record, so that one is dropped, and the first goes round the replacement.
 */

import { runAs } from "../core/echo.js";
import type { Overlay } from "../core/model.js";
import { state, storage } from "../core/state.js";
import { offer, takingRecords } from "../record/deliver.js";
import { eventOf } from "../record/event.js";
import type { StandardStream } from "./standard-stream.js";

const WORDS_COMPARED = 8;

/** One record's line, on its way through a replacement. */
export class GivenLine {
  readonly text: string;
  /** The replacement logged it. */
  cameBack = false;
  /** The replacement called the original `write`. */
  passedOn = false;

  constructor(text: string) {
    this.text = text;
  }

  /** The line, if there is one, that a replacement was given before it logged `text` after an await or a timer. */
  static loggedAgainAs(text: string): GivenLine | undefined {
    const line = storage.getStore()?.causes?.findLast((cause) => cause instanceof GivenLine);
    if (line === undefined || line.cameBack || !line.#isIn(text)) return undefined;
    line.cameBack = true;
    return line;
  }

  /** Runs the replacement. `original` is the stream, unless the application made that too. */
  give(original: StandardStream | undefined, write: () => void): void {
    const { overlay, floor, configuration } = state;
    // It may log at any level, and to any handler.
    state.overlay = this.#intercept;
    state.floor = 0;
    try {
      if (original === undefined) runAs(this, write);
      else this.passedOn = isWrittenTo(original, () => runAs(this, write));
    } finally {
      if (state.overlay === this.#intercept) {
        state.overlay = overlay;
        state.floor = state.configuration === configuration ? Math.min(floor, state.lowestChosen) : 0;
      }
    }
  }

  readonly #intercept: Overlay = (route) => {
    const log = takingRecords((record) => {
      const { message, metadata } = eventOf(record);
      // Once it is back, what follows is the rest of its lines.
      this.cameBack ||= this.#isIn(`${message} ${JSON.stringify(metadata)}`);
      if (!this.cameBack && record.severity >= route.threshold) offer(route.handler, record);
    });
    return { ...route, threshold: 0, handler: { log } };
  };

  /** By its first words, which hold the time: a replacement may trim a line, split it or take its colours off. */
  #isIn(text: string): boolean {
    const [first = ""] = this.text.slice(0, 500).split("\n");
    const words = first.replace(/\[[\d;]{1,20}m/g, " ").match(/\w+/g) ?? [first];
    return words.slice(0, WORDS_COMPARED).every((word) => text.includes(word));
  }
}

function isWrittenTo(stream: StandardStream, run: () => void): boolean {
  const { _write: inner, writableLength } = stream;
  const wasOwn = Object.hasOwn(stream, "_write");
  let written = false;
  stream._write = (...args) => {
    written = true;
    inner.apply(stream, args);
  };
  try {
    run();
  } finally {
    if (wasOwn) stream._write = inner;
    else Reflect.deleteProperty(stream, "_write");
  }
  return written || stream.writableLength > writableLength;
}
