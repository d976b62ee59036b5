import { mkdirSync, renameSync, rmSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { report } from "../../record/failures.js";
import { errorCode, firstRecordEnd, lastRecordEnd } from "../sink.js";
import { freeArchive, listArchives } from "./archive-names.js";
import { Archiver } from "./archiver.js";
import { type Day, dayAt, stampIn } from "./days.js";
import type { LogFile } from "./log-file.js";
import type { RotateOptions } from "./options.js";

// A lock is held for microseconds, so one this old belongs to a process that was killed.
const STALE_LOCK_MS = 2000;
const RETRY_MS = 1000;

function takeLock(lock: string): boolean {
  try {
    mkdirSync(lock);
    return true;
  } catch (thrown) {
    if (errorCode(thrown) !== "EEXIST") throw thrown;
  }
  const held = statSync(lock, { throwIfNoEntry: false });
  if (held === undefined || Math.abs(Date.now() - held.mtimeMs) < STALE_LOCK_MS) return false;
  rmSync(lock, { recursive: true, force: true });
  return takeLock(lock);
}

/** Decides when a file is due, and moves it aside. */
export class Rotation {
  readonly archiver: Archiver;
  readonly #path: string;
  readonly #options: RotateOptions;
  /** Archive names must sort in order even if the clock steps back. */
  #lastTime: number;
  #file: LogFile | undefined;
  #day: Day | undefined;
  #retryAt: number | undefined;

  constructor(path: string, options: RotateOptions) {
    this.#path = path;
    this.#options = options;
    this.#lastTime = listArchives(path).at(-1)?.time ?? 0;
    this.archiver = new Archiver(path, options);
    this.archiver.start();
  }

  /** How far into the bytes `file` may go. `start` means that it must be rotated first. */
  fits(file: LogFile, bytes: Buffer, start: number, end: number): number {
    const { daily, maxBytes = Number.POSITIVE_INFINITY } = this.#options;
    if (daily) {
      const now = Date.now();
      if (now >= this.#dayOf(file, now).end) return start;
    }
    const room = maxBytes - file.size;
    if (end - start <= room) return end;
    const fitting = lastRecordEnd(bytes, start, start + room);
    // A record larger than the limit gets a file to itself.
    return fitting === start && file.size === 0 ? firstRecordEnd(bytes, start, end) : fitting;
  }

  /** Returns whether the path is now free for a new file. If not, the old one takes the lines: none is lost. */
  rotate(file: LogFile): boolean {
    if (Date.now() < (this.#retryAt ?? 0)) return false;
    const lock = join(dirname(this.#path), `.${basename(this.#path)}.lock`);
    try {
      if (!takeLock(lock)) return false;
      try {
        // Another process may have rotated it already.
        if (file.isInPlace()) this.#moveAside(file);
      } finally {
        rmSync(lock, { recursive: true, force: true });
      }
      this.#retryAt = undefined;
      return true;
    } catch (thrown) {
      const first = this.#retryAt === undefined;
      this.#retryAt = Date.now() + RETRY_MS;
      if (first) report(thrown, `rotating ${this.#path}`);
      return false;
    }
  }

  /** The day of the file's first line, or of the last that an earlier run wrote. */
  #dayOf(file: LogFile, now: number): Day {
    if (this.#day === undefined || file !== this.#file || file.size === 0) {
      this.#day = dayAt(file.size === 0 ? now : Math.min(file.stats.mtimeMs, now), this.#options.daily === "local");
      this.#file = file;
    }
    return this.#day;
  }

  #moveAside(file: LogFile): void {
    const now = Date.now();
    const stamp = this.#options.daily ? stampIn(this.#dayOf(file, now), now) : now;
    // A stamp that is not the clock's may lie before those that another process has used.
    const latest = stamp === now ? 0 : (listArchives(this.#path).at(-1)?.time ?? 0);
    const archive = freeArchive(this.#path, Math.max(stamp, this.#lastTime + 1, latest + 1));
    renameSync(this.#path, archive.path);
    this.#lastTime = archive.time;
    this.archiver.start();
  }
}
