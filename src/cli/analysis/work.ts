import { ERROR, severityOf } from "../../core/levels.js";
import { isObject } from "../../core/validate.js";
import { reader, requestIdOf, textReader } from "../records/fields.js";
import type { LogRecord } from "../records/record.js";
import { shortened } from "./words.js";

/** What is kept of an id or a name. */
export const LONGEST_ID = 200;

export type Outcome = "ok" | "error" | "aborted";

export const intervalIdOf = textReader("interval.id");
export const intervalNameOf = textReader("interval.name");
export const parentIdOf = textReader("interval.parent_id");
export const phaseOf = textReader("interval.phase");
export const methodOf = textReader("http.request.method");
export const pathOf = textReader("url.path");
export const routeOf = textReader("http.route");
export const statusOf = textReader("http.response.status_code");

const readDuration = reader("duration_ms");

export function durationOf(record: LogRecord): number | undefined {
  const value = readDuration(record);
  const duration = typeof value === "string" && value.trim() !== "" ? Number(value) : value;
  return typeof duration === "number" && duration >= 0 && Number.isFinite(duration) ? duration : undefined;
}

const readHandler = [textReader("faas.name"), textReader("messaging.destination.name")];

/** The function or the message handler, for work that has no path. */
export function handlerOf(record: LogRecord): string | undefined {
  const kind = /^(invocation|message) (?:started|completed|failed)$/.exec(record.message)?.[1];
  return readHandler.map((read) => read(record)).find(Boolean) ?? (phaseOf(record) === undefined ? kind : undefined);
}

/** The process or service that wrote a record, as far as the record says. */
export function writerOf({ data: { level, hostname, pid }, label = "", service = "" }: LogRecord): string {
  if (typeof level !== "number") return `${label}\n${service}`;
  return `${typeof hostname === "string" ? hostname : ""} ${typeof pid === "number" ? pid : ""}\n${service}`;
}

/** An id may be passed on to other services, and pino-http numbers requests from 1 in each process. */
export function requestKeyOf(record: LogRecord): string | undefined {
  const id = requestIdOf(record);
  return id === undefined ? undefined : `${shortened(id, LONGEST_ID)}\n${writerOf(record)}`;
}

/** The first record of a request or a message, from logvine or Fastify. */
export function opensRequest(record: LogRecord): boolean {
  const { message } = record;
  const opens = message === "request started" || message === "message started" || message === "incoming request";
  return opens && phaseOf(record) === undefined;
}

/**
 * Whether the request of this record would have its end logged. Undefined when that depends on its logger, as many
 * only give each line a request's id. logvine leaves the end of a good invocation to Lambda.
 */
export function expectsEnd(record: LogRecord): boolean | undefined {
  if (opensRequest(record)) return true;
  return "faas.coldstart" in record.data ? false : "request.id" in record.data || undefined;
}

/** The last record of a request, an invocation or a message, from logvine, pino-http or Fastify. */
export function completesRequest(record: LogRecord): boolean {
  const { message, data } = record;
  const isOwn =
    message === "request completed" ||
    message === "message completed" ||
    message === "invocation completed" ||
    message === "invocation failed";
  if (isOwn) return phaseOf(record) === undefined;
  return data.responseTime !== undefined && data.res !== undefined;
}

/** That, or any other logger's or host's record of a method, a path and a status. */
export function endsRequest(record: LogRecord): boolean {
  if (completesRequest(record)) return true;
  // In logvine's lines these are of an outgoing call, and Fastify has them on the error before its last record.
  const { data } = record;
  if ("request.id" in data || "url.full" in data || "interval.id" in data || ("res" in data && "reqId" in data))
    return false;
  return statusOf(record) !== undefined && methodOf(record) !== undefined && pathOf(record) !== undefined;
}

export function endsWork(record: LogRecord): boolean {
  return phaseOf(record) === "end" || endsRequest(record);
}

/** It comes from work that has ended, whether or not that end is in the input. */
export function isLate({ message }: LogRecord): boolean {
  return message === "failed after its end";
}

/** "aborted by client" */
export function abortText({ data: { aborted_by: who } }: LogRecord): string {
  return typeof who === "string" ? `aborted by ${who}` : "aborted";
}

/** "POST /checkout 500" */
export function responseTitle(record: LogRecord): string | undefined {
  const path = pathOf(record);
  return path && [methodOf(record), path, statusOf(record)].filter(Boolean).join(" ");
}

/** The frames in a `stack` field, one a line. */
export function stackOf({ metadata: { stack } }: LogRecord): string | undefined {
  const text = Array.isArray(stack) && stack.every((frame) => typeof frame === "string") ? stack.join("\n") : stack;
  return typeof text === "string" && /^[ \t]*at |\n/.test(text) ? text.replace(/^at /gm, "    at ") : undefined;
}

/** How the request or interval that this record ends went. */
export function outcomeOf(record: LogRecord): Outcome {
  const { outcome } = record.data;
  if (outcome === "ok" || outcome === "error" || outcome === "aborted") return outcome;
  if (record.message === "request aborted") return "aborted";
  if (record.message === "invocation failed") return "error";
  return record.error !== undefined || Number(statusOf(record)) >= 500 ? "error" : "ok";
}

export function isFailure(record: LogRecord): boolean {
  return severityOf(record.level) >= ERROR;
}

/** "TypeError: x is not a function" */
export function errorTitle({ error }: LogRecord): string | undefined {
  if (error === undefined || typeof error === "string") return error;
  if (!isObject(error) || typeof error.type !== "string" || typeof error.message !== "string") {
    return JSON.stringify(error);
  }
  return error.message === "" ? error.type : `${error.type}: ${error.message}`;
}
