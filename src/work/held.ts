/* Readies a record to be kept: it lets go of the caller's memory, and what is left is counted. */

import { cutText } from "../capture/placeholders.js";
import { type ErrorValue, type Field, type MarkedValue, makeField, type Value } from "../core/fields.js";
import { literalOf } from "../core/literals.js";
import type { Entry, Layer, LogRecord, Route } from "../core/model.js";
import { ownCopy } from "../core/text.js";
import { attempt } from "../record/failures.js";

/** Nested buffers share this, so whichever releases first writes the record and the others skip it. */
export interface Held {
  entry: LogRecord<Route> | undefined;
  readonly bytes: number;
}

// What V8 spends on each, with 64-bit pointers. An array that grew by `push` has spare room.
const RECORD_BYTES = 176;
const CONTAINER_BYTES = 224;
const FIELD_BYTES = 56;
const VALUE_BYTES = 24;

// A shorter string is never a slice.
const SHORTEST_SLICE = 13;
const TWO_BYTES = /[^\0-\xff]/;

class Keeper {
  bytes = RECORD_BYTES;

  text(text: string): string {
    if (text.length < SHORTEST_SLICE) {
      this.bytes += VALUE_BYTES + text.length;
      return text;
    }
    this.bytes += 2 * VALUE_BYTES + (text.length > 256 && TWO_BYTES.test(text) ? 2 : 1) * text.length;
    return ownCopy(text);
  }

  message(text: string): string {
    return literalOf(text)?.text ?? this.text(text);
  }

  value(value: Value): Value {
    if (typeof value === "string") return this.text(value);
    this.bytes += VALUE_BYTES;
    if (typeof value !== "object" || value === null) return value;
    if (value.kind === "tagged") return { ...value, value: this.value(value.value) };
    if (value.kind === "list") return { kind: "list", items: this.values(value.items) };
    const fields = this.fields(value.fields);
    return value.kind === "error" ? weakError(fields, value.thrown) : { kind: "object", fields };
  }

  values(values: readonly Value[]): readonly Value[] {
    this.bytes += CONTAINER_BYTES;
    return values.map((value) => this.value(value));
  }

  fields(fields: readonly Field[]): readonly Field[] {
    let copy: Field[] | undefined;
    this.bytes += CONTAINER_BYTES;
    for (let index = 0; index < fields.length; index++) {
      const { key, value, generated } = fields[index] as Field;
      this.bytes += FIELD_BYTES + key.name.length;
      const kept = this.value(value);
      if (typeof value === "string" ? value.length < SHORTEST_SLICE : kept === value) continue;
      copy ??= fields.slice();
      copy[index] = makeField(key, kept, generated);
    }
    return copy ?? fields;
  }
}

/** What was thrown may hold a whole response, so a kept record does not keep it alive. */
function weakError(fields: readonly Field[], thrown: unknown): ErrorValue {
  if (typeof thrown !== "object" || thrown === null) {
    return { kind: "error", fields, thrown: typeof thrown === "string" ? ownCopy(cutText(thrown, 1024)) : thrown };
  }
  const reference = new WeakRef(thrown);
  return {
    kind: "error",
    fields,
    get thrown() {
      return reference.deref();
    },
  };
}

/** A record that was masked already. Its scope's fields count too, unless they are the `counted` ones. */
export function hold(record: LogRecord<Route>, counted: unknown): Held {
  const keeper = new Keeper();
  const { scope, message, template, fields, error } = record;
  if (scope !== counted) keeper.fields(scope.fields);
  const entry: LogRecord<Route> = {
    ...record,
    message: keeper.message(message),
    template: template && {
      strings: template.strings.map((text) => keeper.text(text)),
      values: keeper.values(template.values),
    },
    fields: keeper.fields(fields),
    error: error && keeper.fields([error])[0],
    event: undefined,
  };
  return { entry, bytes: keeper.bytes };
}

/** An entry that is masked when it is first read, which most never are. */
export class Deferred<From extends Route> implements Held {
  readonly bytes: number;
  #waiting: Entry<From> | undefined;
  #record: LogRecord<Route> | undefined;
  readonly #mask: (entry: Entry<From>) => LogRecord<Route>;

  constructor(entry: Entry<From>, mask: (entry: Entry<From>) => LogRecord<Route>, counted: unknown) {
    const keeper = new Keeper();
    const { scope, route, severity, trace, time, location } = entry;
    for (let layer: Layer | undefined = scope.layer; layer && layer !== counted; layer = layer.parent) {
      keeper.fields(layer.fields);
    }
    const given = entry.message;
    const message = typeof given === "string" ? keeper.message(given) : given && (keeper.value(given) as MarkedValue);
    this.#waiting = { scope, route, severity, message, fields: keeper.fields(entry.fields), trace, time, location };
    this.#mask = mask;
    this.bytes = keeper.bytes;
  }

  get entry(): LogRecord<Route> | undefined {
    const waiting = this.#waiting;
    if (waiting !== undefined) this.entry = attempt("a log call", () => this.#mask(waiting));
    return this.#record;
  }

  set entry(record: LogRecord<Route> | undefined) {
    this.#waiting = undefined;
    this.#record = record;
  }
}
