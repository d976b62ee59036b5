import { escapeControls } from "../../core/text.js";

const QUIET_MILLISECONDS = 500;
const REDRAW_MILLISECONDS = 100;
const ERASE_LINE = "\r\x1b[K";

let progressShown = false;

/** Call before writing to the terminal. */
export function clearProgress(): void {
  if (progressShown) process.stderr.write(ERASE_LINE);
  progressShown = false;
}

/** Tells the user, on stderr. File names and flags can hold anything, so the text is escaped. */
export function notify(message: string): void {
  clearProgress();
  process.stderr.write(`logvine: ${escapeControls(message)}\n`);
}

/** A line on a terminal's stderr, once the work has proved long. */
export class Progress {
  readonly #total: number;
  #bytes = 0;
  #nextDraw = performance.now() + QUIET_MILLISECONDS;

  /** `total` is NaN when the size is unknown. */
  constructor(total: number) {
    this.#total = total;
  }

  advance(bytes: number): void {
    this.#bytes += bytes;
    if (!process.stderr.isTTY || process.env.TERM === "dumb" || performance.now() < this.#nextDraw) return;
    this.#nextDraw = performance.now() + REDRAW_MILLISECONDS;
    const share = this.#total > 0 ? ` (${Math.min(100, Math.floor((100 * this.#bytes) / this.#total))}%)` : "";
    process.stderr.write(`${ERASE_LINE}logvine: read ${(this.#bytes / 2 ** 20).toFixed(1)} MiB${share}`);
    progressShown = true;
  }
}
