/* The fields of requests, traces and intervals are the same on many records, so they are told in few words. */

import type { LogEvent } from "../../core/event.js";
import { escapeControls } from "../../core/text.js";
import { BOLD, CYAN, DIM, GREEN, type Paint, RED, YELLOW } from "./look.js";

/** What a row can tell of a record's work, one bit for each. */
const REQUEST = 1;
const METHOD = 2;
const TRACE = 4;
const INTERVAL = 8;
const INTERVAL_NAME = 16;
export const RESPONSE = 32;
export const TIMING = 64;
export const LAPSE = 128;

/** By field: which of those makes it needless. */
export const TOLD_BY: ReadonlyMap<string, number> = new Map([
  ["request.id", REQUEST],
  ["url.path", REQUEST | RESPONSE],
  ["http.request.method", METHOD | RESPONSE],
  ["trace_id", TRACE],
  ["span_id", TRACE],
  ["trace_flags", TRACE],
  ["interval.id", INTERVAL],
  ["interval.parent_id", INTERVAL],
  ["interval.phase", INTERVAL],
  ["interval.name", INTERVAL_NAME],
  ["http.route", RESPONSE],
  ["http.response.status_code", RESPONSE],
  ["duration_ms", TIMING],
  ["outcome", TIMING],
  ["aborted_by", TIMING],
  ["elapsed_ms", LAPSE],
  ["blocked_ms", LAPSE],
]);

const ID_LENGTH = 8;
const STARTS_AT_RANDOM = /^[\da-f]{8}(?:-[\da-f]{4}-4|[\da-f]*$)/i;
// Red is left to errors.
const ID_STYLES = ["32", "33", "34", "35", "36", "92", "93", "94", "95", "96"];
const COMPLETIONS = ["message completed", "invocation completed", "invocation failed"];
/** The records of `watchWork`, and the word before the time that each gives. */
const LAPSES: ReadonlyMap<string, string> = new Map([
  ["still running", "after"],
  ["event loop blocked", "for"],
  ["event loop resumed", "after"],
]);
const OUTCOMES: readonly unknown[] = ["ok", "error", "aborted"];

/** The part of an id that tells it from its neighbours, in a colour of its own. */
export function shortId(id: string, paint: Paint): string {
  const keepsStart = id.length <= ID_LENGTH || STARTS_AT_RANDOM.test(id);
  // Counters and ids that start with the time differ at the end.
  const short = keepsStart ? id.slice(0, ID_LENGTH) : `…${id.slice(1 - ID_LENGTH)}`;
  let hash = 0;
  for (let index = 0; index < short.length; index++) hash = (hash * 31 + short.charCodeAt(index)) >>> 0;
  return paint(ID_STYLES[hash % ID_STYLES.length] as string, escapeControls(short));
}

export function idText(value: unknown): string | undefined {
  return typeof value === "number" || (typeof value === "string" && value !== "") ? String(value) : undefined;
}

function durationText(milliseconds: number): string {
  const rounded = (amount: number): number => (amount < 10 ? Math.round(amount * 10) / 10 : Math.round(amount));
  return milliseconds < 999.5 ? `${rounded(milliseconds)} ms` : `${rounded(milliseconds / 1000)} s`;
}

/** Which facts of the record's work its row tells. */
export function toldOf({ message, metadata }: LogEvent): number {
  let told = typeof metadata.trace_id === "string" ? TRACE : 0;
  if (idText(metadata["request.id"]) !== undefined) {
    // Beside a whole URL, the method is that of an outgoing request.
    told |= "url.path" in metadata && !("url.full" in metadata) ? REQUEST | METHOD : REQUEST;
  }
  const ended = typeof metadata.duration_ms === "number" && OUTCOMES.includes(metadata.outcome);
  if (typeof (metadata.blocked_ms ?? metadata.elapsed_ms) === "number" && LAPSES.has(message)) told |= LAPSE;
  if (typeof metadata["interval.id"] === "string") {
    const phase = metadata["interval.phase"];
    told |= phase === "begin" || phase === "end" ? INTERVAL | INTERVAL_NAME : INTERVAL;
    if (ended && phase === "end") return told | TIMING;
  }
  const named = typeof metadata["http.request.method"] === "string" && typeof metadata["url.path"] === "string";
  if (named && message === "request started") return told | RESPONSE;
  if (ended && named && message === "request completed") return told | RESPONSE | TIMING;
  return ended && COMPLETIONS.includes(message) ? told | TIMING : told;
}

/** ` after 30 s` */
export function lapseText({ message, metadata }: LogEvent, paint: Paint): string {
  return ` ${LAPSES.get(message)} ${paint(YELLOW, durationText((metadata.blocked_ms ?? metadata.elapsed_ms) as number))}`;
}

/** `GET /orders/42 500` */
export function responseText({ message, metadata }: LogEvent, paint: Paint): string {
  const status = idText(metadata["http.response.status_code"]);
  const text = paint(BOLD, escapeControls(`${metadata["http.request.method"]} ${metadata["url.path"]}`));
  if (status === undefined) return message === "request started" ? `${text} started` : text;
  const style = status >= "5" ? RED : status >= "4" ? YELLOW : status >= "3" ? CYAN : GREEN;
  return `${text} ${paint(style, escapeControls(status))}`;
}

/** ` 12 ms`, and the outcome where neither the level nor an error shows it. */
export function timingText({ metadata, level, error }: LogEvent, paint: Paint): string {
  const { duration_ms: duration, outcome, aborted_by: aborter } = metadata;
  const ending = typeof aborter === "string" ? `${outcome} by ${escapeControls(aborter)}` : (outcome as string);
  const isPlain = outcome === "ok" || (outcome === "error" && (level === "error" || error !== undefined));
  return ` ${paint(DIM, durationText(duration as number))}${isPlain ? "" : ` ${paint(YELLOW, ending)}`}`;
}
