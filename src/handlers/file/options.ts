import { aBoolean, aName, anInteger, anObject, type Check, check, checkOptions } from "../../core/validate.js";
import { LINE_CHECKS, type LineOptions } from "../line-writer.js";

/** When to start a new file, and which of the old ones to keep. The limits count archives, not the live file. */
export interface RotateOptions {
  /** Rotates before the file would grow past this. */
  maxBytes?: number | undefined;
  /** Rotates at the first write of each day, in UTC or, with `"local"`, in the process's time zone. */
  daily?: boolean | "local" | undefined;
  /** Rotates what an earlier run left, so that each run has a file of its own. */
  onStart?: boolean | undefined;
  gzip?: boolean | undefined;
  maxFiles?: number | undefined;
  maxAgeMs?: number | undefined;
  maxTotalBytes?: number | undefined;
}

export interface FileHandlerOptions extends LineOptions {
  /** Appended to. The file and its folders are made if they are missing. */
  path: string | URL;
  /** The permissions of a new file. Default: `0o640`. */
  mode?: number | undefined;
  rotate?: RotateOptions | undefined;
}

const aPath: Check = [(value) => value instanceof URL || aName[0](value), "a path or a file: URL"];
const aDaySetting: Check = [(value) => value === "local" || aBoolean[0](value), 'true, false or "local"'];

export function checkFileOptions(options: FileHandlerOptions): void {
  checkOptions("fileHandler()", options, { path: aPath, mode: anInteger(0), rotate: anObject, ...LINE_CHECKS });
  check('"path" in fileHandler()', options.path, aPath);
  const { rotate } = options;
  if (rotate === undefined) return;
  checkOptions("rotate", rotate, {
    maxBytes: anInteger(1),
    daily: aDaySetting,
    onStart: aBoolean,
    gzip: aBoolean,
    maxFiles: anInteger(0),
    maxAgeMs: anInteger(1),
    maxTotalBytes: anInteger(0),
  });
  if (!(rotate.maxBytes || rotate.daily || rotate.onStart)) {
    throw new TypeError('logvine: "rotate" never rotates; give it maxBytes, daily or onStart');
  }
}
