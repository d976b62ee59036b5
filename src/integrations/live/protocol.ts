/*
 * A connection carries one request, a line of JSON. The answer is lines too: notes, which are JSON arrays, and after
 * a `watch`, records, which are JSON objects.
 */

import { aLevel, type Level } from "../../core/levels.js";
import {
  aBoolean,
  aName,
  anArrayOf,
  anInteger,
  type Check,
  check,
  checkOptions,
  isObject,
} from "../../core/validate.js";
import type { OpenWork } from "../../work/open-work.js";

export const VERSION = 1;
export const LONGEST_REQUEST = 4096;
export const LONGEST_CHANGE_HOURS = 24;

/** What a viewer is sent. It applies the rest of its filters itself. */
export interface Interest {
  readonly level: Level;
  /** Sources or labels. Naming a source lifts its exposure cap. */
  readonly sources: readonly string[];
  /** Whether those that it does not name are wanted too. */
  readonly others: boolean;
}

/** `viewer` is the id of the process that asks. */
export type Request =
  | { readonly ask: "describe" }
  | { readonly ask: "work" }
  | ({ readonly ask: "watch"; readonly viewer: number } & Interest)
  | { readonly ask: "level"; readonly rules: string; readonly milliseconds: number }
  | { readonly ask: "reset" };

/** The oldest open work of a thread, and how much more there is. */
export interface WorkList {
  readonly work: readonly OpenWork[];
  readonly omitted: number;
}

export type Note =
  | readonly ["ok", name: string]
  | readonly ["refused", reason: string]
  | readonly ["dropped", count: number]
  | readonly ["work", list: WorkList];

const aDuration: Check = [
  (value) => anInteger(1)[0](value) && (value as number) <= LONGEST_CHANGE_HOURS * 3_600_000,
  `from 1 millisecond to ${LONGEST_CHANGE_HOURS} hours`,
];

const MEMBERS: Readonly<Record<Request["ask"], Record<string, Check>>> = {
  describe: {},
  work: {},
  watch: { level: aLevel, sources: anArrayOf(aName), others: aBoolean, viewer: anInteger(1) },
  level: { rules: aName, milliseconds: aDuration },
  reset: {},
};

export function requestLine(request: Request): string {
  return `${JSON.stringify({ version: VERSION, ...request })}\n`;
}

export function noteLine(note: Note): string {
  return `${JSON.stringify(note)}\n`;
}

function parseJson(line: string): unknown {
  try {
    return JSON.parse(line);
  } catch {
    return undefined;
  }
}

/** Throws on anything but exactly one of the requests. */
export function parseRequest(line: string): Request {
  const parsed = parseJson(line);
  if (!isObject(parsed)) throw new TypeError("a request is a JSON object");
  const { version, ask, ...members } = parsed;
  if (version !== VERSION) throw new TypeError(`the process speaks version ${VERSION}; use its own logvine command`);
  if (typeof ask !== "string" || !Object.hasOwn(MEMBERS, ask)) throw new TypeError("unknown request");
  const checks = MEMBERS[ask as Request["ask"]];
  checkOptions("the request", members, checks);
  for (const [name, wanted] of Object.entries(checks)) check(`"${name}" in the request`, members[name], wanted);
  return { ask, ...members } as Request;
}
