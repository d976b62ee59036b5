import type { JsonValue, LogEvent } from "../core/event.js";
import { LOCATION_KEYS } from "../values/keys.js";

export type NamedValue = [name: string, value: JsonValue];

/** An event's fields. One that is named like a key of the format's own becomes `fields.<name>`. */
export function renamedFields({ metadata }: LogEvent, isReserved: (name: string) => boolean): NamedValue[] {
  const fields = Object.entries(metadata);
  for (const field of fields) {
    if (!isReserved(field[0])) continue;
    do field[0] = `fields.${field[0]}`;
    while (Object.hasOwn(metadata, field[0]));
  }
  return fields;
}

/** The source location under OpenTelemetry's names. A field of the same name wins. */
export function locationFields({ location, metadata }: LogEvent): NamedValue[] {
  if (location === undefined) return [];
  return [location.file, location.line, location.function].flatMap((value, index): NamedValue[] => {
    const name = LOCATION_KEYS[index] as string;
    return value === undefined || Object.hasOwn(metadata, name) ? [] : [[name, value]];
  });
}
