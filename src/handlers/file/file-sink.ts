import { lstatSync, realpathSync } from "node:fs";
import type { Sink } from "../sink.js";
import { LogFile } from "./log-file.js";
import type { RotateOptions } from "./options.js";
import { Rotation } from "./rotation.js";

// Looking before every write would double the cost of an unbuffered line.
const CHECK_EVERY_MS = 2;
const clock = performance;

/** Keeps writing to a path while the file there is rotated, moved or deleted. */
export class FileSink implements Sink {
  name: string;
  readonly #mode: number;
  readonly #rotation: Rotation | undefined;
  #file: LogFile | undefined;
  #checkedAt = Number.NEGATIVE_INFINITY;
  #closed = false;

  constructor(path: string, mode: number, rotate: RotateOptions | undefined) {
    this.name = path;
    this.#mode = mode;
    const file = this.#open();
    if (rotate !== undefined && !file.stats.isFile()) {
      this.#release();
      throw new TypeError(`logvine: cannot rotate ${path}, which is not a regular file`);
    }
    // Rotating a symbolic link would move the link, and leave its target behind.
    if (rotate !== undefined && lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink())
      this.name = realpathSync(path);
    this.#rotation = rotate && new Rotation(this.name, { ...rotate });
    if (rotate?.onStart && file.size > 0 && this.#rotation?.rotate(file)) this.#open();
  }

  write(bytes: Buffer, start: number, end: number): number {
    try {
      let file = this.#current();
      const rotation = file.midLine ? undefined : this.#rotation;
      let stop = rotation?.fits(file, bytes, start, end) ?? end;
      while (stop === start) {
        if (!rotation?.rotate(file)) return file.write(bytes, start, end);
        file = this.#open();
        stop = rotation.fits(file, bytes, start, end);
      }
      return file.write(bytes, start, stop);
    } finally {
      // Nothing will close the file a second time.
      if (this.#closed) this.#release();
    }
  }

  isDirect(): boolean {
    return true;
  }

  /** The next write opens the path afresh. */
  reopen(): void {
    this.#release();
  }

  /** Frees the descriptor if a later write could get another. */
  rest(): void {
    if (this.#file?.canReopen()) this.#release();
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#release();
    await this.#rotation?.archiver.idle();
  }

  #current(): LogFile {
    const file = this.#file;
    if (file === undefined) return this.#open();
    const now = clock.now();
    if (file.midLine || Math.abs(now - this.#checkedAt) < CHECK_EVERY_MS) return file;
    this.#checkedAt = now;
    return this.#hasMoved(file) ? this.#open() : file;
  }

  #hasMoved(file: LogFile): boolean {
    try {
      return !file.isInPlace();
    } catch {
      // A process that gave up its privileges cannot see the path, and can still write to the open file.
      return false;
    }
  }

  #open(): LogFile {
    this.#release();
    this.#file = new LogFile(this.name, this.#mode);
    return this.#file;
  }

  #release(): void {
    const file = this.#file;
    this.#file = undefined;
    file?.close();
  }
}
