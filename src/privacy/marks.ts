import { ADDRESS, type Mark, PRIVACY, TEMPLATE, UNWRAP } from "../capture/marks.js";
import { Walker } from "../capture/walker.js";
import type { JsonValue } from "../core/event.js";
import type { Value } from "../core/fields.js";
import { newTally, setKey, toJson, toText } from "../core/json.js";
import type { Marked, Message } from "../core/metadata.js";
import { DEFAULT_LIMITS } from "../core/options.js";
import { maskAlone } from "./mask.js";
import { policyOf } from "./policy.js";

class Marking {
  // Private, so that spreading, cloning or inspecting a mark finds nothing.
  readonly #mark: Mark;

  constructor(mark: Mark) {
    this.#mark = mark;
  }

  [UNWRAP](): Mark {
    return this.#mark;
  }

  toString(): string {
    return toText(this.#masked());
  }

  toJSON(): JsonValue {
    return toJson(this.#masked(), newTally());
  }

  [Symbol.for("nodejs.util.inspect.custom")](): JsonValue {
    return this.toJSON();
  }

  #masked(): Value {
    const value = new Walker(DEFAULT_LIMITS).value(this, false);
    return value === undefined ? "undefined" : maskAlone(value, policyOf({}));
  }
}

export function mark<T, Kind extends string>(attribute: string, setting: unknown, value: T): Marked<T, Kind> {
  return new Marking({ attribute, setting, value }) as unknown as Marked<T, Kind>;
}

interface PrivacyMarks {
  /** Shown even under `unmarked: "private"`. Marks and credential names inside it still hold. */
  public<T>(value: T): Marked<T, "public">;
  /** Written as `<private>`. */
  private<T>(value: T): Marked<T, "private">;
  /** Written as a keyed hash. Choose it over `private` to find the records of one user without naming them. */
  hash<T>(value: T): Marked<T, "hash">;
  /** Written as `<secret>`. Unlike the others, no rule and no `reveal` can show it. */
  secret<T>(value: T): Marked<T, "secret">;
}

/** Says at the call site how private a value is. A mark works at any depth and travels with a scope. */
export const privacy: PrivacyMarks = {
  public: (value) => mark(PRIVACY, "public", value),
  private: (value) => mark(PRIVACY, "private", value),
  hash: (value) => mark(PRIVACY, "hash", value),
  secret: (value) => mark(PRIVACY, "secret", value),
};

/** A message that keeps its text and its values apart, so that the privacy policy reaches each value. */
export function msg(strings: TemplateStringsArray, ...values: unknown[]): Message {
  // A tagged template has undefined in place of a part with a bad escape, such as a Windows path.
  const parts = strings.includes(undefined as never) ? strings.raw : strings;
  return mark(TEMPLATE, parts, values);
}

/** Turns a snapshot back into ordinary data, with its marks. */
export function restore(value: Value): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (value.kind === "list") return value.items.map(restore);
  if (value.kind === "tagged" && value.attribute === ADDRESS) return value.value;
  if (value.kind === "tagged") return mark(value.attribute, value.setting, restore(value.value));
  if (value.kind === "error") return value.thrown;
  const restored: Record<string, unknown> = {};
  for (const field of value.fields) setKey(restored, field.key.name, restore(field.value));
  return restored;
}
