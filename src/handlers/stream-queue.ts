import { attempt, report } from "../record/failures.js";
import { atExit, nextTurn } from "./end-of-turn.js";
import { descriptorSink, type Sink, writeFailure, writeWhole } from "./sink.js";
import { DESCRIPTORS, originalWrite, type StandardName, type StandardStream, type Write } from "./standard-stream.js";

// A loop that never yields gives the stream no chance to move, however fast its reader is.
const MOST_WAITING = 64 * 1024 * 1024;
// A pipe takes this many characters whole or not at all.
const SHORT_TEXT = 1024;

/** How much of a stream's length was written out at exit, by any installed copy of the package. */
const WRITTEN_OUT = Symbol.for("logvine.writtenOut");
type Stream = StandardStream & { [WRITTEN_OUT]?: number };
type Callback = ((error?: Error | null) => void) & {
  readonly record: string;
  onCall?: () => void;
  called?: Promise<void>;
};

const ignore = (): void => {};

/** Whether a write to the descriptor would pass text that waits in the stream. */
export function isBusy(stream: Stream): boolean {
  const length = stream.writableLength;
  return length > 0 && stream.fd !== undefined && length !== stream[WRITTEN_OUT];
}

/** The records that were given to `process.stdout` or `process.stderr`, among what others gave it. */
class StreamQueue {
  readonly #stream: Stream;
  readonly #descriptor: Sink;
  #waiting = 0;
  #last: Callback | undefined;
  #unjoined = false;
  #failed = false;
  #failedThisTurn = false;
  /** How much was left of the write that was last cut short. */
  #cutAt = 0;

  constructor(stream: StandardStream, descriptor: Sink) {
    this.#stream = stream;
    this.#descriptor = descriptor;
  }

  get hasRoom(): boolean {
    const { writableLength, writableEnded } = this.#stream;
    return !writableEnded && !(this.#waiting > MOST_WAITING && writableLength > MOST_WAITING);
  }

  add(record: string, write: Write): void {
    const stream = this.#stream;
    if (isBusy(stream) && !Object.hasOwn(stream, "_writev")) {
      // Queued lines must leave one by one: joined, they would be too long for an atomic write.
      stream._writev = undefined;
      this.#unjoined = true;
    }
    const callback: Callback = Object.assign((error?: Error | null) => this.#written(callback, error), { record });
    this.#waiting += record.length;
    this.#last = callback;
    write.call(stream, record, callback);
    if (isBusy(stream)) atExit(this.#writeOut);
  }

  /** Settles at the callback of the last record, which a replaced `write` may never make. */
  calledBack(): Promise<void> | undefined {
    const last = this.#last;
    if (last === undefined) return undefined;
    last.called ??= new Promise((resolve) => {
      last.onCall = resolve;
    });
    return last.called;
  }

  /** Settles when the stream has written all that it holds now, or has failed to. */
  drained(): Promise<void> | undefined {
    if (!isBusy(this.#stream) || this.#stream.writableEnded) return undefined;
    this.add("", originalWrite(this.#stream));
    return this.calledBack();
  }

  /** Ends the line of a write that is partly done, for a record that cannot wait for the rest. */
  cutShort(): void {
    const left = this.#stream._handle?.writeQueueSize ?? 0;
    // In characters, where `left` is in bytes.
    const length = this.#stream._writableState?.writelen ?? 0;
    const isBegun = left < length || (left > length && length > SHORT_TEXT);
    if (left > 0 && left !== this.#cutAt && isBegun) writeWhole(this.#descriptor, Buffer.from("\n"));
    this.#cutAt = left;
  }

  #written(callback: Callback, error: Error | null | undefined): void {
    this.#waiting -= callback.record.length;
    callback.onCall?.();
    if (error) this.#fail(callback, error);
    else this.#failed = false;
    if (callback !== this.#last) return;
    this.#last = undefined;
    if (this.#unjoined) delete this.#stream._writev;
    this.#unjoined = false;
  }

  /** The stream is about to emit `error`. That must end the process if the application's write failed, and only then. */
  #fail(callback: Callback, error: Error): void {
    if (this.#failedThisTurn) return;
    this.#failedThisTurn = true;
    const stream = this.#stream;
    if (!stream.writableBuffer?.some((entry) => entry.callback === callback)) stream.on("error", ignore);
    void nextTurn().then(() => {
      this.#failedThisTurn = false;
      stream.off("error", ignore);
    });
    if (!this.#failed) report(writeFailure(this.#descriptor.name, error), "a handler");
    this.#failed = true;
  }

  /** An exit drops a stream's queue. */
  readonly #writeOut = (): void => {
    const stream = this.#stream;
    if (!isBusy(stream)) return;
    const done = stream[WRITTEN_OUT];
    stream[WRITTEN_OUT] = stream.writableLength;
    attempt("the exit", () => {
      if (done === undefined) this.#finishWrite();
      const entries = stream.writableBuffer ?? [];
      let position = entries.reduce((rest, { chunk }) => rest - chunk.length, stream.writableLength);
      for (const { chunk, encoding } of entries) {
        if (position >= (done ?? 0)) writeWhole(this.#descriptor, Buffer.from(chunk, encoding));
        position += chunk.length;
      }
    });
  };

  /** The rest of the write that is under way is out of reach, unless it is a record. */
  #finishWrite(): void {
    const { _writableState: state, _handle: handle } = this.#stream;
    const record = (state?.writecb as Callback | undefined)?.record;
    if (record === undefined || record.length !== state?.writelen) this.cutShort();
    else if (handle?.writeQueueSize) writeWhole(this.#descriptor, Buffer.from(record).subarray(-handle.writeQueueSize));
  }
}

const queues = new WeakMap<StandardStream, StreamQueue>();

export function queueOf(stream: StandardStream, name: StandardName): StreamQueue {
  if (!queues.has(stream)) queues.set(stream, new StreamQueue(stream, descriptorSink(DESCRIPTORS[name], name)));
  return queues.get(stream) as StreamQueue;
}
