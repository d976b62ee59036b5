/* Does to a call what pino does: its mixin, formatter and serializers, and its names for errors. */

import { UNREADABLE } from "../../capture/placeholders.js";
import type { Scope } from "../../core/model.js";
import { GIVEN_AS, LEVEL_FIELD } from "../../formats/json/pino-parts.js";
import { routeOf, writeCall } from "../../logger/route.js";
import { mark, msg } from "../../privacy/marks.js";
import { FROM_ERROR } from "../../record/arguments.js";
import { attempt } from "../../record/failures.js";
import type { PinoChildOptions } from "./pino-types.js";
import { leavesMessageTo, type Manner, readCall } from "./reading.js";
import { type Fields, fieldsOf, isMessage, isPlain, isRealError, merge, read, withError } from "./shapes.js";
import { errorKey } from "./write.js";

/** What a logger does to the values that it is given. */
export interface Shaping {
  readonly serializers: PinoChildOptions["serializers"];
  readonly format: ((fields: never) => object) | undefined;
  readonly prefix: string;
  /** The bindings `err` and `error`. A record has one error, so they are placed together with those of each call. */
  errors: Fields | undefined;
}

/** One method of one logger. */
export interface PinoMethod {
  readonly severity: number;
  /** The number of its level, and whether that is none of pino's own. */
  readonly value: number;
  readonly isCustom: boolean;
}

export function serialize(fields: Fields, { serializers }: Shaping): Fields {
  let result = fields;
  for (const name in serializers) {
    const serializer = serializers[name];
    if (!serializer || !Object.hasOwn(fields, name) || read(fields, name) === undefined) continue;
    let value: unknown = UNREADABLE;
    attempt("a pino serializer", () => {
      value = serializer(fields[name] as never);
    });
    result = merge(result, { [name]: value });
  }
  return result;
}

/** pino leaves out a value that has no placeholder, so one that is shown must not escape the serializers. */
function serializeValue(value: unknown, shaping: Shaping): unknown {
  if (shaping.serializers === undefined) return value;
  if (isRealError(value)) return serialize({ err: value }, shaping).err;
  const fields = fieldsOf(value);
  const result = fields && serialize(fields, shaping);
  return result === fields ? value : result;
}

/** Only a first argument holds fields, and any object there but a `msg` message is one. */
function leadingFields(value: unknown, isFirst: boolean): Fields | undefined {
  if (!isFirst || typeof value !== "object" || value === null || isMessage(value)) return undefined;
  return fieldsOf(value) ?? { value };
}

/** Makes `err` or `error` the record's error, with a note for pino's line if its name or its shape would be lost. */
function placeError(fields: Fields): Fields {
  const [err, error] = [read(fields, "err"), read(fields, "error")];
  if (err === undefined && error === undefined) return fields;
  const key = errorKey(fields) ?? (error === undefined ? "err" : "error");
  const value = key === "err" ? err : error;
  const isUsual = error === undefined && (isRealError(err) || typeof read(err, "stack") === "string");
  const other = key === "err" && error === err ? { "fields.error": error } : undefined;
  return merge(withError(fields, key, isUsual ? value : mark(GIVEN_AS, key, value)), other);
}

function shaped(fields: Fields, shaping: Shaping): Fields {
  return serialize(shaping.format === undefined ? fields : (shaping.format(fields as never) as Fields), shaping);
}

/** Writes the usual calls, `(text)` and `(fields, text)`, with no copy. False for any other. */
export function writeUsualCall(
  scope: Scope,
  severity: number,
  args: readonly unknown[],
  shaping: Shaping,
  callee: unknown,
): boolean {
  const text = args[args.length - 1];
  if (typeof text !== "string" || args.length > 2 || shaping.errors !== undefined) return false;
  if (shaping.format !== undefined) return false;
  let fields: Fields | undefined;
  if (args.length === 2) {
    const first = args[0];
    try {
      if (!isPlain(first) || first.err !== undefined || first.error !== undefined) return false;
    } catch {
      return false;
    }
    fields = shaping.serializers === undefined ? first : serialize(first, shaping);
  }
  writeCall(scope, severity, shaping.prefix + text, fields, callee);
  return true;
}

export function writePinoCall(
  scope: Scope,
  { severity, value, isCustom }: PinoMethod,
  args: readonly unknown[],
  shaping: Shaping,
  callee: unknown,
  mix: ((fields: Fields) => Fields) | undefined,
): void {
  const { prefix, errors } = shaping;
  const manner: Manner = { fieldsOf: leadingFields, prepare: (shown) => serializeValue(shown, shaping) };
  const reading = readCall(args, manner, routeOf(scope.settings).limits, prefix);
  const given = mix === undefined ? reading.fields : mix(reading.fields ?? {});
  let fields = shaped(given ?? {}, shaping);
  let { message } = reading;
  const text = message === undefined ? read(fields, "msg") : undefined;
  if (text !== undefined) {
    message = readCall([undefined, text], manner, routeOf(scope.settings).limits, prefix).message;
    fields = merge(fields, { msg: undefined });
  }
  if (errors !== undefined) fields = merge(errors, fields);
  // First, so that no limit cuts it off, and last, so that no field replaces it.
  if (isCustom) fields = merge({ [LEVEL_FIELD]: value }, fields, { [LEVEL_FIELD]: value });
  fields = placeError(fields);
  const thrown = read(given, errorKey(given) ?? "err");
  if (!leavesMessageTo(thrown, message, prefix)) writeCall(scope, severity, message ?? "", fields, callee);
  else if (read(fields, "error") !== undefined) writeCall(scope, severity, FROM_ERROR, fields, callee);
  // A serializer or a formatter has taken the error away.
  else writeCall(scope, severity, msg`${read(thrown, "message")}`, fields, callee);
}
