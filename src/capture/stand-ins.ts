import { isoTime } from "../core/time.js";
import { summarizeMessage, summarizeWrapper } from "./http-objects.js";
import { isService, isStream } from "./machinery.js";
import { Address, WHOLE } from "./marks.js";
import { classOf } from "./types.js";

type Shape = Record<string, unknown>;

const EVENT_MEMBERS = ["type", "message", "error", "code", "reason", "wasClean", "detail"];

/** A DOM-style event keeps its facts behind getters. One with a `type` of its own is the application's. */
export function isEvent(value: object): boolean {
  return "target" in value && "type" in value && !Object.hasOwn(value, "type");
}

function eventFacts(event: Shape): Shape {
  const facts = EVENT_MEMBERS.map((name) => [name, event[name] ?? undefined]);
  return Object.fromEntries([...facts, ...Object.entries(event).filter(([name]) => name !== "isTrusted")]);
}

/** What to log for an object whose own fields would say nothing or far too much; otherwise the object. */
export function standIn(value: object, type: string, mayGuess = true): unknown {
  switch (type) {
    case "Date":
      if ((value as Date).toJSON !== Date.prototype.toJSON) return (value as Date).toJSON() ?? "Invalid Date";
      return Number.isNaN((value as Date).getTime()) ? "Invalid Date" : isoTime((value as Date).getTime());
    case "URL":
      return new Address((value as URL).href, WHOLE);
    case "RegExp":
      return String(value);
    case "Number":
    case "String":
    case "Boolean":
    case "BigInt":
    case "Symbol":
      return value.valueOf();
    case "Promise":
    case "WeakMap":
    case "WeakSet":
    case "WeakRef":
    case "ReadableStream":
    case "WritableStream":
      return `<${type}>`;
    case "Blob":
    case "File":
      return `<${type}: ${(value as Blob).size} bytes>`;
  }
  if (ArrayBuffer.isView(value) || type === "ArrayBuffer" || type === "SharedArrayBuffer") {
    return `<${classOf(value)}: ${(value as ArrayBuffer).byteLength} bytes>`;
  }
  const shape = value as Shape;
  const message = summarizeMessage(shape, type) ?? summarizeWrapper(shape);
  if (message !== undefined) return message;
  if (isStream(shape)) return `<${classOf(value)}>`;
  if (typeof shape.toJSON === "function") return shape.toJSON();
  if (mayGuess && isService(shape)) return `<${classOf(value)}>`;
  return isEvent(value) ? eventFacts(shape) : value;
}
