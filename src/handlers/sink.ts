import { builtin } from "../core/runtime.js";

/** Where the bytes of lines end up. */
export interface Sink {
  /** For messages: `stdout`, or a path. */
  readonly name: string;
  /** Takes the bytes from `start`, up to `end` at most, and returns how many. Throws if it can take none. */
  write(bytes: Buffer, start: number, end: number): number;
  flush?(): void | Promise<void>;
  /** A write may still follow, and must not be lost. */
  close?(): void | Promise<void>;
}

export function errorCode(thrown: unknown): string | undefined {
  return (thrown as NodeJS.ErrnoException | undefined)?.code;
}

export function block(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}

/** One blocking write. Node makes a piped stdout non-blocking, so a full pipe is waited out here. */
export function writeDescriptor(descriptor: number, bytes: Buffer, start: number, end: number): number {
  for (let wait = 0.1; ; wait = Math.min(wait * 2, 20)) {
    try {
      return fs().writeSync(descriptor, bytes, start, end - start);
    } catch (thrown) {
      if (errorCode(thrown) !== "EAGAIN") throw thrown;
    }
    block(wait);
  }
}

let fileSystem: typeof import("node:fs") | undefined;

export function fs(): typeof import("node:fs") {
  fileSystem ??= builtin("node:fs");
  if (fileSystem === undefined) throw new Error("logvine: this runtime has no file system");
  return fileSystem;
}

export function descriptorSink(descriptor: number, name: string): Sink {
  return { name, write: (bytes, start, end) => writeDescriptor(descriptor, bytes, start, end) };
}
