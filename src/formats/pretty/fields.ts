import type { LogEvent } from "../../core/event.js";
import { indexOfField } from "../../core/fields.js";
import { inline } from "../inline.js";
import type { FieldOrigins } from "../record-format.js";
import { BELOW, type Look } from "./look.js";
import { stackRows } from "./stack.js";
import { type Drawn, drawField } from "./values.js";
import { LAPSE, TOLD_BY } from "./work.js";

interface Name {
  readonly label: string;
  readonly toldBy: number;
  readonly ambient: boolean;
}

// Fields that tell where a record comes from, whoever added them.
const AMBIENT = /^(?:(?:pid|hostname|interval\.name)$|process\.(?:pid|runtime)|(?:service|host|os|deployment)\.)/;
const MOST_NAMES = 1024;

const names = new Map<string, Name>();

/** The command prints the same few names a million times. */
function about(name: string): Name {
  let known = names.get(name);
  if (known === undefined) {
    if (names.size >= MOST_NAMES) names.clear();
    known = { label: inline(name), toldBy: TOLD_BY.get(name) ?? 0, ambient: AMBIENT.test(name) };
    names.set(name, known);
  }
  return known;
}

function isInherited(name: string, record: FieldOrigins | undefined): boolean {
  return record !== undefined && indexOfField(record.scope.fields, name) >= 0 && indexOfField(record.fields, name) < 0;
}

/** Whether the caller wrote this field. It may be about something else than the request that has its name. */
function isGiven(name: string, record: FieldOrigins | undefined): boolean {
  return record?.fields[indexOfField(record.fields, name)]?.generated === false;
}

/** The call's own fields, then those of its surroundings. Only a record can tell which came from a scope. */
export function drawFields({ metadata }: LogEvent, record: FieldOrigins | undefined, told: number, look: Look): Drawn {
  const drawn: Drawn = { pairs: [], below: "" };
  const context: string[] = [];
  for (const name of Object.keys(metadata)) {
    const value = metadata[name];
    const { label, toldBy, ambient } = about(name);
    const isTold = (toldBy & told) !== 0 && !isGiven(name, record);
    if (value === undefined || (isTold && !look.verbose)) continue;
    if (isTold || ambient || isInherited(name, record)) context.push(name);
    else if (name === "stack" && told & LAPSE) drawn.below += stackRows(String(value), "", BELOW, look);
    else drawField(drawn, label, value, BELOW, look);
  }
  for (const name of context) drawField(drawn, about(name).label, metadata[name] ?? null, BELOW, look, true);
  return drawn;
}
