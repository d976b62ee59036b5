import { createReadStream, createWriteStream } from "node:fs";
import { rename, rm, stat } from "node:fs/promises";
import { pipeline } from "node:stream/promises";
import { createGzip } from "node:zlib";
import { outsideScopes } from "../../core/state.js";
import { report } from "../../record/failures.js";
import { errorCode } from "../sink.js";
import { sleep } from "../timers.js";
import { type Archive, listArchives } from "./archive-names.js";
import { localStampLead } from "./days.js";
import type { RotateOptions } from "./options.js";

// Another process that appends to the same path notices a rotation within milliseconds.
const QUIET_MS = 100;

async function remove(files: readonly string[]): Promise<void> {
  for (const file of files) await rm(file, { force: true });
}

/** The plain file goes only after its `.gz` is whole, on the disk and under its final name. */
async function compress({ path, files }: Archive): Promise<void> {
  const finished = `${path}.gz`;
  const leftovers = files.filter((file) => file !== finished);
  if (!leftovers.includes(path) || files.includes(finished)) return remove(leftovers);

  const temporary = `${finished}.${crypto.randomUUID().slice(0, 8)}.tmp`;
  try {
    for (let whole = false; !whole; ) {
      const { size, mode, ctimeMs } = await stat(path);
      const age = Date.now() - ctimeMs;
      if (age < QUIET_MS) await sleep(Math.min(QUIET_MS, QUIET_MS - age));
      await pipeline(createReadStream(path), createGzip(), createWriteStream(temporary, { mode, flush: true }));
      whole = (await stat(path)).size === size;
    }
    await rename(temporary, finished);
  } finally {
    await remove([temporary]);
  }
  await remove(leftovers);
}

/** Compresses and removes archives in the background, one pass at a time. */
export class Archiver {
  readonly #path: string;
  readonly #options: RotateOptions;
  #running: Promise<void> | undefined;
  #again = false;
  #failing = false;

  constructor(path: string, options: RotateOptions) {
    this.#path = path;
    this.#options = options;
  }

  start(): void {
    const { gzip, maxFiles, maxAgeMs, maxTotalBytes } = this.#options;
    if (!gzip && (maxFiles ?? maxAgeMs ?? maxTotalBytes) === undefined) return;
    this.#again = true;
    this.#running ??= outsideScopes(() => this.#work());
  }

  async idle(): Promise<void> {
    await this.#running;
  }

  async #work(): Promise<void> {
    while (this.#again) {
      // Leaves the log call that started this, and lets a burst of rotations share one pass.
      await null;
      this.#again = false;
      const failures: unknown[] = [];
      // A file that is gone was another process's work, done first.
      const note = (thrown: unknown): void => void (errorCode(thrown) === "ENOENT" || failures.push(thrown));
      await this.#prune(undefined).catch(note);
      if (this.#options.gzip) await this.#compressAll(note).catch(note);
      await this.#prune(this.#options.maxTotalBytes).catch(note);
      if (failures.length > 0 && !this.#failing) report(failures[0], `archiving ${this.#path}`);
      this.#failing = failures.length > 0;
    }
    this.#running = undefined;
  }

  async #compressAll(note: (thrown: unknown) => void): Promise<void> {
    for (const archive of listArchives(this.#path)) await compress(archive).catch(note);
  }

  async #prune(maxTotalBytes: number | undefined): Promise<void> {
    const { daily, maxFiles = Number.POSITIVE_INFINITY, maxAgeMs = Number.POSITIVE_INFINITY } = this.#options;
    let total = 0;
    for (const [index, { time, files }] of listArchives(this.#path).reverse().entries()) {
      if (maxTotalBytes !== undefined) for (const file of files) total += (await stat(file)).size;
      const age = Date.now() - time - (daily === "local" ? localStampLead(time) : 0);
      if (index >= maxFiles || age > maxAgeMs || total > (maxTotalBytes ?? 0)) await remove(files);
    }
  }
}
