/*
 * Standard output is a descriptor, and a stream in front of it that others use too. A line goes straight to the
 * descriptor, which survives `kill -9`, unless it would then miss its reader or pass text that waits in the stream.
 */

import { EchoLimit } from "../record/echo-limit.js";
import { GivenLine } from "./redirect.js";
import { descriptorSink, firstRecordEnd, type Sink, statsOf, writeWhole } from "./sink.js";
import {
  DESCRIPTORS,
  leaveUnmade,
  madeStream,
  originalWrite,
  type StandardName,
  type StandardStream,
} from "./standard-stream.js";
import { isBusy, queueOf } from "./stream-queue.js";
import { handoverOf, parentHasWritten } from "./threads.js";
import { settlesWithin } from "./timers.js";

// A replacement of `write` need not call back.
const REPLACEMENT_WAIT_MS = 1000;

/** A stream that is not the original, or whose `write` is not. */
interface Detour {
  readonly stream: StandardStream;
  /** Set for a worker's stream. */
  readonly handOver: (() => void) | undefined;
  /** A `write` that only logs what it is given. */
  redirect?: unknown;
  /** A `write` that does not call back. */
  silent?: unknown;
}

/** The other stream, if it leads to the same place, as it does after `2>&1`. */
function twinOf(name: StandardName): StandardName | undefined {
  const [out, error] = [statsOf(1), statsOf(2)];
  if (out?.ino !== error?.ino || out?.dev !== error?.dev) return undefined;
  return name === "stdout" ? "stderr" : "stdout";
}

class StandardSink implements Sink {
  readonly name: StandardName;
  readonly bypass: Sink;
  echoes: EchoLimit | undefined;
  readonly #descriptor: number;
  readonly #direct: Sink;
  readonly #follows: boolean;
  readonly #twin: StandardName | undefined;
  /** The streams in whose queue a line has waited. */
  readonly #joined = new Set<StandardStream>();
  #detour: Detour | undefined;
  #handedOver = false;
  #parentWrote: Promise<void> | undefined;

  constructor(name: StandardName, follows: boolean) {
    this.name = name;
    this.#descriptor = DESCRIPTORS[name];
    this.#follows = follows;
    this.#twin = twinOf(name);
    leaveUnmade(name);
    if (this.#twin !== undefined) leaveUnmade(this.#twin);
    this.#direct = descriptorSink(this.#descriptor, name);
    this.bypass = { name, write: (bytes, start, end) => this.#writeRound(madeStream(name), bytes, start, end) };
  }

  write(bytes: Buffer, start: number, end: number): number {
    const stream = madeStream(this.name);
    if (stream === undefined || !this.#isDetour(stream)) return this.#writeRound(stream, bytes, start, end);
    // One record a call, as a collector may stamp or wrap each.
    const stop = firstRecordEnd(bytes, start, end);
    this.#writeThrough(stream, bytes.toString("utf8", start, stop));
    return stop - start;
  }

  isDirect(): boolean {
    const stream = madeStream(this.name);
    return (stream === undefined || !(this.#isDetour(stream) || isBusy(stream))) && this.#busyTwin() === undefined;
  }

  async flush(): Promise<void> {
    const detour = this.#detour;
    await Promise.all([...this.#joined].map((stream) => queueOf(stream, this.name).drained()));
    if (detour === undefined) return;
    const { stream } = detour;
    const queue = queueOf(stream, this.name);
    // A stream of the application's own making always calls back for what it has queued.
    await (stream.fd === undefined && stream.writableLength > 0 ? queue.calledBack() : queue.drained());
    const calledBack = detour.silent === stream.write ? undefined : queue.calledBack();
    if (calledBack && !(await settlesWithin(REPLACEMENT_WAIT_MS, calledBack))) detour.silent = stream.write;
  }

  close(): Promise<void> | undefined {
    if (this.#handedOver) this.#parentWrote = parentHasWritten();
    this.#handedOver = false;
    return this.#parentWrote;
  }

  /** A worker thread has a stream of its own, and PM2, test runners and terminal interfaces replace `write`. */
  #isDetour(stream: StandardStream): boolean {
    return this.#follows && (stream.fd !== this.#descriptor || stream.write !== originalWrite(stream));
  }

  /** Round any replacement: to the descriptor, behind what is queued for it. */
  #writeRound(stream: StandardStream | undefined, bytes: Buffer, start: number, end: number): number {
    const busy = stream !== undefined && isBusy(stream) ? stream : this.#busyTwin();
    if (busy !== undefined) {
      const queue = queueOf(busy, this.name);
      if (queue.hasRoom) {
        this.#joined.add(busy);
        const stop = firstRecordEnd(bytes, start, end);
        queue.add(bytes.toString("utf8", start, stop), originalWrite(busy));
        return stop - start;
      }
      queue.cutShort();
    }
    return this.#direct.write(bytes, start, end);
  }

  #busyTwin(): StandardStream | undefined {
    const twin = this.#twin && madeStream(this.#twin);
    return twin !== undefined && isBusy(twin) ? twin : undefined;
  }

  #writeThrough(stream: StandardStream, text: string): void {
    if (this.#detour?.stream !== stream) this.#detour = { stream, handOver: handoverOf(stream) };
    const { handOver } = this.#detour;
    const write = originalWrite(stream);
    const left = handOver !== undefined && stream.write === write ? text : this.#giveToReplacement(this.#detour, text);
    if (handOver !== undefined) {
      if (left !== undefined) queueOf(stream, this.name).add(left, write);
      handOver();
      this.#handedOver = true;
    } else if (left !== undefined) writeWhole(this.bypass, Buffer.from(left));
  }

  /** Returns the line that has to go round the replacement, if any. */
  #giveToReplacement(detour: Detour, text: string): string | undefined {
    const { stream } = detour;
    const { write } = stream;
    const queue = queueOf(stream, this.name);
    let line = GivenLine.loggedAgainAs(text);
    if (line === undefined) {
      if (detour.redirect === write) return text;
      if (!queue.hasRoom) {
        queue.cutShort();
        return text;
      }
      const given = new GivenLine(text);
      const original = detour.handOver !== undefined || stream.fd === this.#descriptor ? stream : undefined;
      this.#asOutput(() => given.give(original, () => queue.add(text, write)));
      line = given;
    }
    if (!line.cameBack || line.passedOn) return undefined;
    detour.redirect = detour.silent = write;
    return line.text;
  }

  /** Runs the application's code, which may log. */
  #asOutput(run: () => void): void {
    if (this.echoes === undefined) {
      this.echoes = new EchoLimit();
      // This record was taken before there was a limit to tell.
      this.echoes.admits();
    }
    this.echoes.run(run);
  }
}

const sinks = new Map<string, Sink>();

/** With `follows`, lines go wherever `process.stdout` or `process.stderr` has been made to lead. */
export function standardSink(name: StandardName, follows: boolean): Sink {
  const key = `${name} ${follows}`;
  if (!sinks.has(key)) sinks.set(key, new StandardSink(name, follows));
  return sinks.get(key) as Sink;
}
