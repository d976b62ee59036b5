import type { JsonValue } from "../../core/event.js";
import { isObject } from "../../core/validate.js";
import { prettyFormat } from "../../formats/pretty/format.js";
import type { Span } from "../analysis/spans.js";
import { counted, shortened } from "../analysis/words.js";
import { stackOf } from "../analysis/work.js";
import { ORIGIN } from "../records/fields.js";
import { type Entry, type LogRecord, originOf } from "../records/record.js";
import { localText } from "../records/time.js";
import { writeCondition } from "../records/where.js";
import { button, element, untabbed } from "./elements.js";
import type { Actions } from "./table.js";
import { waterfall } from "./waterfall.js";

const MOST_FIELDS = 500;
const LONGEST_VALUE = 1000;

const pretty = prettyFormat({ color: false, verbose: true });

/** Nested objects become dotted keys, so that each value can be filtered by. */
function* leaves(fields: object, prefix = ""): Iterable<[key: string, value: JsonValue]> {
  for (const [key, value] of Object.entries(fields)) {
    if (isObject(value) && Object.keys(value).length > 0) yield* leaves(value, `${prefix}${key}.`);
    else if (value !== undefined) yield [prefix + key, value];
  }
}

function fieldRow([key, value]: [string, JsonValue], actions: Actions): HTMLElement {
  const text = shortened(typeof value === "string" && value !== "" ? value : JSON.stringify(value), LONGEST_VALUE);
  const filter = (operator: string, verb: string, face: string): HTMLElement =>
    button("", `${verb} ${key}=${text}`, () => actions.addCondition(writeCondition(key, operator, value)), face);
  const count = button("", `Count the values of ${key}`, () => actions.countValues(key), "#");
  return element(
    "div",
    "field",
    element("span", "quiet", key),
    filter("=", "Only", text),
    filter("!=", "Hide", "≠"),
    count,
  );
}

function fieldRows(record: LogRecord, actions: Actions): HTMLElement[] {
  const { level, message, label, source } = record;
  const metadata = stackOf(record) === undefined ? record.metadata : { ...record.metadata, stack: undefined };
  const error = isObject(record.error) ? { type: record.error.type, code: record.error.code } : record.error;
  const fields = [
    ...leaves({ level, message, [ORIGIN]: originOf(record), label, source }),
    ...leaves(metadata),
    ...leaves({ error }),
  ];
  const rows = fields.slice(0, MOST_FIELDS).map((field) => fieldRow(field, actions));
  const rest = fields.length - MOST_FIELDS;
  return rest > 0 ? [...rows, element("p", "quiet", `${counted(rest, "more field")} in the line below`)] : rows;
}

/** The error as the terminal shows it: the lines below the record's own. */
function errorText({ level, error }: LogRecord): HTMLElement {
  const text = element("pre", "");
  // The format has escaped everything but its own line ends.
  text.textContent = pretty({ time: 0, level, message: "", metadata: {}, error })
    .replace(/^.*\n/, "")
    .replace(/^ {4}/gm, "");
  return text;
}

function stackText(stack: string): HTMLElement {
  const frames = stack
    .split("\n", MOST_FIELDS)
    .map((frame) => element("div", "", shortened(frame.trim(), LONGEST_VALUE)));
  return element("pre", "", ...frames);
}

function titleRow(title: string, actions: Actions): HTMLElement {
  const close = button("", "Close the details", () => actions.select(undefined), "✕");
  return element("div", "title", element("h2", "", title), close);
}

export function textDetails(selected: Entry, lines: readonly Entry[], actions: Actions): HTMLElement[] {
  const shown = (entry: Entry): HTMLElement =>
    entry === selected
      ? element("mark", "", untabbed(entry.line))
      : element("div", "", untabbed(shortened(entry.line, LONGEST_VALUE)));
  return [titleRow(`${counted(lines.length, "line")} of text`, actions), element("pre", "text", ...lines.map(shown))];
}

export function details(record: LogRecord, root: Span | undefined, actions: Actions): HTMLElement[] {
  const section = (title: string, ...parts: HTMLElement[]): HTMLElement[] => [element("h3", "", title), ...parts];
  const raw = element("details", "", element("summary", "", "The line as logged"));
  raw.addEventListener("toggle", () => raw.append(element("pre", "", record.line)), { once: true });
  const stack = stackOf(record);
  return [
    titleRow(shortened(record.message, LONGEST_VALUE) || "(no message)", actions),
    element("p", "quiet", element("span", record.level, record.level), ` ${localText(record.time)}`),
    ...(root === undefined ? [] : section(root.kind, waterfall(root, record, actions))),
    ...(record.error === undefined ? [] : section("error", errorText(record))),
    ...(stack === undefined ? [] : section("stack", stackText(stack))),
    ...section("fields", ...fieldRows(record, actions)),
    raw,
  ];
}
