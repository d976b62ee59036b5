/* The ids that tie records together. */

import { requestIdOf, traceIdOf } from "../records/fields.js";
import type { LogRecord } from "../records/record.js";
import { shortened } from "./words.js";
import { intervalIdOf, LONGEST_ID, parentIdOf } from "./work.js";

/** Whether two services that have this request id must have had it from one another. */
export function isUnique(id: string): boolean {
  return id.length >= 16 || /^(?!000)[\da-f]{12,}$/i.test(id);
}

/** Records of one tree share one of these, directly or through others. Outside a request, intervals form chains. */
export function tiesOf(record: LogRecord): string[] {
  const request = requestIdOf(record);
  const own = request === undefined ? [intervalIdOf(record), parentIdOf(record)] : [request];
  return [traceIdOf(record), ...own].filter((id) => id !== undefined).map((id) => shortened(id, LONGEST_ID));
}

/** Sets of ids that grow together. */
export class Links {
  readonly #parents = new Map<string, string>();

  /** The id that stands for the whole set. */
  rootOf(id: string): string {
    let root = id;
    for (let parent = this.#parents.get(root); parent !== undefined; parent = this.#parents.get(root)) {
      const above = this.#parents.get(parent) ?? parent;
      this.#parents.set(root, above);
      root = above;
    }
    return root;
  }

  /** The set keeps the root of `first`. */
  join(first: string, second: string): void {
    const [kept, other] = [this.rootOf(first), this.rootOf(second)];
    if (kept !== other) this.#parents.set(other, kept);
  }
}
