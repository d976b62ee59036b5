import { cutText, UNREADABLE } from "../../capture/placeholders.js";
import { typeOf } from "../../capture/types.js";
import { type Message, msg } from "../../index.js";
import { kindOf } from "../../record/arguments.js";
import { isMessage, read } from "./shapes.js";

/** An instance of a class that says how it reads as text, and may hide something by that. */
function hasOwnText(value: unknown): boolean {
  if (kindOf(value) !== "fields" || typeOf(value as object) !== "Object") return false;
  const method = read(value, "toString");
  return typeof method === "function" && !/^function toString\(\) {\s+\[native code]/.test(String(method));
}

function converted(placeholder: string, value: unknown): unknown {
  if (placeholder === "%i" && typeof value === "number") return Math.trunc(value);
  try {
    return placeholder === "%s" && hasOwnText(value) ? String(value) : value;
  } catch {
    return UNREADABLE;
  }
}

/** Builds a message whose values stay apart from its text, so that the privacy policy reaches each of them. */
export class MessageBuilder {
  readonly #strings: string[];
  readonly #values: unknown[] = [];
  readonly #prepare: ((value: unknown) => unknown) | undefined;
  #isEmpty = true;

  constructor(prefix: string, prepare: ((value: unknown) => unknown) | undefined) {
    this.#strings = [prefix];
    this.#prepare = prepare;
  }

  text(text: string): void {
    this.#strings[this.#values.length] += text;
    this.#isEmpty = false;
  }

  /** Fills the placeholders of `text` from the end of `waiting`, for as long as that value `fits`. */
  format(text: string, limit: number, waiting: unknown[], fits: (placeholder: string) => boolean): void {
    for (const [index, part] of cutText(text, limit)
      .split(/(%[sdifjoOc%])/)
      .entries()) {
      if (index % 2 === 1 && part === "%%") this.text("%");
      else if (index % 2 === 0 || waiting.length === 0 || !fits(part)) this.text(part);
      // `%c` takes a style, which has no place in a record.
      else if (part === "%c") waiting.pop();
      else this.#value(converted(part, waiting.pop()));
    }
  }

  /** Adds a value that has no placeholder. */
  append(value: unknown): void {
    if (!this.#isEmpty) this.text(" ");
    this.#value(value);
  }

  /** Undefined when nothing was added. */
  build(): string | Message | undefined {
    const strings = this.#strings;
    if (this.#values.length === 0) return this.#isEmpty ? undefined : strings[0];
    const [first] = this.#values;
    if (strings.length === 2 && strings.join("") === "" && isMessage(first)) return first;
    return msg(Object.assign(strings, { raw: strings }), ...this.#values);
  }

  #value(value: unknown): void {
    this.#values.push(this.#prepare === undefined ? value : this.#prepare(value));
    this.#strings.push("");
    this.#isEmpty = false;
  }
}
