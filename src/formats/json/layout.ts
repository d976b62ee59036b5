import { keyOf, LOCATION_KEYS } from "../../capture/keys.js";
import { type Field, makeField, type Value } from "../../core/fields.js";
import { LEVELS, type Level } from "../../core/levels.js";
import type { LogRecord } from "../../core/model.js";
import { recordValue } from "../../record/event.js";

export type LayoutKeys = Readonly<Record<"time" | "level" | "message" | "label" | "source" | "error", string>>;

/** How one kind of JSON line names and places the parts of a record. */
export interface Layout {
  readonly keys: LayoutKeys;
  readonly time: "iso" | "epoch";
  readonly levels: Readonly<Record<Level, string | number>>;
  /** The level before the time, and the message after everything else. */
  readonly levelFirst?: boolean;
  readonly messageLast?: boolean;
  /** The same on every line. */
  readonly constants?: Readonly<Record<string, string | number>>;
  /** The label is written as an object with this one member. */
  readonly labelMember?: string;
  /** On a record with no label, a field may have the label's key; likewise for the source. */
  readonly lendsLabelKey?: boolean;
  readonly lendsSourceKey?: boolean;
  /** Another layout for a record that this one cannot describe, and the record as that is to write it. */
  readonly divert?: (record: LogRecord) => readonly [Layout, LogRecord] | undefined;
  /** Names that no field may have, besides the keys and the constants. */
  readonly reserved?: RegExp;
  /** The reader takes `a.b` for a member of `a`, so `a` cannot be a plain value beside it. */
  readonly dotsNest?: boolean;
  /** Turns fields into the reader's own. It must change only those whose name `applies`. */
  readonly translation?: {
    readonly applies: (name: string) => boolean;
    translate(fields: readonly Field[]): readonly Field[];
  };
  /** What follows the fields. Default: the source location as fields, then the error. */
  readonly ending?: { readonly applies: (record: LogRecord) => boolean; fields(record: LogRecord): readonly Field[] };
}

export function byLevel<Name>(nameOf: (level: Level, severity: number) => Name): Record<Level, Name> {
  return Object.fromEntries(LEVELS.map((level, severity) => [level, nameOf(level, severity)])) as Record<Level, Name>;
}

/** Format version 1. */
export const DEFAULT_LAYOUT: Layout = {
  keys: { time: "time", level: "level", message: "message", label: "label", source: "source", error: "error" },
  time: "iso",
  levels: byLevel((level) => level),
};

export function named(name: string, value: Value): Field {
  return makeField(keyOf(name), value, true);
}

/** The source location under the names given. A field that the record has under OpenTelemetry's name wins. */
export function locationAs(names: readonly string[], record: LogRecord): Field[] {
  const { location } = record;
  if (location === undefined) return [];
  return [location.file, location.line, location.function].flatMap((value, index) =>
    value === undefined || recordValue(record, LOCATION_KEYS[index] as string) !== undefined
      ? []
      : named(names[index] as string, value),
  );
}

/** Moves each field that `must` to `fields.<name>`, with the prefix repeated while that is taken. */
export function moveAside(fields: readonly Field[], must: (field: Field) => boolean): readonly Field[] {
  if (!fields.some(must)) return fields;
  const taken = new Set(fields.map((field) => field.key.name));
  return fields.map((field) => {
    if (!must(field)) return field;
    let name = `fields.${field.key.name}`;
    while (taken.has(name)) name = `fields.${name}`;
    taken.add(name);
    return named(name, field.value);
  });
}
