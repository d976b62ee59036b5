import { existsSync, readdirSync } from "node:fs";
import { join, parse } from "node:path";

export interface Archive {
  /** Its path before compression. */
  readonly path: string;
  readonly time: number;
  /** The files that exist for it: the plain one, its `.gz`, and any that a compression left half done. */
  readonly files: string[];
}

const STAMP = /^(\d{4}-\d\d-\d\dT\d\d)-(\d\d)-(\d\d\.\d{3}Z)/;
const SUFFIX = /^(?:\.gz(?:\.[0-9a-f]{8}\.tmp)?)?$/;

/** `app.log` becomes `app.2026-12-20T10-15-02.114Z.log`. */
function archivePath(path: string, time: number): string {
  const { dir, name, ext } = parse(path);
  return join(dir, `${name}.${new Date(time).toISOString().replaceAll(":", "-")}${ext}`);
}

/** The archives of one log file, oldest first. A name must fit the pattern exactly, so nothing else is touched. */
export function listArchives(path: string): Archive[] {
  const { dir, name } = parse(path);
  const archives = new Map<number, Archive>();
  for (const entry of readdirSync(dir, { withFileTypes: true })) {
    const stamp = entry.isFile() && entry.name.startsWith(`${name}.`) && entry.name.slice(name.length + 1).match(STAMP);
    const time = stamp ? Date.parse(stamp.slice(1).join(":")) : Number.NaN;
    if (Number.isNaN(time)) continue;
    const archive = archives.get(time) ?? { path: archivePath(path, time), time, files: [] };
    const file = join(dir, entry.name);
    if (!file.startsWith(archive.path) || !SUFFIX.test(file.slice(archive.path.length))) continue;
    archive.files.push(file);
    archives.set(time, archive);
  }
  return [...archives.values()].sort((left, right) => left.time - right.time);
}

/** The first unused name at or after `earliest`. */
export function freeArchive(path: string, earliest: number): { path: string; time: number } {
  for (let time = earliest; ; time++) {
    const candidate = archivePath(path, time);
    if (!existsSync(candidate) && !existsSync(`${candidate}.gz`)) return { path: candidate, time };
  }
}
