import type { Field, Key } from "../core/fields.js";

// Programs that use data as keys would otherwise grow the cache without end.
const MOST_CACHED_KEYS = 4096;
const LONGEST_CACHED_KEY = 128;

/** The keys that a JSON line writes before the fields. */
export const HEAD_KEYS: readonly string[] = ["time", "level", "message", "label", "source"];
export const LOCATION_KEYS = ["code.file.path", "code.line.number", "code.function.name"] as const;
export const TRACE_KEYS: readonly string[] = ["trace_id", "span_id", "trace_flags"];

const RESERVED = new Set([...HEAD_KEYS, ...LOCATION_KEYS, "error"]);

const cache = new Map<string, Key>();

function bitOf(name: string): number {
  let hash = 0;
  for (let index = 0; index < name.length; index++) hash = (hash * 31 + name.charCodeAt(index)) % 65_521;
  return 1 << (hash % 30);
}

function makeKey(name: string): Key {
  const key: Key = {
    name,
    givenName: name,
    credential: undefined,
    trace: TRACE_KEYS.includes(name),
    reserved: RESERVED.has(name),
    integer: /^\d+$/.test(name),
    bit: bitOf(name),
    encoded: undefined,
    next: undefined,
    first: undefined,
    policy: undefined,
    verdict: undefined,
    plainIn: undefined,
    alsoPlainIn: undefined,
  };
  if (name.length <= LONGEST_CACHED_KEY) {
    if (cache.size >= MOST_CACHED_KEYS) {
      // A key that a scope keeps must not keep all that came after it.
      for (const old of cache.values()) old.next = old.first = undefined;
      cache.clear();
    }
    cache.set(name, key);
  }
  return key;
}

export function keyOf(name: string): Key {
  return cache.get(name) ?? makeKey(name);
}

/** Like `keyOf`, for the name that follows `previous` in an object. */
export function keyAfter(previous: Key | undefined, name: string): Key {
  const expected = previous?.next;
  if (expected !== undefined && expected.name === name) return expected;
  const key = keyOf(name);
  if (previous !== undefined && previous.name.length <= LONGEST_CACHED_KEY) previous.next = key;
  return key;
}

/** Like `keyOf`, for the first name inside the value of `owner`. */
export function keyInside(owner: Key, name: string): Key {
  const expected = owner.first;
  if (expected !== undefined && expected.name === name) return expected;
  const key = keyOf(name);
  if (owner.name.length <= LONGEST_CACHED_KEY) owner.first = key;
  return key;
}

/** Where the field `error` is, or -1. */
export function indexOfError(fields: readonly Field[]): number {
  for (let index = 0; index < fields.length; index++) {
    const { key } = fields[index] as Field;
    if (key.reserved && key.name === "error") return index;
  }
  return -1;
}

/** Returns a function that numbers repeated names, as `id`, `id (2)`, so that no value is lost. */
export function uniqueNames(
  taken: readonly string[] = [],
  numbered = (name: string, count: number): string => `${name} (${count})`,
): (name: string) => string {
  const counts = new Map<string, number>(taken.map((name) => [name, 1]));
  return (name) => {
    let unique = name;
    while (counts.has(unique)) {
      const count = (counts.get(name) as number) + 1;
      counts.set(name, count);
      unique = numbered(name, count);
    }
    counts.set(unique, 1);
    return unique;
  };
}
