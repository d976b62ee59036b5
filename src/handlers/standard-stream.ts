/*
 * Node.js makes `process.stdout` at its first use, and that makes a pipe or a socket non-blocking for every process
 * that shares it. A stream that was never made has no queue and no replaced `write`, so it is left unmade.
 */

import { host } from "../core/runtime.js";
import { statsOf } from "./sink.js";

export type StandardName = "stdout" | "stderr";
export type Write = (text: string, callback: (error?: Error | null) => void) => unknown;

/** With the parts that Node.js does not document. Each is done without where it is missing. */
export type StandardStream = NodeJS.WriteStream & {
  fd?: number;
  _handle?: { writeQueueSize?: number };
  _writableState?: { writecb?: unknown; writelen?: number };
  writableBuffer?: { chunk: string; encoding: BufferEncoding; callback: unknown }[];
};

export const DESCRIPTORS = { stdout: 1, stderr: 2 };

// Installed copies of the package share one getter.
const UNCALLED = Symbol.for("logvine.uncalled");
type Getter = (() => StandardStream) & { [UNCALLED]?: boolean };

const unmade = { stdout: false, stderr: false };

const getterOf = (name: StandardName): Getter | undefined => Object.getOwnPropertyDescriptor(host, name)?.get;

function wouldChangeMode(name: StandardName): boolean {
  const stats = statsOf(DESCRIPTORS[name]);
  if (!(stats?.isFIFO() || stats?.isSocket()) || !/^getStd(?:out|err)$/.test(getterOf(name)?.name ?? "")) return false;
  const handles = (host as { _getActiveHandles?(): (StandardStream | undefined)[] })._getActiveHandles?.();
  if (handles === undefined || handles.some((handle) => handle?.fd === DESCRIPTORS[name])) return false;
  return host?.getBuiltinModule("node:worker_threads").isMainThread === true;
}

/** Call it before `madeStream`. Until the application asks for the stream, a getter stands in and notes when it does. */
export function leaveUnmade(name: StandardName): void {
  if (wouldChangeMode(name)) {
    const original = getterOf(name) as Getter;
    const get: Getter = () => {
      get[UNCALLED] = false;
      if (getterOf(name) === get) Reflect.defineProperty(host as object, name, { get: original });
      return original.call(host);
    };
    get[UNCALLED] = true;
    Reflect.defineProperty(host as object, name, { get });
  }
  unmade[name] = true;
}

/** `process.stdout` or `process.stderr`, unless it has yet to be made. */
export function madeStream(name: StandardName): StandardStream | undefined {
  unmade[name] &&= getterOf(name)?.[UNCALLED] === true;
  return unmade[name] ? undefined : ((host?.[name] as StandardStream | null) ?? undefined);
}

/** The method that the stream was made with. */
export function originalWrite(stream: StandardStream): Write {
  const inherited: Write = Object.getPrototypeOf(stream).write;
  // Bun gives the stream a method of its own.
  return stream.write === inherited || stream.write.name !== "writeFast" ? inherited : stream.write;
}
