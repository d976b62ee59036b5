import { type ErrorValue, type Field, indexOfField, makeField, type ObjectValue, type Value } from "../core/fields.js";
import { originOf } from "../core/frames.js";
import type { Limits } from "../core/options.js";
import { currentFrame, type Frame } from "../core/state.js";
import { isObject } from "../core/validate.js";
import { withoutRequest } from "./http-objects.js";
import { keyAfter, uniqueNames } from "./keys.js";
import type { Presenter } from "./marks.js";
import { cutText, UNREADABLE } from "./placeholders.js";
import { classOf, isError } from "./types.js";

/** What capturing an error needs from the walker. */
export interface ErrorWalker {
  readonly limits: Limits;
  /** The fields that the frame in which an error was thrown has to add to the record. */
  fieldsFrom(origin: Frame): ObjectValue | undefined;
  /** Inside an error, the frame it came from: its causes were caught there. */
  frame: Frame | undefined;
  readonly present: Presenter | undefined;
  readonly declaredPublic: unknown;
  value(value: unknown, thrown: boolean): Value | undefined;
  text(text: string): string;
  /** Holds what was captured earlier to the limits of this record. */
  snapshot(value: Value): Value;
  property(owner: object, name: string, thrown: boolean): Value | undefined;
  fields(source: object, skipped: readonly string[]): readonly Field[];
  list(source: readonly unknown[], size: number, most: number): Value;
}

const MOST_MEMBERS = 50;
const STANDARD_FIELDS = ["name", "message", "stack", "code", "cause", "errors"];

function read(error: object, name: string): unknown {
  try {
    return (error as Record<string, unknown>)[name];
  } catch {
    return UNREADABLE;
  }
}

function add(fields: Field[], name: string, value: Value | undefined, generated: boolean): void {
  if (value !== undefined) fields.push(makeField(keyAfter(fields.at(-1)?.key, name), value, generated));
}

export function captureThrownPrimitive(thrown: unknown, walker: ErrorWalker): ErrorValue {
  const fields: Field[] = [];
  add(fields, "type", thrown === null ? "null" : typeof thrown, true);
  add(fields, "message", String(walker.value(thrown, false)), false);
  return { kind: "error", fields, thrown };
}

/** An error that pino's serializer, or a JSON line, has already turned into `{ type, message, stack }`. */
function isSerialized(error: object): boolean {
  return !isError(error) && ["type", "message", "stack"].every((name) => typeof read(error, name) === "string");
}

function errorType(error: object): string {
  if (isSerialized(error)) return read(error, "type") as string;
  const name = read(error, "name");
  // A subclass that sets no name of its own inherits "Error". The `name` of any other object is data.
  return isError(error) && typeof name === "string" && name !== "" && name !== "Error" ? name : classOf(error);
}

function addText(fields: Field[], error: object, walker: ErrorWalker): void {
  const message = read(error, "message");
  let stack = read(error, "stack");
  if (typeof message === "string") {
    const kept = walker.text(message);
    add(fields, "message", kept, false);
    // A stack starts with the message, and a huge one would crowd out the frames.
    if (typeof stack === "string" && (kept !== message || message.length > 4096)) {
      stack = stack.replace(message, () => cutText(kept, 4096));
    }
  } else add(fields, "message", walker.value(message ?? "", false), false);
  if (typeof stack === "string") add(fields, "stack", walker.text(stack), isError(error));
}

/** What an error shows of itself. Its `toJSON` may hide or change a field, and cannot add one. */
function disclosed(error: Error, walker: ErrorWalker): object {
  let shown: unknown;
  try {
    const { toJSON } = error as { toJSON?: unknown };
    shown = walker.present?.(error) ?? error;
    if (shown === error && typeof toJSON === "function") shown = toJSON.call(error);
  } catch {
    return {};
  }
  // One that gives away its request's options, as axios's does, is not there to hide anything.
  if (shown === error || (isObject(shown) && isObject(shown.config) && "headers" in shown.config)) return error;
  const names = isObject(shown) ? Object.keys(shown).filter((name) => Object.hasOwn(error, name)) : [];
  return Object.fromEntries(names.map((name) => [name, read(shown as object, name)]));
}

/** Adds the errors that this one wraps under a name of its own and does not list, such as `originalError`. */
function addWrapped(fields: Field[], error: object, walker: ErrorWalker): void {
  for (const name of Object.getOwnPropertyNames(error)) {
    if (STANDARD_FIELDS.includes(name) || indexOfField(fields, name) >= 0) continue;
    const inner: unknown = Object.getOwnPropertyDescriptor(error, name)?.value;
    if (inner instanceof Error && inner !== read(error, "cause")) add(fields, name, walker.value(inner, false), false);
  }
}

/** The error's own fields. `type` and `scope` mean something else in a record, so they move aside. */
function addOwn(fields: Field[], own: readonly Field[]): void {
  for (const field of own) {
    const { name } = field.key;
    if (name !== "type" && name !== "scope") fields.push(field);
    else add(fields, uniqueNames(own.map(({ key }) => key.name))(`fields.${name}`), field.value, false);
  }
}

/**
 * Gives any thrown object the shape `{ type, message, stack, code, …own fields, cause, errors, scope }`.
 * `contents` stands in for the own fields of a thrown array, Set or Map.
 */
export function captureError(
  error: object,
  walker: ErrorWalker,
  contents?: Value,
  type = errorType(error),
): ErrorValue {
  const fields: Field[] = [];
  const isReal = isError(error);
  const shown = isReal ? disclosed(error, walker) : error;
  const summary = error === walker.declaredPublic ? undefined : withoutRequest(error, shown);
  const outerFrame = walker.frame;
  const origin = originOf(error, outerFrame ?? currentFrame());

  add(fields, "type", walker.text(type), true);
  addText(fields, error, walker);
  add(fields, "code", walker.property(error, "code", false), isReal);
  walker.frame = origin ?? outerFrame;
  try {
    const skipped = isReal ? STANDARD_FIELDS : [...STANDARD_FIELDS.slice(1), ...(isSerialized(error) ? ["type"] : [])];
    if (contents !== undefined) add(fields, "value", contents, false);
    else addOwn(fields, walker.fields(summary ?? shown, skipped));
    if (type !== "SuppressedError") addWrapped(fields, error, walker);
    add(fields, "cause", walker.property(summary ?? error, "cause", false), false);
    // When both a block and its `using` fail, the two errors hide in fields that are not enumerable.
    const members =
      type === "SuppressedError" ? [read(error, "suppressed"), read(error, "error")] : read(error, "errors");
    const errors = Array.isArray(members)
      ? walker.list(members, members.length, Math.min(MOST_MEMBERS, walker.limits.entries))
      : walker.value(members, false);
    add(fields, "errors", errors, false);
  } finally {
    walker.frame = outerFrame;
  }
  const beyond = origin && walker.fieldsFrom(origin);
  add(fields, "scope", beyond && walker.snapshot(beyond), false);
  return { kind: "error", fields, thrown: error };
}
