/* The records that logvine writes of its own accord. */
import { type Field, type Key, type MarkedValue, makeField, type Primitive } from "../core/fields.js";
import { OFF } from "../core/levels.js";
import type { Scope } from "../core/model.js";
import { routeOf, wants } from "../logger/route.js";
import type { Call } from "../record/entry.js";
import { write } from "../record/write.js";

export function generated(key: Key, value: Primitive): Field {
  return makeField(key, value, true);
}

export function ownCall(scope: Scope, severity: number, message: string | MarkedValue, fields: readonly Field[]): Call {
  const route = routeOf(scope.settings);
  return { scope, route, severity, message, metadata: undefined, rest: undefined, location: undefined, fields };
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
