import { closeSync, createWriteStream, openSync, readSync, realpathSync, renameSync, rmSync, statSync } from "node:fs";
import type { Writable } from "node:stream";
import { type InputFile, isSameFile, STANDARD_STREAM } from "../input/files.js";
import { reasonOf, UsageError } from "../records/failure.js";

export interface DestinationOptions {
  readonly inputs: readonly InputFile[];
  readonly force: boolean;
  /** A file that begins with this is the command's own earlier output, and may be replaced without --force. */
  readonly signature?: string;
}

function beginsWith(path: string, text: string): boolean {
  const start = Buffer.alloc(text.length);
  const descriptor = openSync(path, "r");
  readSync(descriptor, start);
  closeSync(descriptor);
  return start.toString() === text;
}

/** Opens a draft beside a regular file, or a device or pipe itself. */
function prepare(path: string, options: DestinationOptions): { descriptor: number; draft?: string; target: string } {
  const existing = statSync(path, { throwIfNoEntry: false });
  if (existing !== undefined && !existing.isFile()) return { descriptor: openSync(path, "w"), target: path };
  if (existing !== undefined) {
    if (options.inputs.some(({ stats }) => isSameFile(stats, existing))) throw new Error("it is also an input");
    // In `-o *.log` the shell makes a log the output.
    const replaceable = existing.size === 0 || (options.signature !== undefined && beginsWith(path, options.signature));
    if (!replaceable && !options.force) throw new Error("it exists; choose another name, or add --force to replace it");
  }
  const target = existing === undefined ? path : realpathSync(path);
  const draft = `${target}.${process.pid}.partial`;
  return { descriptor: openSync(draft, "wx", existing?.mode), draft, target };
}

/** Lets `fill` write and end a file, which takes its name only once it is complete. `-` is stdout. */
export async function writeDestination(
  path: string,
  options: DestinationOptions,
  fill: (stream: Writable) => Promise<void>,
): Promise<void> {
  if (path === STANDARD_STREAM) {
    if (process.stdout.isTTY) throw new UsageError("this output is not for a terminal; redirect it, or use -o <file>");
    return fill(process.stdout);
  }
  let prepared: ReturnType<typeof prepare>;
  try {
    prepared = prepare(path, options);
  } catch (thrown) {
    throw new UsageError(`cannot write ${path}: ${reasonOf(thrown)}`);
  }
  const { descriptor, draft, target } = prepared;
  if (draft !== undefined) process.once("exit", () => rmSync(draft, { force: true }));
  try {
    await fill(createWriteStream(path, { fd: descriptor }));
    if (draft !== undefined) renameSync(draft, target);
  } catch (thrown) {
    throw new Error(`cannot write ${path}: ${reasonOf(thrown)}`);
  }
}
