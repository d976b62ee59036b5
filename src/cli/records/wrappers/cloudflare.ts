import type { JsonValue } from "../../../core/event.js";
import { plainText } from "../../../formats/fields.js";
import { readLevel } from "../level-names.js";
import type { Fields } from "../record.js";
import { pathIn } from "../requests.js";
import { member } from "../spellings.js";
import { readTime } from "../time.js";
import { lineOf } from "../to-record.js";
import { objects, textOrNothing, type Wrapped } from "./wrapped.js";

const timeOf = (holder: Fields): number =>
  readTime(member(holder, "timestamp", "timestampms", "eventtimestamp", "eventtimestampms"));

/** Leaves out what is undefined. */
const defined = (fields: Record<string, unknown>): Fields => JSON.parse(JSON.stringify(fields));

/** The record that logvine would have written at the end of the invocation. */
function ending(item: Fields, scope: Fields, time: number): Wrapped {
  const [event, result] = [member(item, "event"), member(item, "outcome")];
  const [request, status] = [member(event, "request"), member(member(event, "response"), "status")];
  const aborted = result === "canceled" || result === "responseStreamDisconnected";
  const failed = (result !== "ok" && result !== "unknown") || (typeof status === "number" && status >= 500);
  const outcome = aborted ? "aborted" : failed ? "error" : "ok";
  const fields = defined({
    ...scope,
    "http.request.method": member(request, "method"),
    "url.path": pathIn(member(request, "url")),
    "http.response.status_code": status,
    duration_ms: member(item, "walltime", "walltimems"),
    outcome,
    reason: result === "ok" ? undefined : result,
  });
  const message = request === undefined ? "invocation completed" : "request completed";
  return { text: lineOf({ time, level: outcome === "error" ? "error" : "info", message, fields }) };
}

/** One invocation of a Worker, from `wrangler tail`, a Tail Worker or Logpush, which capitalises the keys. */
export function openCloudflare(item: Fields): Wrapped[] | undefined {
  const [logs, exceptions] = [member(item, "logs"), member(item, "exceptions")];
  if (!Array.isArray(logs) || !Array.isArray(exceptions)) return undefined;
  const [event, start] = [member(item, "event"), timeOf(item)];
  const ray = member(event, "rayid") ?? member(member(member(event, "request"), "headers"), "cfray");
  const scope = { "request.id": textOrNothing(ray) ?? `at-${start}` };
  const logged = objects(logs).map((log): Wrapped => {
    const [time, level] = [timeOf(log), readLevel(member(log, "level"))];
    const text = ([member(log, "message") ?? ""].flat() as JsonValue[]).map(plainText).join(" ");
    return { text, time, level, asRecord: (message) => lineOf({ time, level, message, fields: scope }) };
  });
  const thrown = objects(exceptions).map((exception): Wrapped => {
    const [time, message] = [timeOf(exception), plainText(member(exception, "message") ?? "")];
    const error = defined({ type: member(exception, "name") ?? "Error", message, stack: member(exception, "stack") });
    return { text: lineOf({ time, level: "error", message, fields: { ...scope, error } }), time };
  });
  const lines = [...logged, ...thrown];
  const wall = member(item, "walltime", "walltimems");
  const end = lines.reduce(
    (latest, { time }) => Math.max(latest, time || 0),
    start + (typeof wall === "number" ? wall : 0),
  );
  // A Worker that logs its own requests is not counted twice.
  if (!logged.some(({ text }) => text.includes('"request completed"'))) lines.push(ending(item, scope, end));
  const service = textOrNothing(member(item, "scriptname"));
  return lines.map((line) => ({ time: start, ...line, service, envelope: { ...item, ...scope } }));
}
