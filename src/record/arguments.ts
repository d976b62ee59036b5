import { readMark } from "../capture/marks.js";
import { UNREADABLE } from "../capture/placeholders.js";
import { isError } from "../capture/types.js";
import { ERROR } from "../core/levels.js";
import { report, reportRejection } from "./failures.js";

/** The arguments of a log call, whichever logger's habits they followed. */
export interface Arguments {
  /** Undefined when the message is to be the error's own. */
  readonly message: unknown;
  readonly metadata: unknown;
  /** Fields for the arguments that were neither. */
  readonly extra: Record<string, unknown>;
}

/** As a message: the record takes that of its `error` field, once that is masked. */
export const FROM_ERROR: unique symbol = Symbol();

export function evaluate(lazy: unknown, during: string): unknown {
  if (typeof lazy !== "function") return lazy;
  try {
    const result: unknown = lazy();
    reportRejection(result instanceof Promise ? result : undefined, during);
    return result;
  } catch (thrown) {
    report(thrown, during);
    return UNREADABLE;
  }
}

export function kindOf(value: unknown): "error" | "fields" | "text" {
  if (typeof value !== "object" || value === null) return "text";
  try {
    return isError(value) ? "error" : readMark(value) === undefined ? "fields" : "text";
  } catch {
    return "fields";
  }
}

function holdsOtherError(metadata: unknown, error: unknown): boolean {
  try {
    return kindOf(metadata) === "error" || ((metadata as { error?: unknown } | undefined)?.error ?? error) !== error;
  } catch {
    return false;
  }
}

export function readArguments(severity: number, first: unknown, second: unknown, rest: readonly unknown[]): Arguments {
  if (first === FROM_ERROR) return { message: undefined, metadata: second, extra: {} };
  let message = evaluate(first, "a lazy message");
  let metadata = evaluate(second, "lazy metadata");
  const extra: Record<string, unknown> = {};
  const kind = kindOf(message);
  const secondIsText = metadata !== undefined && metadata !== null && kindOf(metadata) === "text";
  const args = [...rest];

  if (kind !== "text" && secondIsText) [message, metadata] = [metadata, message];
  else if (kind === "error") {
    extra.error = message;
    if (holdsOtherError(metadata, message)) {
      args.unshift(metadata);
      metadata = undefined;
    }
    message = undefined;
  } else if (kind === "fields") {
    if (metadata !== undefined) args.unshift(metadata);
    [message, metadata] = ["", message];
  } else {
    if (message === undefined) message = "undefined";
    // `log.error("failed", thrown)`, where what was thrown is no Error.
    if (secondIsText && severity >= ERROR && typeof second !== "function") metadata = { error: metadata };
  }
  if (args.length > 0) extra.args = args;
  return { message, metadata, extra };
}
