/* What a record of the pino facade carries so that pino's line can be written from it. */

import { type Field, fieldValue, omitFields, type Value } from "../../core/fields.js";
import { isMarked, unmarked } from "../../core/json.js";
import type { LogRecord } from "../../core/model.js";
import { shapedError } from "../../record/event.js";
import { named } from "./layout.js";

/** By severity. */
export const PINO_NUMBERS: readonly number[] = [10, 20, 30, 30, 40, 50, 60];

/** The field that holds the number of a custom level. */
export const LEVEL_FIELD = "pino.level";
/** An attribute of the record's error. Its setting is the name under which it was given. */
export const GIVEN_AS = "logvine.pino.key";

export interface PinoParts {
  readonly level: number | undefined;
  /** The call's own fields. */
  readonly fields: readonly Field[];
  /** Under its final name, and in its final shape. */
  readonly error: Field | undefined;
}

/** Any value takes an error's shape as it is captured. This undoes that for one that was no error. */
function asGiven(value: Value): Value {
  const shaped = shapedError(value);
  const [type, message, stack, items] = ["type", "message", "stack", "value"].map((name) =>
    fieldValue(shaped.fields, name),
  );
  if (stack !== undefined) return shaped;
  if (type === "string" || (unmarked(value) as { kind?: string }).kind !== "error") return message as Value;
  if (type === "number") return Number.isNaN(Number(message)) ? (message as Value) : Number(message);
  if (type === "boolean" || type === "null") return type === "null" ? null : message === "true";
  if (type === "Array" && items !== undefined) return items;
  const added = [...(type === "Object" ? ["type"] : []), ...(message === "" ? ["message"] : [])];
  const fields = omitFields(shaped.fields, added);
  return { kind: "object", fields: type === "Object" ? restored(fields, "type") : fields };
}

function restored(fields: readonly Field[], name: string): readonly Field[] {
  return fields.map((field) => (field.key.name === `fields.${name}` ? named(name, field.value) : field));
}

function givenAs({ error, event }: LogRecord): unknown {
  if (error === undefined) return undefined;
  if (isMarked(error.value) && error.value.attribute === GIVEN_AS) return error.value.setting;
  // A record that was made from an event has its attributes there.
  return event?.attributes?.find(({ name }) => name === GIVEN_AS)?.value;
}

/** Undefined for a record that needs nothing changed. */
export function pinoParts(record: LogRecord): PinoParts | undefined {
  const number = fieldValue(record.fields, LEVEL_FIELD);
  const key = givenAs(record);
  if (number === undefined && key === undefined) return undefined;
  // Logged data may have a field of that name, and must not be able to change a record's level.
  const isLevel =
    typeof number === "number" && Math.min(Math.max(number - (number % 10), 10), 60) === PINO_NUMBERS[record.severity];
  const fields = isLevel ? omitFields(record.fields, [LEVEL_FIELD]) : record.fields;
  const value = record.error?.value;
  const shown = value === undefined ? value : key === undefined ? shapedError(value) : asGiven(value);
  return {
    level: isLevel ? number : undefined,
    fields: key === "err" ? restored(fields, "error") : fields,
    error: shown === undefined ? undefined : named(key === "error" ? key : "err", shown),
  };
}
