/*
 * The logger's own form of logged data: a snapshot that runs no user code. Nothing here is tested with
 * `instanceof`, because another installed copy of the package may have made it.
 */

/** Text as UTF-8, eight bytes to a number, ready to be copied into a line. */
export interface Encoded {
  readonly words: readonly number[];
  readonly length: number;
}

/** A field's name, with everything that is worth working out only once. Each cache says which folder keeps it. */
export interface Key {
  readonly name: string;
  /** What privacy rules see. It differs from `name` when that was numbered to tell repeats apart. */
  readonly givenName: string;
  /** `privacy`: set when a scope binds it. Copies of earlier releases mask by it. */
  credential: boolean | undefined;
  /** Names the trace context, which no policy hides. */
  readonly trace: boolean;
  /** Has a meaning of its own at the top of a JSON line. */
  readonly reserved: boolean;
  /** An object moves integer keys to the front, so these do not keep their place in an event. */
  readonly integer: boolean;
  /** One of 30 bits, by the name. Keys whose bits differ are different, which spares comparing names. */
  readonly bit: number;
  /** `formats`: the bytes of `,"name":`. */
  encoded: Encoded | undefined;
  /** `capture`: the key that followed it last time. Objects repeat their shapes, so this spares most lookups. */
  next: Key | undefined;
  /** `capture`: likewise, the first key inside its value. */
  first: Key | undefined;
  /** `privacy`: its `verdict`, and the policy that gave it. */
  policy: object | undefined;
  verdict: unknown;
  /** `formats`: the last two layouts found to write it as it is. */
  plainIn: object | undefined;
  alsoPlainIn: object | undefined;
}

export interface Field {
  readonly key: Key;
  readonly value: Value;
  /** Made by logvine, not by the application: stays readable under `unmarked: "private"`. */
  readonly generated: boolean;
}

export interface ObjectValue {
  readonly kind: "object";
  readonly fields: readonly Field[];
}

export interface ErrorValue {
  readonly kind: "error";
  readonly fields: readonly Field[];
  readonly thrown: unknown;
}

/** A value with one mark: its privacy, its format, an attribute, or the text of its message. */
export interface MarkedValue {
  readonly kind: "tagged";
  readonly attribute: string;
  readonly setting: unknown;
  readonly value: Value;
}

export interface ListValue {
  readonly kind: "list";
  readonly items: readonly Value[];
}

export type Primitive = string | number | bigint | boolean | null;
export type Value = Primitive | ListValue | ObjectValue | ErrorValue | MarkedValue;

/** Masked fields that many records share: those of a scope, or of a span. */
export interface FieldSet {
  readonly fields: readonly Field[];
  /** A set whose fields are the first of these, so that its encoding can be reused. */
  readonly prefix: FieldSet | undefined;
  /** The bits of its keys. */
  readonly bits: number;
  /** `formats`: its part of a line. */
  written: unknown;
}

export const NO_FIELDS: readonly Field[] = [];

export function makeField(key: Key, value: Value, generated: boolean): Field {
  return { key, value, generated };
}

export function fieldSet(fields: readonly Field[]): FieldSet {
  return { fields, prefix: undefined, bits: bitsOf(fields), written: undefined };
}

export function bitsOf(fields: readonly Field[]): number {
  let bits = 0;
  for (let index = 0; index < fields.length; index++) bits |= (fields[index] as Field).key.bit;
  return bits;
}

export function indexOfField(fields: readonly Field[], name: string): number {
  for (let index = 0; index < fields.length; index++) {
    if ((fields[index] as Field).key.name === name) return index;
  }
  return -1;
}

export function fieldValue(fields: readonly Field[], name: string): Value | undefined {
  const index = indexOfField(fields, name);
  return index < 0 ? undefined : fields[index]?.value;
}

export function omitFields(fields: readonly Field[], names: readonly string[]): readonly Field[] {
  return names.length === 0 ? fields : fields.filter((field) => !names.includes(field.key.name));
}

/** Like spreading objects: a repeated key takes the inner value and keeps the outer place. */
export function mergeFields(outer: readonly Field[], inner: readonly Field[]): readonly Field[] {
  if (outer.length === 0) return inner;
  if (inner.length === 0) return outer;
  const merged = outer.slice();
  const bits = bitsOf(outer);
  for (const field of inner) {
    const index = (bits & field.key.bit) === 0 ? -1 : indexOfField(outer, field.key.name);
    if (index < 0) merged.push(field);
    else merged[index] = field;
  }
  return merged;
}
