/* The trace that a request belongs to, as its header or a tracer tells it. */

import { keyOf } from "../../capture/keys.js";
import { activeSpanContext, activeTraceFields, contextManager, SPAN } from "../../capture/trace.js";
import type { Field } from "../../core/fields.js";
import { attempt } from "../../record/failures.js";
import { generated } from "../../work/own-records.js";

export const TRACER = "the OpenTelemetry context";

const TRACEPARENT =
  /^(?:00(?=.{53}$)|(?!00|ff)[0-9a-f]{2})-(?!0{32})[0-9a-f]{32}-(?!0{16})[0-9a-f]{16}-[0-9a-f]{2}(?:-|$)/;

// OpenTelemetry's HTTP instrumentation leaves the server's span here, for that of a framework to rename.
const SERVER = Symbol.for("OpenTelemetry SDK Context Key RPC_METADATA");

/** A valid `traceparent` header, cut down to version 00 and the two flags that it defines. */
export function parseTraceparent(header: unknown): string | undefined {
  if (typeof header !== "string" || !TRACEPARENT.test(header)) return undefined;
  return `00${header.slice(2, 53)}0${Number.parseInt(header.slice(53, 55), 16) & 3}`;
}

export function traceIdOf(traceparent: string): string {
  return traceparent.slice(3, 35);
}

/** The `trace_id` field for work that a header ties to a trace, unless a tracer's span gives it. */
export function traceIdFields(traceparent: string | undefined): Field[] {
  const isNeeded = traceparent !== undefined && attempt(TRACER, activeTraceFields) === undefined;
  return isNeeded ? [generated(keyOf("trace_id"), traceIdOf(traceparent))] : [];
}

/** Whether a tracer is set up and has no span for the present work. */
export function awaitsSpan(): boolean {
  return contextManager() !== undefined && activeSpanContext() === undefined;
}

/** Runs `run` with the server's span active, in place of the span of whichever middleware called. */
export function inServerSpan<Result>(run: () => Result): Result {
  const manager = contextManager();
  const active = manager?.active();
  // Sentry leaves no such note, and links each span to the first of its request.
  const span =
    (active?.getValue(SERVER) as { span?: unknown } | undefined)?.span ??
    (active?.getValue(SPAN) as { _sentryRootSpan?: unknown } | undefined)?._sentryRootSpan;
  return manager && active && span ? manager.with(active.setValue(SPAN, span), run) : run();
}
