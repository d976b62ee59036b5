/* What an argument of another logger's call is, told by its shape. */

import { readMark, TEMPLATE } from "../../capture/marks.js";
import { UNREADABLE } from "../../capture/placeholders.js";
import { standIn } from "../../capture/stand-ins.js";
import { typeOf } from "../../capture/types.js";
import { setKey } from "../../core/json.js";
import { isObject } from "../../core/validate.js";
import type { Message } from "../../index.js";
import { kindOf } from "../../record/arguments.js";

export type Fields = Record<string, unknown>;

const FRAME = /\n[ \t]+at \S/;

export function isPlain(value: unknown): value is Fields {
  return (value as Fields | undefined)?.constructor === Object && (value as Fields).toJSON === undefined;
}

export function isRealError(value: unknown): value is Error {
  return kindOf(value) === "error";
}

export function isMessage(value: unknown): value is Message {
  return kindOf(value) === "text" && isObject(value) && readMark(value)?.attribute === TEMPLATE;
}

export function isStack(value: unknown): value is string {
  return typeof value === "string" && FRAME.test(value);
}

/** As an error again, a stack falls under the privacy policy. */
export function errorFrom(stack: string): Error {
  const heading = stack.slice(0, stack.search(FRAME));
  const [, name = "Error", message = heading] = /^([\w$]+)(?: \[\w+\])?(?:: (.*))?$/s.exec(heading) ?? [];
  return Object.defineProperties(new Error(message), { name: { value: name }, stack: { value: stack } });
}

/** The fields that a value stands for. Undefined for one that has none, such as an error, an array or a Date. */
export function fieldsOf(value: unknown): Fields | undefined {
  if (kindOf(value) !== "fields") return undefined;
  try {
    if (isPlain(value)) return value;
    const shape = value as Fields;
    if (shape.method !== undefined && shape.headers !== undefined && shape.socket !== undefined) return { req: value };
    if (typeof shape.setHeader === "function") return { res: value };
    const content = standIn(shape, typeOf(shape));
    return isObject(content) && typeOf(content) === "Object" && readMark(content) === undefined ? content : undefined;
  } catch {
    return undefined;
  }
}

export function read(owner: unknown, name: string): unknown {
  try {
    return (owner as Fields | undefined)?.[name];
  } catch {
    return UNREADABLE;
  }
}

/** Like spreading them into one object, but a getter that throws costs only its own field. */
export function merge(...sources: (Fields | undefined)[]): Fields {
  const merged: Fields = {};
  for (const source of sources) for (const name of Object.keys(source ?? {})) setKey(merged, name, read(source, name));
  return merged;
}

/** A name that `fields` has not taken. */
export function freeName(fields: Fields | undefined, name: string): string {
  return read(fields, name) === undefined ? name : freeName(fields, `fields.${name}`);
}

/** Makes `error` the record's error in place of the field `from`. Any other field named `error` moves aside. */
export function withError(fields: Fields, from: "err" | "error", error: unknown): Fields {
  const other = from === "err" ? read(fields, "error") : undefined;
  const isOther = other !== undefined && other !== read(fields, from);
  return merge(fields, isOther ? { [freeName(fields, "fields.error")]: other } : {}, { [from]: undefined, error });
}
