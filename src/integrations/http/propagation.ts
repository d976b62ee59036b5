import { activeSpanContext, activeTraceFields } from "../../capture/trace.js";
import { type Field, fieldValue, mergeFields, NO_FIELDS } from "../../core/fields.js";
import { toText } from "../../core/json.js";
import { randomUuid } from "../../core/uuid.js";
import { Logger } from "../../index.js";
import { scopeOf } from "../../logger/logger.js";
import { routeOf } from "../../logger/route.js";
import { maskedLayer } from "../../privacy/masked-scope.js";
import { attempt } from "../../record/failures.js";
import { currentArrival, ID_HEADER } from "./arrival.js";
import { parseTraceparent, TRACER, traceIdOf } from "./trace-context.js";

const FITS_A_HEADER = /^[!-~]{1,256}$/;
const LONGEST_STATE = 512;

function textOf(fields: readonly Field[], name: string): string | undefined {
  const value = fieldValue(fields, name);
  return value === undefined || value === null ? undefined : toText(value);
}

function traceparentOf(fields: readonly Field[]): string | undefined {
  const [traceId, spanId, flags = "00"] = ["trace_id", "span_id", "trace_flags"].map((name) => textOf(fields, name));
  if (traceId === undefined) return undefined;
  // A service that records no spans passes on the header that it was sent.
  const received = currentArrival()?.traceparent;
  if (spanId === undefined && received !== undefined && traceIdOf(received) === traceId) return received;
  const parent = spanId ?? randomUuid().replaceAll("-", "").slice(-16);
  return parseTraceparent(`00-${traceId}-${parent}-${flags}`);
}

/** The vendors' notes on a trace: the span's, or else those that came in with it, as far as they fit a header. */
function tracestateOf(traceparent: string): string | undefined {
  const span = attempt(TRACER, activeSpanContext) as { traceState?: { serialize(): string } } | undefined;
  const { traceparent: received = "", tracestate } = currentArrival() ?? {};
  const own = attempt(TRACER, () => span?.traceState?.serialize());
  const notes = own || (traceIdOf(received) === traceIdOf(traceparent) ? tracestate : undefined);
  if (typeof notes !== "string" || !/^[\t -~]+$/.test(notes)) return undefined;
  return notes.length <= LONGEST_STATE ? notes : notes.slice(0, Math.max(0, notes.lastIndexOf(",", LONGEST_STATE)));
}

/**
 * The headers that carry the current scope to another service: `x-request-id`, `traceparent` and `tracestate`, each
 * where it is known. The values are those that a record would show, so a masked id crosses as its mask.
 */
export function propagationHeaders(): Record<string, string> {
  const { layer, settings } = scopeOf(Logger.current);
  const { policy, metadata, traceContext } = routeOf(settings);
  const span = traceContext ? attempt(TRACER, activeTraceFields) : undefined;
  const fields = mergeFields(maskedLayer(layer, policy, metadata).fields, span?.fields ?? NO_FIELDS);
  const [id, traceparent] = [textOf(fields, "request.id"), traceparentOf(fields)];
  const tracestate = traceparent && tracestateOf(traceparent);
  return {
    ...(id !== undefined && FITS_A_HEADER.test(id) && { [ID_HEADER]: id }),
    ...(traceparent !== undefined && { traceparent }),
    ...(tracestate && { tracestate }),
  };
}
