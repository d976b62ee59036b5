import { type Mark, PRIVACY, TEMPLATE, UNWRAP } from "../capture/marks.js";
import type { Marked } from "../core/metadata.js";
import type * as full from "../privacy/marks.js";
import { loadedRoot } from "./loaded.js";

/** With no policy to ask, a value is shown only if it is a primitive that no mark hides. */
function shown(value: unknown): string {
  return Object(value) !== value || value instanceof Marking ? String(value) : "<private>";
}

class Marking {
  // Private, so that spreading, cloning or inspecting a mark finds nothing.
  readonly #mark: Mark;

  constructor(attribute: string, setting: unknown, value: unknown) {
    this.#mark = { attribute, setting, value };
  }

  [UNWRAP](): Mark {
    return this.#mark;
  }

  toString(): string {
    const { attribute, setting, value } = this.#mark;
    if (loadedRoot()) return String(this.#adopted());
    if (attribute === TEMPLATE) return String.raw({ raw: setting as string[] }, ...(value as unknown[]).map(shown));
    return setting === "public" ? shown(value) : setting === "secret" ? "<secret>" : "<private>";
  }

  toJSON(): unknown {
    const own = this.#adopted();
    return own ? own.toJSON() : this.toString();
  }

  [Symbol.for("nodejs.util.inspect.custom")](): unknown {
    return this.toJSON();
  }

  /** The loaded copy's own mark, which it gives back for a bound value. */
  #adopted(): Marked | undefined {
    return loadedRoot()?.with({ value: this }).get("value") as Marked | undefined;
  }
}

const marker = (level: string) => (value: unknown) => new Marking(PRIVACY, level, value) as never;

/** Says at the call site how private a value is. The loaded copy masks it, even if it was marked before that loaded. */
export const privacy: typeof full.privacy = {
  public: marker("public"),
  private: marker("private"),
  hash: marker("hash"),
  secret: marker("secret"),
};

/** A message that keeps its text and its values apart, so that the privacy policy reaches each value. */
export const msg: typeof full.msg = (strings, ...values) =>
  new Marking(TEMPLATE, strings.includes(undefined as never) ? strings.raw : strings, values) as never;
