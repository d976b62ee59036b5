import { isSpanContextValid, ROOT_CONTEXT, trace } from "@opentelemetry/api";
import { aLevel } from "../../core/levels.js";
import { anInteger, checkOptions, isObject } from "../../core/validate.js";
import { locationFields } from "../../formats/fields.js";
import { settlesWithin } from "../../handlers/timers.js";
import type { JsonValue, Level, LogEvent, LogHandler } from "../../index.js";
import { exceptionAttributes, withoutTraceIds } from "./attributes.js";

/** A `LoggerProvider` of the Logs API or its SDK. It is named by shape, so that the API package stays optional. */
export interface OtelLoggerProvider {
  getLogger(name: string): { emit(record: never): void };
  forceFlush?(): Promise<void>;
}

export interface OtelHandlerOptions {
  /** Default: the one registered with `logs.setGlobalLoggerProvider`. */
  loggerProvider?: OtelLoggerProvider | undefined;
  level?: Level | undefined;
  /** How long `flush()` and `shutdown()` wait for the exporter. Default: 5,000. */
  flushTimeoutMs?: number | undefined;
}

const SEVERITY_NUMBERS: Readonly<Record<Level, number>> = {
  trace: 1,
  debug: 5,
  info: 9,
  notice: 10,
  warning: 13,
  error: 17,
  critical: 21,
};

const REGISTRY = Symbol.for("io.opentelemetry.js.api.logs");

function globalProvider(): OtelLoggerProvider | undefined {
  return (globalThis as { [REGISTRY]?: (version: number) => OtelLoggerProvider })[REGISTRY]?.(1);
}

function errorAttributes({ error }: LogEvent): Record<string, JsonValue | undefined> {
  if (error === undefined) return {};
  const { type: _type, message: _message, stack: _stack, ...own } = error;
  const rest = Object.entries(own).map(([name, value]) => [`exception.${name}`, value]);
  return { ...Object.fromEntries(rest), ...exceptionAttributes(error) };
}

function toLogRecord(event: LogEvent): object {
  const { metadata, time } = event;
  const span = {
    traceId: String(metadata.trace_id),
    spanId: String(metadata.span_id),
    traceFlags: Number(`0x${metadata.trace_flags}`) || 0,
  };
  const traced = isSpanContextValid(span);
  const fields = [...(traced ? withoutTraceIds(metadata) : Object.entries(metadata)), ...locationFields(event)];
  return {
    timestamp: [Math.floor(time / 1000), (time % 1000) * 1e6],
    severityNumber: SEVERITY_NUMBERS[event.level],
    severityText: event.level,
    body: event.message,
    attributes: {
      ...(event.label === undefined ? {} : { "logvine.label": event.label }),
      ...Object.fromEntries(fields),
      ...errorAttributes(event),
    },
    // Never the active context: a replayed record is emitted from some other span.
    context: traced ? trace.setSpanContext(ROOT_CONTEXT, span) : ROOT_CONTEXT,
  };
}

/** Emits records through the OpenTelemetry Logs API. The SDK batches and exports them, and you shut it down. */
export function otelHandler(options: OtelHandlerOptions = {}): LogHandler {
  checkOptions("otelHandler()", options, {
    loggerProvider: [(value) => isObject(value) && typeof value.getLogger === "function", "a LoggerProvider"],
    level: aLevel,
    flushTimeoutMs: anInteger(0),
  });
  const { loggerProvider, level, flushTimeoutMs = 5000 } = options;
  return {
    level,
    log(event) {
      const provider = loggerProvider ?? globalProvider();
      if (provider === undefined) {
        throw new Error(
          'logvine: otelHandler() is dropping records; register a LoggerProvider or pass "loggerProvider"',
        );
      }
      provider.getLogger(event.source ?? "logvine").emit(toLogRecord(event) as never);
    },
    async flush() {
      if (await settlesWithin(flushTimeoutMs, (loggerProvider ?? globalProvider())?.forceFlush?.())) return;
      throw new Error(`logvine: the OpenTelemetry exporter had not finished after ${flushTimeoutMs} ms`);
    },
  };
}
