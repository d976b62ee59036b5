import { fieldValue, type ObjectValue } from "../core/fields.js";
import type { Scope } from "../core/model.js";
import { routeOf } from "../core/route.js";
import { boundFields } from "../core/scope.js";
import { maskFields } from "./mask.js";
import type { View } from "./policy.js";

/** The fields that the scope in which an error was thrown had beyond the scope that logs it. */
export function fieldsBeyond(origin: Scope, logging: Scope): ObjectValue | undefined {
  const known = boundFields(logging);
  let fields = boundFields(origin).filter(
    ({ key, value }) => key.name !== "error" && fieldValue(known, key.name) !== value,
  ) as ObjectValue["fields"];
  // The fields leave their logger here, and must not leave its stricter policy behind.
  const view = routeOf(origin.settings).view as View;
  if (view !== routeOf(logging.settings).view) fields = maskFields(fields, view);
  return fields.length === 0 ? undefined : { kind: "object", fields };
}
