/* A client, a pool or the like: its fields are configuration and moving parts, and a log wants only its name. */

type Shape = Record<string, unknown>;

// Only a class with such methods is looked into. An invoice or a ticket can have them too, so they prove nothing.
const METHODS = "connect disconnect query request rawRequest transaction getConnection producer sendMail".split(" ");
const CLOSERS = "close end destroy send listen quit kill".split(" ");
const NAME = /(?:Client|Pool|Connection|Agent|Transport|Driver)$/;
const MOST_PARTS = 64;
const DEEPEST_PART = 3;
// An entity may hold a callback or two.
const FEWEST_FUNCTIONS = 3;

const candidates = new WeakMap<object, boolean>();

export function isStream(value: Shape): boolean {
  return typeof value.pipe === "function" && typeof value.on === "function";
}

/** Runs no getter. */
function hasMethod(value: object | null, name: string): boolean {
  if (value === null) return false;
  const own = Object.getOwnPropertyDescriptor(value, name);
  return own === undefined ? hasMethod(Object.getPrototypeOf(value), name) : typeof own.value === "function";
}

/** Whether it holds a socket or another stream, a timer, or the functions of a configuration, or else no data at all. */
function holdsMachinery(root: object): boolean {
  const parts: [part: object, depth: number][] = [[root, 0]];
  let functions = 0;
  let hasData = false;
  for (const [part, depth] of parts) {
    for (const name of Object.keys(part).slice(0, MOST_PARTS)) {
      // An emitter's listeners are somebody else's.
      if (/^_(?:events|maxListeners)/.test(name)) continue;
      const value: unknown = Object.getOwnPropertyDescriptor(part, name)?.value;
      // The root's own arrow functions are its methods.
      if (typeof value === "function") functions += depth > 0 || value.prototype ? 1 : 0;
      else hasData = true;
      if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) continue;
      if (isStream(value as Shape) || "hasRef" in value) return true;
      const isData = Array.isArray(value) || "toJSON" in value || parts.some(([seen]) => seen === value);
      if (!isData && depth < DEEPEST_PART && parts.length < MOST_PARTS) parts.push([value, depth + 1]);
    }
  }
  return functions >= FEWEST_FUNCTIONS || !hasData;
}

export function isService(value: object): boolean {
  const type: unknown = value.constructor;
  if (typeof type !== "function" || type.name === "Object") return false;
  let isCandidate = candidates.get(type);
  if (isCandidate === undefined) {
    const has = (name: string): boolean => hasMethod(value, name);
    isCandidate = METHODS.some(has) || ((has("emit") || NAME.test(type.name)) && CLOSERS.some(has));
    candidates.set(type, isCandidate);
  }
  return isCandidate && holdsMachinery(value);
}
