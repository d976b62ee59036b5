import { type Field, type Key, makeField, type ObjectValue, omitFields, type Value } from "../core/fields.js";
import type { Scope } from "../core/model.js";
import type { Limits } from "../core/options.js";
import type { Frame } from "../core/state.js";
import { captureError, captureThrownPrimitive, type ErrorWalker } from "./errors.js";
import { mayBeExchange, summarizeExchange } from "./http-objects.js";
import { keyAfter, keyInside, keyOf, uniqueNames } from "./keys.js";
import { type Mark, PRESENTED, PRIVACY, type Presenter, readMark, TEMPLATE } from "./marks.js";
import { CIRCULAR, cutText, moreItems, TOO_DEEP, TRUNCATED, UNREADABLE } from "./placeholders.js";
import { isEvent, standIn } from "./stand-ins.js";
import { classOf, isError, typeOf } from "./types.js";

const { hasOwnProperty: hasOwn } = Object.prototype;

// What each top-level field may spend after a huge one used up the record: an id must not be lost to it.
const FIELD_ALLOWANCE = 512;
const LONGEST_KEY = 1024;
const LONGEST_KEPT_SECRET = 8192;
const MOST_MARKS = 16;
const MAP_TYPES = ["Map", "Headers", "URLSearchParams", "FormData"];

type CompareScopes = (origin: Scope, logging: Scope) => ObjectValue | undefined;

/**
 * Copies any value into a snapshot, marks included, in bounded time. It is the only code that reads a
 * caller's objects, and it never throws.
 */
export class Walker implements ErrorWalker {
  readonly limits: Limits;
  frame: Frame | undefined;
  /** Set inside a value that was given to the console. */
  present: Presenter | undefined;
  /** The value inside the nearest `public` mark, about which nothing is guessed. */
  declaredPublic: unknown;
  /** Characters left for this record. It bounds the work; `fit.ts` holds the line to its exact size. */
  private budget: number;
  private ancestors: object[] | undefined;
  private marks: number;
  /** The key whose value is being read. */
  private owner: Key | undefined;
  private readonly scope: Scope | undefined;
  private readonly compare: CompareScopes | undefined;

  /** `scope` logs or binds the values. With `compare`, an error that left another scope gets its fields. */
  constructor(limits: Limits, scope?: Scope, compare?: CompareScopes) {
    this.limits = limits;
    this.scope = scope;
    this.frame = undefined;
    this.present = undefined;
    this.declaredPublic = undefined;
    this.compare = compare;
    this.budget = limits.record;
    this.ancestors = undefined;
    this.marks = 0;
    this.owner = undefined;
  }

  /** The fields of a record or a scope. Anything but an object of fields becomes one field. */
  metadata(metadata: unknown): readonly Field[] {
    let source = metadata;
    try {
      if (typeof source === "object" && source !== null) {
        if (!isPlain(source)) source = asMetadata(source);
        return this.ownFields(source as object, true);
      }
    } catch {
      source = UNREADABLE;
    }
    return source === undefined || source === null ? [] : this.ownFields({ value: source }, true);
  }

  /** Undefined only for undefined. With `thrown`, any value takes the shape of an error. */
  value(value: unknown, thrown: boolean): Value | undefined {
    if (!thrown) {
      if (typeof value === "string") return this.text(value);
      if (typeof value === "number" || typeof value === "boolean") return value;
    }
    return typeof value === "object" && value !== null
      ? this.guarded(value, thrown)
      : this.rarePrimitive(value, thrown);
  }

  text(text: string): string {
    const bytes = text.length * 3;
    const fits = bytes <= this.budget && bytes <= this.limits.string;
    const kept = fits ? text : cutText(text, Math.min(this.limits.string, Math.max(this.budget, FIELD_ALLOWANCE)));
    this.budget -= kept.length;
    return kept;
  }

  fieldsFrom(origin: Frame): ObjectValue | undefined {
    return this.scope && this.compare?.(origin.logger._scope, this.scope);
  }

  property(owner: object, name: string, thrown: boolean): Value | undefined {
    let value: unknown;
    try {
      value = (owner as Record<string, unknown>)[name];
    } catch {
      value = UNREADABLE;
    }
    return this.value(value, thrown);
  }

  fields(source: object, skipped: readonly string[]): readonly Field[] {
    return this.ownFields(source, false, skipped);
  }

  list(source: readonly unknown[], size: number, most: number): Value {
    const items: Value[] = [];
    while (items.length < source.length && items.length < most && this.budget > 0) {
      this.budget -= 2;
      items.push(this.value(source[items.length], false) ?? null);
    }
    if (items.length < size) items.push(moreItems(size - items.length));
    return { kind: "list", items };
  }

  snapshot(value: Value, depth = this.ancestors?.length ?? 0): Value {
    if (typeof value !== "object" || value === null) return typeof value === "string" ? this.text(value) : value;
    if (value.kind === "tagged") {
      const inner = this.snapshot(value.value, depth);
      // A template without its list of values cannot be joined.
      return value.attribute === TEMPLATE && typeof inner === "string" ? inner : { ...value, value: inner };
    }
    if (depth >= this.limits.depth) return TOO_DEEP;
    if (this.budget <= 0) return TRUNCATED;
    if (value.kind === "list") {
      this.budget -= 2 * value.items.length;
      return { kind: "list", items: value.items.map((item) => this.snapshot(item, depth + 1)) };
    }
    const fields = value.fields.map(({ key, value: inner, generated }) => {
      this.budget -= key.name.length + 4;
      return makeField(key, this.snapshot(inner, depth + 1), generated);
    });
    return { ...value, fields };
  }

  private rarePrimitive(value: unknown, thrown: boolean): Value | undefined {
    if (value === undefined) return undefined;
    if (thrown) return captureThrownPrimitive(value, this);
    if (value === null) return null;
    if (typeof value === "symbol") return this.text(value.toString());
    if (typeof value === "bigint") return this.bigint(value);
    try {
      return this.text(`<function ${(value as () => void).name || "anonymous"}>`);
    } catch {
      return UNREADABLE;
    }
  }

  private bigint(value: bigint): Value {
    if (BigInt.asIntN(256, value) === value) return value;
    // Three bits are less than a digit. Converting a larger number could take seconds.
    return BigInt.asIntN(this.limits.string * 3, value) === value ? this.text(String(value)) : "<truncated: bigint>";
  }

  private ownFields(source: object, top: boolean, skipped?: readonly string[]): readonly Field[] {
    const { entries, record } = this.limits;
    const fields: Field[] = [];
    let omitted = 0;
    const { owner } = this;
    let key: Key | undefined;
    for (const name in source) {
      if (!hasOwn.call(source, name) || skipped?.includes(name)) continue;
      const exchange = mayBeExchange(name) && source !== this.declaredPublic ? summarizeExchange(source) : undefined;
      if (exchange !== undefined) return this.ownFields(exchange, top);
      const thrown = top && name === "error";
      if (top) this.budget = Math.max(this.budget, thrown ? record >> 1 : FIELD_ALLOWANCE);
      if (!thrown && (fields.length >= entries || this.budget <= 0)) {
        omitted++;
        continue;
      }
      let raw: unknown;
      // Read here, not through `property`: inside the loop the engine knows where the value lies.
      try {
        raw = (source as Record<string, unknown>)[name];
      } catch {
        raw = UNREADABLE;
      }
      const kept = name.length > LONGEST_KEY ? `#${fields.length} ${cutText(name, LONGEST_KEY)}` : name;
      key = key === undefined && owner !== undefined ? keyInside(owner, kept) : keyAfter(key, kept);
      if (typeof raw === "object") this.owner = key;
      this.budget -= kept.length + 4;
      const value = this.value(raw, thrown);
      if (value !== undefined) fields.push(makeField(key, value, false));
    }
    this.owner = owner;
    return omitted === 0 ? fields : withOmitted(fields, omitted);
  }

  private guarded(value: object, thrown: boolean): Value | undefined {
    this.ancestors ??= [];
    const ancestors = this.ancestors;
    const depth = ancestors.length;
    try {
      for (let index = 0; index < depth; index++) if (ancestors[index] === value) return CIRCULAR;
      // Negated one by one: the minifier of webpack 5.114 gets `!(a || b)` wrong when it inlines `b` here.
      if (thrown || this.present !== undefined || (!isPlain(value) && !isPlainArray(value)))
        return this.instance(value, thrown);
      if (depth >= this.limits.depth) return TOO_DEEP;
      ancestors.push(value);
      const result = this.container(value);
      ancestors.pop();
      return result;
    } catch {
      ancestors.length = depth;
      return this.value(UNREADABLE, thrown);
    }
  }

  private container(value: object): Value {
    if (Array.isArray(value)) return this.list(value, value.length, this.limits.entries);
    return { kind: "object", fields: this.ownFields(value, false) };
  }

  private instance(value: object, thrown: boolean): Value | undefined {
    const mark = readMark(value);
    if (mark !== undefined) return this.marked(mark, thrown);
    const type = value instanceof Error ? "Error" : typeOf(value);
    let content = type === "Error" ? value : standIn(value, type, value !== this.declaredPublic);
    if (this.present !== undefined && type !== "Error") {
      const presented = this.present(value);
      if (presented !== value) content = presented;
    }
    if (typeof content !== "object" || content === null) return this.value(content, thrown);
    const contentMark = content === value ? undefined : readMark(content);
    if (contentMark !== undefined) return this.marked(contentMark, thrown);

    const ancestors = this.ancestors as object[];
    if (ancestors.length >= this.limits.depth) return TOO_DEEP;
    if (ancestors.length > 0 && this.budget <= 0) return TRUNCATED;
    ancestors.push(value);
    const result =
      thrown && content !== value && isEvent(value)
        ? captureError(content, this, undefined, classOf(value))
        : this.content(content, content === value ? type : isError(content) ? "Error" : typeOf(content), thrown);
    ancestors.pop();
    return result;
  }

  private content(content: object, type: string, thrown: boolean): Value | undefined {
    if (type === "Error") return captureError(content, this);
    if (thrown) return captureError(content, this, type === "Object" ? undefined : this.content(content, type, false));
    if (type === "Object" || type === "Array") return this.container(content);
    if (type === "Set") return this.set(content as Set<unknown>);
    if (MAP_TYPES.includes(type)) return this.map(content as Map<unknown, unknown>);
    // A `toJSON` may return a Date, a URL or binary data.
    const simpler = standIn(content, type);
    return typeof simpler === "object" && simpler !== null ? this.container(simpler) : this.value(simpler, false);
  }

  private set(source: Set<unknown>): Value {
    const first: unknown[] = [];
    for (const item of source) if (first.push(item) >= this.limits.entries) break;
    return this.list(first, source.size, this.limits.entries);
  }

  private map(source: Map<unknown, unknown>): Value {
    const fields: Field[] = [];
    const unique = uniqueNames();
    let seen = 0;
    for (const [rawKey, raw] of source) {
      if (seen >= this.limits.entries || this.budget <= 0) {
        return { kind: "object", fields: withOmitted(fields, (source.size ?? seen + 1) - seen) };
      }
      seen++;
      const name = cutText(mapKeyName(rawKey), LONGEST_KEY);
      this.budget -= name.length + 4;
      const value = this.value(raw, false);
      const numbered = unique(name);
      const key =
        numbered === name
          ? keyOf(name)
          : { ...keyOf(name), name: numbered, bit: keyOf(numbered).bit, encoded: undefined, policy: undefined };
      if (value !== undefined) fields.push(makeField(key, value, false));
    }
    return { kind: "object", fields };
  }

  private marked({ attribute, setting, value: content }: Mark, thrown: boolean): Value | undefined {
    // Nothing can reveal a secret, so only a text is kept, by which to find its copies.
    if (attribute === PRIVACY && setting === "secret") {
      const value = typeof content === "string" && content.length <= LONGEST_KEPT_SECRET ? content : null;
      return content === undefined ? undefined : { kind: "tagged", attribute, setting, value };
    }
    if (attribute === PRESENTED) return this.presented(content, setting as Presenter, thrown);
    if (this.marks >= MOST_MARKS + (this.ancestors?.length ?? 0)) return TOO_DEEP;
    if (attribute === PRIVACY && setting === "public") this.declaredPublic = content;
    this.marks++;
    try {
      if (attribute === TEMPLATE) return this.template(setting as string[], content as unknown[]);
      const value = this.value(content, thrown);
      return value === undefined ? undefined : { kind: "tagged", attribute, setting, value };
    } finally {
      this.marks--;
      this.declaredPublic = undefined;
    }
  }

  private presented(content: unknown, present: Presenter, thrown: boolean): Value | undefined {
    const outer = this.present;
    this.present = present;
    const value = this.value(content, thrown);
    this.present = outer;
    return value;
  }

  private template(given: readonly string[], values: readonly unknown[]): Value {
    const count = Math.min(values.length, this.limits.entries);
    const strings = given.slice(0, count + 1).map((text) => this.text(text));
    const items = values.slice(0, count).map((item) => this.templateValue(item));
    if (count < values.length) strings[count] += moreItems(values.length - count);
    return { kind: "tagged", attribute: TEMPLATE, setting: strings, value: { kind: "list", items } };
  }

  private templateValue(item: unknown): Value {
    this.budget -= 4;
    const value = this.budget <= 0 && typeof item === "object" ? TRUNCATED : this.value(item, false);
    return value === undefined ? "undefined" : value;
  }
}

function isPlain(value: object): boolean {
  return value.constructor === Object && typeof (value as { toJSON?: unknown }).toJSON !== "function";
}

function isPlainArray(value: object): boolean {
  return Array.isArray(value) && typeof (value as { toJSON?: unknown }).toJSON !== "function";
}

function asMetadata(source: object): object {
  if (isError(source) || (isEvent(source) && "error" in source)) return { error: source };
  if (Array.isArray(source) || readMark(source) !== undefined) return { value: source };
  const content = standIn(source, typeOf(source));
  const holdsFields = typeof content === "object" && content !== null && typeOf(content) === "Object";
  return holdsFields && readMark(content) === undefined ? content : { value: content };
}

function mapKeyName(key: unknown): string {
  if (typeof key === "function") return "<function>";
  if (typeof key !== "object" || key === null || readMark(key) !== undefined) return String(key);
  // An object's own `toString` knows nothing of privacy, so only the well-known ones are spelled out.
  const type = typeOf(key);
  if (type === "URL") return Object.assign(new URL(key as URL), { username: "", password: "" }).href;
  return type === "Date" ? String(standIn(key, type)) : `<${type}>`;
}

function withOmitted(fields: readonly Field[], count: number): readonly Field[] {
  return [...omitFields(fields, [TRUNCATED]), makeField(keyOf(TRUNCATED), count, true)];
}
