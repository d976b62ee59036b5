import type { JsonValue, LogError } from "../../core/event.js";
import { setKey } from "../../core/json.js";
import { isObject } from "../../core/validate.js";
import type { Fields } from "./record.js";

const FRAME = /\n[^\S\n]+at /;
const TYPE_AND_MESSAGE = /^([\w$.]+)(?: \[\w+\])?(?:: (.*))?$/s;

/** logvine's names for the members that other layouts and loggers call otherwise. */
const MEMBERS = new Map([
  ["stack_trace", "stack"],
  ["stacktrace", "stack"],
]);

/** The stack of JavaScript, Java and .NET begins with the error, and Python's ends with it. */
export function errorFromStack(stack: unknown): LogError | undefined {
  if (typeof stack !== "string") return undefined;
  const python = stack.startsWith("Traceback ");
  // Frames alone tell where a program was, and not that it failed.
  if (!python && (!FRAME.test(stack) || /^\s*at /.test(stack))) return undefined;
  const heading = (python ? stack.trimEnd().split("\n").at(-1) : stack.split(FRAME, 1)[0]?.trimEnd()) as string;
  const match = TYPE_AND_MESSAGE.exec(heading);
  return { type: match?.[1] ?? "Error", message: match === null ? heading : (match[2] ?? ""), stack };
}

/** `""`, `0`, `false` and `null` say that there was no error, and under any key but `error` so does a number. */
export function isError(value: JsonValue | undefined, key: string): boolean {
  return Boolean(value) && (key === "error" || typeof value === "string" || isObject(value));
}

/** bunyan calls the type `name`. Any other value stays as it is, and formats show it as such. */
export function readError(value: JsonValue): LogError {
  if (typeof value === "string") return errorFromStack(value) ?? (value as unknown as LogError);
  if (!isObject(value) || typeof value.message !== "string") return value as LogError;
  if (value.type !== undefined && value.stack_trace === undefined) return value as LogError;
  const { name, ...rest } = value;
  const named = typeof name === "string" && value.type === undefined;
  const error: Fields = { type: named ? name : "Error" };
  for (const key in named ? rest : value) setKey(error, MEMBERS.get(key) ?? key, value[key] as JsonValue);
  return error as LogError;
}

/** Takes an error that is spread over `error.type`, `error.message` and so on out of the fields. */
export function gatherError(fields: Fields, prefix: string): LogError | undefined {
  if (typeof fields[`${prefix}type`] !== "string" || typeof fields[`${prefix}message`] !== "string") return undefined;
  const error: Fields = {};
  for (const key of Object.keys(fields)) {
    if (!key.startsWith(prefix)) continue;
    const member = key.slice(prefix.length);
    setKey(error, MEMBERS.get(member) ?? member, fields[key] as JsonValue);
    delete fields[key];
  }
  return error as LogError;
}
