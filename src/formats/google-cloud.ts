import type { LogEvent, LogFormat } from "../core/event.js";
import { aName, checkOptions } from "../core/validate.js";
import { TRACE_KEYS } from "../values/keys.js";
import { jsonObject, renamedFields } from "./fields.js";
import { isoTime } from "./time.js";

export interface GoogleCloudFormatOptions {
  /** Writes the trace as `projects/<id>/traces/<trace>`. Without it the bare id is written. */
  projectId?: string | undefined;
}

const PREFIX = "logging.googleapis.com/";
// The names that this format writes, and those that Google's agent would take for its own.
const RESERVED =
  /^(?:severity|message|log|time|timestamp(?:Seconds|Nanos)?|httpRequest|stack_trace|serviceContext|source|error|@type)$|^logging\.googleapis\.com\//;

function httpRequest({ metadata }: LogEvent): object | undefined {
  const { "http.request.method": requestMethod, "http.response.status_code": status, duration_ms: duration } = metadata;
  if (requestMethod === undefined || typeof duration !== "number" || "interval.phase" in metadata) return undefined;
  return { requestMethod, requestUrl: metadata["url.path"], status, latency: `${(duration / 1000).toFixed(6)}s` };
}

/** JSON for Cloud Logging, with the keys that link a record to its trace, its request and Error Reporting. */
export function googleCloudFormat(options: GoogleCloudFormatOptions = {}): LogFormat {
  checkOptions("googleCloudFormat()", options, { projectId: aName });
  const tracePrefix = options.projectId === undefined ? "" : `projects/${options.projectId}/traces/`;
  return (event) => {
    const { level, label, error, location } = event;
    const { trace_id: trace, span_id: span, trace_flags: flags } = event.metadata;
    const traced = typeof trace === "string";
    return jsonObject([
      ["time", isoTime(event.time)],
      ["severity", level === "trace" ? "DEBUG" : level.toUpperCase()],
      ["message", event.message],
      ["serviceContext", label && { service: label }],
      ["source", event.source],
      [`${PREFIX}trace`, traced ? tracePrefix + trace : undefined],
      [`${PREFIX}spanId`, traced ? span : undefined],
      [`${PREFIX}trace_sampled`, traced && flags !== undefined ? Number(`0x${flags}`) % 2 === 1 : undefined],
      [`${PREFIX}sourceLocation`, location && { ...location, line: String(location.line) }],
      ["httpRequest", httpRequest(event)],
      ...renamedFields(event, (name) => RESERVED.test(name)).filter(([name]) => !traced || !TRACE_KEYS.includes(name)),
      ["stack_trace", error?.stack],
      ["error", error && { ...error, stack: undefined }],
    ]);
  };
}
