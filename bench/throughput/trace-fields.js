/** For the rivals: returns a function that gives the ids of the active span as a fresh object. */
export async function traceFieldsReader() {
  const { trace } = await import("@opentelemetry/api");
  return () => {
    const { traceId, spanId, traceFlags } = trace.getActiveSpan().spanContext();
    return { trace_id: traceId, span_id: spanId, trace_flags: traceFlags === 1 ? "01" : "00" };
  };
}
