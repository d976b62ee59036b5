/* What makes two failures the same failure. */

import { isObject } from "../../core/validate.js";
import type { LogRecord } from "../records/record.js";
import { routeName } from "./routes.js";
import { shortened } from "./words.js";
import { endsWork, errorTitle, intervalNameOf, isFailure, outcomeOf, phaseOf, statusOf } from "./work.js";

const LONGEST = 200;
const LONGEST_STACK = 20_000;
const NOT_OWN =
  /node_modules|[( ]node:|\((?:<anonymous>|native|index \d+)\)$|\(internal\/|(?:site|dist)-packages|\/lib\/python|^at (?:javax?|jdk|sun|System|Microsoft)\./;

export interface Signature {
  /** The error as it was written, and with its numbers and ids as `#`. */
  readonly title: string;
  readonly pattern: string;
  /** The first frame of the application's own. */
  readonly frame: string | undefined;
  /** The same for one failure wherever and whenever it happens. */
  readonly key: string;
}

/** A word with a digit in it is a number or an id. A number keeps its unit. */
export function withoutIds(text: string): string {
  return text
    .replace(/[\w-]+/g, (word) =>
      /\d/.test(word) ? `#${/^\d+([a-z]{1,2})$/.exec(word)?.[1]?.replace(/^[a-f]+$/, "") ?? ""}` : word,
    )
    .replace(/#(?:[.:,]#)+/g, "#");
}

function frameOf({ error }: LogRecord): string | undefined {
  if (!isObject(error) || typeof error.stack !== "string") return undefined;
  const lines = error.stack.slice(0, LONGEST_STACK).split("\n");
  // Python lists the innermost frame last.
  if (error.stack.startsWith("Traceback ")) lines.reverse();
  const frames = lines
    .filter((line) => /^\s+(?:at |File ")|^[\w$.<>/*]*@\w+:\/\//.test(line))
    .map((line) => line.trim());
  const own = frames.find((frame) => !NOT_OWN.test(frame));
  return own && shortened(own.replace(/^at (?:async )?/, ""), LONGEST);
}

/** A deploy moves lines, and often changes a folder's or a bundle's name. */
function placeOf(frame: string): string {
  return frame
    .replace(/:\d+|line \d+/g, "")
    .replace(/[\da-z]+/gi, (word) => (/\d/.test(word) && !/^[a-z]+\d{1,2}$/i.test(word) ? "#" : word));
}

/** For work that failed and has no error to say why. */
function plainFailure(record: LogRecord): string {
  if (phaseOf(record) === "end") return `${intervalNameOf(record) ?? "interval"} failed`;
  return `${routeName(record) ?? "request"} ${statusOf(record) ?? "failed"}`;
}

/** Undefined for a record that tells of no failure. */
export function signatureOf(record: LogRecord): Signature | undefined {
  const { error, message } = record;
  const unexplained = error === undefined && record.data.outcome !== "ok" && endsWork(record);
  if (error === undefined && !isFailure(record) && !(unexplained && outcomeOf(record) === "error")) return undefined;
  if (unexplained && (message === "" || / (?:completed|errored)$|^invocation failed$/.test(message))) {
    const title = shortened(plainFailure(record), LONGEST);
    return { title, pattern: title, frame: undefined, key: title };
  }
  const title = shortened(errorTitle(record) ?? (message || "(no message)"), LONGEST);
  const type = isObject(error) && typeof error.type === "string" && title.startsWith(error.type) ? error.type : "";
  const [pattern, frame] = [type + withoutIds(title.slice(type.length)), frameOf(record)];
  return { title, pattern, frame, key: frame === undefined ? pattern : `${pattern} at ${placeOf(frame)}` };
}
