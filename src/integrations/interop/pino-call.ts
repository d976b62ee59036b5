/* Reads the arguments of a call as pino does. */

import { readMark } from "../../capture/marks.js";
import { UNREADABLE } from "../../capture/placeholders.js";
import { standIn } from "../../capture/stand-ins.js";
import { isError, typeOf } from "../../capture/types.js";
import type { Scope } from "../../core/model.js";
import { isObject } from "../../core/validate.js";
import { routeOf, writeCall } from "../../logger/route.js";
import { FROM_ERROR } from "../../record/arguments.js";
import { attempt } from "../../record/failures.js";
import type { PinoChildOptions } from "./pino-types.js";
import { formatMessage } from "./printf.js";

type Fields = Record<string, unknown>;

/** What a logger does to the values that it is given. */
export interface Shaping {
  readonly serializers: PinoChildOptions["serializers"];
  readonly format: ((fields: never) => object) | undefined;
  readonly prefix: string;
}

export function serialize(fields: Fields, { serializers }: Shaping): Fields {
  let result = fields;
  for (const name in serializers) {
    if (!Object.hasOwn(fields, name) || fields[name] === undefined) continue;
    let value: unknown = UNREADABLE;
    attempt("a pino serializer", () => {
      value = serializers[name]?.(fields[name] as never);
    });
    result = { ...result, [name]: value };
  }
  return result;
}

/** pino's `err` is logvine's `error`. */
export function renameError(fields: Fields): Fields {
  if (fields.err === undefined || fields.error !== undefined) return fields;
  const { err: error, ...others } = fields;
  return { ...others, error };
}

/** The fields that an object stands for as a first argument. Undefined for one that has none, such as a Date. */
function fieldsOf(value: object): Fields | undefined {
  const shape = value as Fields;
  if (shape.constructor === Object && shape.toJSON === undefined) return shape;
  if (isError(value)) return { err: value };
  if (shape.method !== undefined && shape.headers !== undefined && shape.socket !== undefined) return { req: value };
  if (typeof shape.setHeader === "function") return { res: value };
  const content = readMark(value) === undefined ? standIn(value, typeOf(value)) : undefined;
  return isObject(content) && typeOf(content) === "Object" && readMark(content) === undefined ? content : undefined;
}

/** pino leaves out a value that has no placeholder, so one that is shown must not escape the serializers. */
function serializeValue(value: unknown, shaping: Shaping): unknown {
  const fields = shaping.serializers && isObject(value) ? fieldsOf(value) : undefined;
  const result = fields && serialize(fields, shaping);
  if (result === undefined || result === fields) return value;
  return isError(value as object) ? result.err : result;
}

export function writePinoCall(scope: Scope, severity: number, args: readonly unknown[], shaping: Shaping): void {
  const first = args[0];
  const at = typeof first === "object" || (first === undefined && args.length > 1) ? 1 : 0;
  const given = at === 1 && first ? fieldsOf(first as object) : undefined;
  let text = args[at];
  let fields = given;
  if (fields !== undefined) {
    if (shaping.format !== undefined) fields = shaping.format(fields as never) as Fields;
    fields = renameError(serialize(fields, shaping));
    if (text === undefined && fields.msg !== undefined) ({ msg: text, ...fields } = fields);
  }
  const metadata = fields ?? (at === 1 ? first : undefined);
  const thrown = given?.err ?? given?.error;
  const ownText = thrown === undefined ? undefined : (thrown as Partial<Error> | null)?.message;

  // An error's message repeated as plain text would escape a policy that masks it.
  if (typeof ownText === "string" && (text === undefined || (text === ownText && args.length === at + 1))) {
    writeCall(scope, severity, FROM_ERROR, metadata);
  } else if (typeof text === "string" && args.length <= at + 1)
    writeCall(scope, severity, shaping.prefix + text, metadata);
  else if (text === undefined && args.length <= at + 1) writeCall(scope, severity, "", metadata);
  else {
    const { limits } = routeOf(scope.settings);
    const prepare = (value: unknown): unknown => serializeValue(value, shaping);
    writeCall(
      scope,
      severity,
      formatMessage([text ?? "", ...args.slice(at + 1)], limits, shaping.prefix, prepare),
      metadata,
    );
  }
}
