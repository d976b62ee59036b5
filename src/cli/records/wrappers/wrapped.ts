import type { Level } from "../../../core/levels.js";
import { isObject } from "../../../core/validate.js";
import { find } from "../json.js";
import type { Fields } from "../record.js";

/** A line inside a prefix or an envelope, and what that says about it. The line's own word wins. */
export interface Wrapped {
  readonly text: string;
  readonly time?: number | undefined;
  readonly level?: Level | undefined;
  readonly service?: string | undefined;
  readonly envelope?: Fields | undefined;
  /** The line of a text format, when `text` is the JSON that was made of it. */
  readonly written?: string | undefined;
  /** Makes a JSON line of it, should it prove to be plain text. */
  readonly asRecord?: ((text: string) => string) | undefined;
  /** A container runtime cuts a long line into pieces, for each stream apart. */
  readonly piece?: { readonly stream: string; readonly last: boolean } | undefined;
}

export function textOrNothing(value: unknown): string | undefined {
  return typeof value === "string" && value !== "" ? value : undefined;
}

/** The objects in what should be a list of them. */
export function objects(list: unknown): Fields[] {
  return Array.isArray(list) ? (list.filter(isObject) as Fields[]) : [];
}

export function firstText(data: Fields, ...paths: string[]): string | undefined {
  return paths.map((path) => textOrNothing(find(data, path))).find(Boolean);
}
