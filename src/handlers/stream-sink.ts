import { EchoLimit } from "../record/echo-limit.js";
import { report, reportRejection } from "../record/failures.js";
import type { Sink } from "./sink.js";

/** A Node.js writable stream, or any object with a `write` method. */
export interface TextOutput {
  write(text: string): unknown;
}

type Stream = Partial<import("node:stream").Writable> & TextOutput;

// A stream cannot be made to block, so a stalled one would otherwise take all the memory there is.
const MOST_QUEUED = 16 * 1024 * 1024;

const watched = new WeakSet<object>();

export function streamSink(output: TextOutput): Sink {
  const stream = output as Stream;
  const isStream = typeof stream.on === "function" && typeof stream.writableLength === "number";
  if (isStream && !watched.has(stream)) {
    watched.add(stream);
    stream.on?.("error", (error) => report(error, "an output stream"));
  }
  const echoes = new EchoLimit();
  let lastWrite: Promise<void> | undefined;

  function write(text: string): void {
    if (!isStream) reportRejection(output.write(text), "an output stream");
    else if (stream.destroyed || stream.writableEnded) throw new Error("it has ended");
    else if ((stream.writableLength as number) > MOST_QUEUED) throw new Error("its reader is 16 MiB behind");
    else {
      let done = (): void => {};
      const written = new Promise<void>((resolve) => {
        done = resolve;
      });
      // Outside the promise, which would turn a throw into an unhandled rejection.
      (output as NodeJS.WritableStream).write(text, () => done());
      lastWrite = written;
    }
  }

  return {
    name: "the output stream",
    echoes,
    write(bytes, start, end) {
      echoes.run(() => write(bytes.toString("utf8", start, end)));
      return end - start;
    },
    flush: () => (stream.writableLength && !stream.destroyed ? lastWrite : undefined),
  };
}
