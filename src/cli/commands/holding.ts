import { whole } from "../analysis/words.js";

export const MOST_RECORDS = 200_000;
export const MOST_MEBIBYTES = 128;

/** Counts what `tree` and `report` hold in memory, and closes for good at their limit. */
export class Allowance {
  held = 0;
  refused = 0;
  #bytes = 0;

  admits(line: string): boolean {
    if (this.refused === 0) this.#bytes += Buffer.byteLength(line);
    const fits = this.held < MOST_RECORDS && this.#bytes <= MOST_MEBIBYTES * 2 ** 20;
    if (fits) this.held++;
    else this.refused++;
    return fits;
  }

  /** What to tell the user, if the limit was reached. */
  notice(): string | undefined {
    if (this.refused === 0) return undefined;
    const limit = this.held === MOST_RECORDS ? `${whole(MOST_RECORDS)} records` : `${MOST_MEBIBYTES} MiB`;
    return `reached the limit of ${limit} and left out the last ${whole(this.refused)}; narrow the input with --since, --until or another filter`;
  }
}
