import type { EventAttribute, JsonValue, LogError, LogEvent } from "../core/event.js";
import { type Field, mergeFields, NO_FIELDS, type Value } from "../core/fields.js";
import { LEVELS, type Level } from "../core/levels.js";
import type { Entry } from "../core/model.js";
import { state } from "../core/state.js";
import { fitValue, jsonBytes } from "./fit.js";
import { assignFields, newTally, type Tally, toJson, toText, untagged } from "./json.js";

type JsonObject = { [key: string]: JsonValue };
type Path = readonly (string | number)[];

// The time, the level, the keys around them, and what renaming reserved fields can add.
const FRAME_BYTES = 256;
const MOST_BYTES_A_CHARACTER = 6;

export function entryFields({ scope, trace, fields }: Entry): readonly Field[] {
  return mergeFields(mergeFields(scope.fields, trace?.fields ?? NO_FIELDS), fields);
}

/** An error keeps its shape even when all of it is masked, so that an index never sees two types for it. */
function toLogError(tagged: Value, tally: Tally): LogError {
  const value = untagged(tagged);
  if (typeof value !== "object" || value?.kind !== "error") {
    const text = toJson(toText(value), tally) as string;
    return { type: /^<[\w:]+>$/.test(text) ? text : "string", message: text };
  }
  const error = toJson(tagged, tally) as LogError;
  if (typeof error.message !== "string") error.message = JSON.stringify(error.message);
  return error;
}

function collectAttributes(value: Value, path: Path, found: EventAttribute[]): void {
  if (typeof value !== "object" || value === null) return;
  if (value.kind === "tagged") {
    found.push({ name: value.attribute, path, value: value.setting });
    collectAttributes(value.value, path, found);
  } else if (value.kind === "list") {
    for (const [index, item] of value.items.entries()) collectAttributes(item, [...path, index], found);
  } else for (const field of value.fields) collectAttributes(field.value, [...path, field.key.name], found);
}

function attributesOf(entry: Entry): EventAttribute[] {
  const found: EventAttribute[] = [];
  const fields = mergeFields(entryFields(entry), entry.error === undefined ? NO_FIELDS : [entry.error]);
  collectAttributes({ kind: "object", fields }, [], found);
  return found;
}

/** Holds the event's JSON line to `limit`, cutting the largest parts first. */
function fitEvent(event: LogEvent, limit: number): LogEvent {
  const { message, metadata, error, label = "", source = "", location } = event;
  const fixed = FRAME_BYTES + jsonBytes([label, source, location?.file ?? "", location?.function ?? ""]);
  const room = Math.max(limit - fixed, 512);
  const parts = { message, metadata, error: (error ?? null) as JsonValue };
  const fitted = fitValue<JsonObject>(parts, room);
  if (fitted === parts) return event;
  return {
    ...event,
    message: fitted.message as string,
    metadata: fitted.metadata as JsonObject,
    error: error && { type: "Error", message: "", ...(fitted.error as JsonObject) },
    template: fitted.message === message ? event.template : undefined,
  };
}

/** Adds the event's size to `tally`. */
export function buildEvent(entry: Entry, tally: Tally = newTally()): LogEvent {
  const { route, template, location } = entry;
  const metadata = assignFields({}, entry.scope.fields, tally);
  if (entry.trace !== undefined) assignFields(metadata, entry.trace.fields, tally);
  assignFields(metadata, entry.fields, tally);
  const error = entry.error && toLogError(entry.error.value, tally);
  tally.characters += entry.message.length + (route.label?.length ?? 0) + (route.source?.length ?? 0);
  if (location !== undefined) tally.characters += location.file.length + (location.function?.length ?? 0);

  let event: LogEvent = {
    time: entry.time,
    level: LEVELS[entry.severity] as Level,
    message: entry.message,
    label: route.label,
    source: route.source,
    metadata,
    error,
    template: template && {
      strings: [...template.strings],
      values: template.values.map((value) => toJson(value, newTally())),
    },
    location: location && { ...location },
    attributes: tally.hasAttributes ? attributesOf(entry) : undefined,
  };
  const { record } = route.limits;
  if (tally.characters * MOST_BYTES_A_CHARACTER + FRAME_BYTES > record) event = fitEvent(event, record);

  const captured = entry.error && untagged(entry.error.value);
  if (event.error !== undefined && typeof captured === "object" && captured?.kind === "error") {
    state.originals.set(event.error, captured.thrown);
  }
  return event;
}

/**
 * The value that was thrown, for an error tracker. It is **not masked**. Undefined when the event has no
 * error, or when the policy hid the error whole.
 */
export function originalError(event: LogEvent): unknown {
  return event.error && state.originals.get(event.error);
}
