/* The records that logvine writes of its own accord. */
import { type Field, type Key, type MarkedValue, makeField, type Primitive } from "../core/fields.js";
import { OFF } from "../core/levels.js";
import type { Scope } from "../core/model.js";
import { routeOf, wants } from "../logger/route.js";
import { type Call, makeCall } from "../record/entry.js";
import { write } from "../record/write.js";

export function generated(key: Key, value: Primitive): Field {
  return makeField(key, value, true);
}

export function ownCall(scope: Scope, severity: number, message: string | MarkedValue, fields: readonly Field[]): Call {
  const call = makeCall(scope, routeOf(scope.settings), severity, message);
  call.fields = fields;
  return call;
}

export function writeFields(
  scope: Scope,
  severity: number,
  message: string | MarkedValue,
  fields: readonly Field[],
): void {
  const call = ownCall(scope, severity, message, fields);
  if (severity !== OFF && wants(scope, call.route, severity)) write(call);
}
