/* The one reading of arguments behind the facade, the console, Nest and `libraryLogger`. */

import type { Limits } from "../../core/options.js";
import { isObject } from "../../core/validate.js";
import type { Message } from "../../index.js";
import { evaluate } from "../../record/arguments.js";
import { MessageBuilder } from "./message.js";
import { errorFrom, type Fields, freeName, isRealError, isStack, merge, read } from "./shapes.js";

/** How the calls of one kind of logger differ from those of the others. */
export interface Manner {
  /** The fields that an argument stands for. Without it, every argument is shown in the message, errors too. */
  fieldsOf?(value: unknown, isFirst: boolean): Fields | undefined;
  /** The message may come from a function or from the first argument's fields, and an error as its stack. */
  readonly loose?: boolean;
  /** The message has no placeholders, and what is left over is the field `args`. */
  readonly literal?: boolean;
  /** Changes each value that is neither a field nor the call's error. */
  prepare?(value: unknown): unknown;
}

export interface Reading {
  /** Undefined when the call gave none. */
  readonly message: string | Message | undefined;
  /** An error among the arguments is under `err`. */
  readonly fields: Fields | undefined;
}

const MESSAGE_KEYS = ["message", "msg"];

/** A class, or a function with parameters, is a value: only its caller knows how to run it. */
function isLazy(value: unknown): boolean {
  return typeof value === "function" && value.length === 0 && !/^class\b/.test(Function.prototype.toString.call(value));
}

class Reader {
  readonly #manner: Manner;
  /** Reversed, as taking from the front of a long list is slow. */
  readonly #waiting: unknown[];
  readonly #errors: unknown[] = [];
  readonly #spare: unknown[] = [];
  #fields: Fields | undefined;

  constructor(args: readonly unknown[], manner: Manner) {
    this.#manner = manner;
    this.#waiting = args.toReversed();
  }

  read(limits: Limits, prefix: string): Reading {
    const { fieldsOf, literal, prepare } = this.#manner;
    const waiting = this.#waiting;
    const message = new MessageBuilder(prefix, prepare);
    const text = this.#text();
    if (text === undefined) {
      if (literal && waiting.length > 0 && this.#fields === undefined && this.#errors.length === 0) {
        message.append(waiting.pop());
      }
    } else if (literal || waiting.length === 0 || !text.includes("%")) message.text(text);
    else {
      const error = waiting.findLast(isRealError);
      // The `%d0` and `%c3` of an encoded URL must not swallow the fields.
      const fits = (placeholder: string): boolean =>
        "%s%j%o%O".includes(placeholder) || fieldsOf?.(waiting.at(-1), false) === undefined;
      message.format(text, limits.string, waiting, fits);
      if (error !== undefined && !waiting.includes(error)) this.#errors.push(error);
    }
    for (const value of waiting.reverse()) {
      if (this.#take(value, false)) continue;
      if (literal) this.#spare.push(value);
      else message.append(value);
    }
    return { message: message.build(), fields: this.#allFields() };
  }

  /** Takes the message's text, and the fields or the error that may stand before it. */
  #text(): string | undefined {
    const { loose, literal } = this.#manner;
    const waiting = this.#waiting;
    const next = (): unknown => {
      if (loose && isLazy(waiting.at(-1))) waiting.push(evaluate(waiting.pop(), "a lazy message"));
      return waiting.at(-1);
    };
    const first = next();
    const isBlank = first === undefined || first === null;
    if (isBlank ? waiting.length > 1 && this.#manner.fieldsOf && !literal : this.#take(first, true)) {
      waiting.pop();
      const fields = this.#fields;
      const key = loose ? MESSAGE_KEYS.find((name) => typeof read(fields, name) === "string") : undefined;
      if (key !== undefined && (literal || typeof next() !== "string")) {
        this.#fields = merge(fields, { [key]: undefined });
        return read(fields, key) as string;
      }
      if (loose && isStack(next())) return undefined;
    }
    return typeof waiting.at(-1) === "string" ? (waiting.pop() as string) : undefined;
  }

  /** Keeps an argument that is an error or fields, and says whether that leaves nothing of it to show. */
  #take(value: unknown, isFirst: boolean): boolean {
    const { fieldsOf, loose } = this.#manner;
    const errors = this.#errors;
    if (isRealError(value)) {
      errors.push(value);
      return fieldsOf !== undefined || (isFirst && this.#waiting.length === 1);
    }
    if (fieldsOf === undefined) return false;
    if (loose && isStack(value) && (!isFirst || /^\w*(?:Error|Exception)\b/.test(value.slice(0, 80)))) {
      const known = [errors[0], read(this.#fields, "err"), read(this.#fields, "error")];
      if (!known.some((error) => read(error, "stack") === value)) errors.push(errorFrom(value));
      return true;
    }
    const fields = this.#fields;
    const more = fieldsOf(value, isFirst);
    if (more === undefined) return value === undefined;
    // An object that would overwrite a field is kept whole instead.
    if (fields !== undefined && Object.keys(more).some((name) => Object.hasOwn(fields, name))) return false;
    this.#fields = fields === undefined ? more : merge(fields, more);
    return true;
  }

  #allFields(): Fields | undefined {
    const { fieldsOf, prepare = (value) => value } = this.#manner;
    let fields = this.#fields;
    const [first] = this.#errors;
    if (first !== undefined && read(fields, "err") === undefined) fields = merge(fields, { err: first });
    const err = read(fields, "err");
    // In a message an error loses its stack.
    const others = fieldsOf === undefined ? [] : this.#errors.filter((error) => error !== err);
    const args = [...others, ...this.#spare].map((value) => prepare(value));
    return args.length === 0 ? fields : merge(fields, { [freeName(fields, "args")]: args });
  }
}

export function readCall(args: readonly unknown[], manner: Manner, limits: Limits, prefix = ""): Reading {
  return new Reader(args, manner).read(limits, prefix);
}

/** Whether the message is to be the error's own. Repeated as plain text, that would escape a policy that masks it. */
export function leavesMessageTo(error: unknown, message: Reading["message"], prefix = ""): boolean {
  const own = isObject(error) ? read(error, "message") : undefined;
  return typeof own === "string" && (message === undefined || message === prefix + own);
}
