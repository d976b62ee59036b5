import type { LogEvent, LogFormat } from "../core/event.js";
import { flatFields, jsonObject } from "./fields.js";
import { isoTime } from "./time.js";

const ECS_NAMES: ReadonlyMap<string, string> = /* @__PURE__ */ new Map([
  ["trace_id", "trace.id"],
  ["span_id", "span.id"],
  ["error.stack", "error.stack_trace"],
  ["code.file.path", "log.origin.file.name"],
  ["code.line.number", "log.origin.file.line"],
  ["code.function.name", "log.origin.function"],
]);

// Elasticsearch refuses a document in which `log` is a value and `log.level` makes it an object.
const RESERVED =
  /^(?:@timestamp|message|log(?:\.(?:level|logger|origin.*))?|ecs(?:\.version)?|service|trace(?:\.id)?|span(?:\.id)?|error(?:\.stack_trace)?|source)$/;

function formatEcs(event: LogEvent): string {
  const isReserved = (name: string): boolean =>
    RESERVED.test(name) || (name === "service.name" && event.label !== undefined);
  return jsonObject([
    ["@timestamp", isoTime(event.time)],
    ["log.level", event.level],
    ["message", event.message],
    ["ecs.version", "8.11.0"],
    ["service.name", event.label],
    ["log.logger", event.source],
    ...flatFields(event, isReserved).map(([name, value]) => [ECS_NAMES.get(name) ?? name, value] as const),
  ]);
}

/** JSON in the Elastic Common Schema. */
export function ecsFormat(): LogFormat {
  return formatEcs;
}
