import { closeSync, mkdirSync, openSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { LogHandler } from "../../core/event.js";
import { aName, type Check, check, checkOptions } from "../../core/validate.js";
import { LINE_CHECKS, type LineOptions, lineHandler } from "../line-writer.js";
import { type Sink, writeDescriptor } from "../sink.js";

export interface FileHandlerOptions extends LineOptions {
  /** Appended to. The file and its folders are made if they are missing. */
  path: string | URL;
}

const aPath: Check = [(value) => value instanceof URL || aName[0](value), "a path or a file: URL"];

function openLog(path: string): number {
  try {
    mkdirSync(dirname(path), { recursive: true });
    return openSync(path, "a", 0o640);
  } catch (cause) {
    throw new Error(`logvine: cannot open the log file ${path}: ${(cause as Error).message}`, { cause });
  }
}

function fileSink(path: string): Sink {
  let descriptor: number | undefined = openLog(path);
  return {
    name: path,
    write(bytes, start, end) {
      const target = descriptor ?? openLog(path);
      try {
        return writeDescriptor(target, bytes, start, end);
      } finally {
        if (descriptor === undefined) closeSync(target);
      }
    },
    close() {
      if (descriptor !== undefined) closeSync(descriptor);
      descriptor = undefined;
    },
  };
}

/** Appends lines to a file, as JSON unless `format` says otherwise. Throws if the file cannot be opened. */
export function fileHandler(options: FileHandlerOptions): LogHandler {
  checkOptions("fileHandler()", options, { path: aPath, ...LINE_CHECKS });
  check('"path" in fileHandler()', options.path, aPath);
  const path = options.path instanceof URL ? fileURLToPath(options.path) : resolve(options.path);
  return lineHandler(fileSink(path), options, { color: false });
}
