import { type FileHandle, open, readdir } from "node:fs/promises";
import { join, parse } from "node:path";
import { codeOf } from "../records/failure.js";

const STAMP = /^\d{4}-\d\d-\d\dT\d\d-\d\d-\d\d\.\d{3}Z/;

async function unlessMissing<Result>(attempt: Promise<Result>): Promise<Result | undefined> {
  try {
    return await attempt;
  } catch (thrown) {
    if (codeOf(thrown) === "ENOENT") return undefined;
    throw thrown;
  }
}

/** The paths that `app.log` was rotated to, oldest first and without `.gz`. */
async function rotatedPaths(path: string): Promise<string[]> {
  const { dir: folder, name, ext: extension } = parse(path);
  const names = ((await unlessMissing(readdir(folder || "."))) ?? [])
    .map((file) => file.replace(/\.gz$/, ""))
    .filter((file) => file.startsWith(`${name}.`) && STAMP.test(file.slice(name.length + 1)))
    .filter((file) => file.endsWith(extension || "Z"));
  return [...new Set(names)].sort().map((file) => join(folder, file));
}

export interface Snapshot {
  readonly live: FileHandle | undefined;
  /** Exactly the rotations that came before `live`. */
  readonly rotated: readonly string[];
}

export async function snapshot(path: string): Promise<Snapshot> {
  for (let before = await rotatedPaths(path); ; ) {
    const live = await unlessMissing(open(path));
    const rotated = await rotatedPaths(path);
    if (rotated.at(-1) === before.at(-1)) return { live, rotated };
    await live?.close();
    before = rotated;
  }
}

/** The plain file is removed only once its archive is complete, so it is tried first. */
export async function openRotated(path: string): Promise<FileHandle | undefined> {
  return (await unlessMissing(open(path))) ?? unlessMissing(open(`${path}.gz`));
}
