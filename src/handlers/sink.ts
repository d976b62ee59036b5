import type { Stats } from "node:fs";
import { builtin, host } from "../core/runtime.js";
import type { EchoLimit } from "../record/echo-limit.js";

export const NEWLINE = 0x0a;
const SPACE = 0x20;
/** `PIPE_BUF`: a pipe keeps a write together only up to this size. */
const ATOMIC_BYTES = host?.platform === "linux" ? 4096 : 512;

/** Where the bytes of lines end up. */
export interface Sink {
  /** For messages: `stdout`, or a path. */
  readonly name: string;
  /** Takes the bytes from `start`, up to `end` at most, and returns how many. Throws if it can take none. */
  write(bytes: Buffer, start: number, end: number): number;
  /** Set when a write runs the application's code, which may log. */
  readonly echoes?: EchoLimit | undefined;
  /** A way round that code, for the lines that it logs. */
  readonly bypass?: Sink;
  /** Whether a write made now would go straight to a descriptor. */
  isDirect?(): boolean;
  flush?(): void | Promise<void>;
  /** A write may still follow, and must not be lost. */
  close?(): void | Promise<void>;
}

export function errorCode(thrown: unknown): string | undefined {
  return (thrown as NodeJS.ErrnoException | undefined)?.code;
}

export function writeFailure(name: string, thrown: unknown): Error {
  const code = errorCode(thrown);
  const reason = code === "EPIPE" ? "its reader has gone" : thrown instanceof Error ? thrown.message : String(thrown);
  const message = `logvine: cannot write to ${name}, so records are being lost: ${reason}`;
  return Object.assign(new Error(message, { cause: thrown }), { code });
}

export function writeWhole(sink: Sink, bytes: Buffer): void {
  for (let position = 0; position < bytes.length; ) position += sink.write(bytes, position, bytes.length);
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

export function statsOf(descriptor: number): Stats | undefined {
  try {
    return fs().fstatSync(descriptor);
  } catch {
    // The first write reports what is wrong with it.
    return undefined;
  }
}

/** The end of the last record that fits before `limit`. An indented line belongs to the record above it. */
export function lastRecordEnd(bytes: Buffer, start: number, limit: number): number {
  for (let index = limit - 1; index >= start; index--) {
    if (bytes[index] === NEWLINE && bytes[index + 1] !== SPACE) return index + 1;
  }
  return start;
}

export function firstRecordEnd(bytes: Buffer, start: number, end: number): number {
  for (let index = start; index < end - 1; index++) {
    if (bytes[index] === NEWLINE && bytes[index + 1] !== SPACE) return index + 1;
  }
  return end;
}

/** How far one write to a pipe or socket may go, if no other writer is to get inside a line. */
export function atomicEnd(bytes: Buffer, start: number, end: number): number {
  if (end - start <= ATOMIC_BYTES) return end;
  const records = lastRecordEnd(bytes, start, start + ATOMIC_BYTES);
  if (records > start) return records;
  // A long record can still keep each of its short lines whole.
  const lines = bytes.lastIndexOf(NEWLINE, start + ATOMIC_BYTES - 1) + 1;
  return lines > start ? lines : Math.min(end, bytes.indexOf(NEWLINE, start) + 1 || end);
}

export function descriptorSink(descriptor: number, name: string): Sink {
  const isFile = statsOf(descriptor)?.isFile();
  return {
    name,
    isDirect: () => true,
    write: (bytes, start, end) =>
      writeDescriptor(descriptor, bytes, start, isFile ? end : atomicEnd(bytes, start, end)),
  };
}
