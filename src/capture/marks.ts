/** The method by which a marked value gives up its content, to this or any other copy of the package. */
export const UNWRAP: unique symbol = Symbol.for("logvine.marked.v1");

export interface Mark {
  readonly attribute: string;
  readonly setting: unknown;
  readonly value: unknown;
}

/** The setting is a `PrivacyLevel`. */
export const PRIVACY = "logvine.privacy";
/** The setting is a `Formatter`. */
export const FORMAT = "logvine.format";
/** The setting is the template's strings, and the value is the list of its values. */
export const TEMPLATE = "logvine.template";

/**
 * The value is a URL or a path, which `privacy` cleans, and the mark goes no further. The setting is the route that a
 * path matched, `WHOLE` or `BARE`.
 */
export const ADDRESS = "logvine.address";
export const WHOLE = true;
/** Without its query. */
export const BARE = false;

/** The setting is a `Presenter`. It is used up by capturing, and leaves no mark in the snapshot. */
export const PRESENTED = "logvine.presented";

/** Gives what an object wants shown in its place, or the object itself. */
export type Presenter = (value: object) => unknown;

/** Gets a value after masking, so a number may have become the text of a mask. */
export type Formatter = (value: string | number | bigint) => string;

/** A URL, marked as one. */
export class Address {
  readonly #mark: Mark;

  constructor(url: string, form: typeof WHOLE | typeof BARE) {
    this.#mark = { attribute: ADDRESS, setting: form, value: url };
  }

  [UNWRAP](): Mark {
    return this.#mark;
  }
}

export function readMark(value: object): Mark | undefined {
  return (value as { [UNWRAP]?: () => Mark })[UNWRAP]?.();
}
