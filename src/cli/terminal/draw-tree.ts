import type { JsonValue } from "../../core/event.js";
import { escapeControls } from "../../core/text.js";
import { inline } from "../../formats/inline.js";
import { stackRows } from "../../formats/pretty/stack.js";
import {
  begins,
  firstRecordOf,
  isOfEnding,
  isStructural,
  isToldBy,
  lengthOf,
  type Span,
  scaleOf,
  serviceOf,
  type TreeRow,
} from "../analysis/spans.js";
import { rowsOf } from "../analysis/trees.js";
import { durationText, shortened } from "../analysis/words.js";
import { abortText, errorTitle, isFailure, stackOf, statusOf } from "../analysis/work.js";
import { traceIdOf } from "../records/fields.js";
import { type LogRecord, originOf } from "../records/record.js";
import { localText } from "../records/time.js";
import { BLUE, BOLD, CYAN, DIM, paint, RED, YELLOW } from "./output.js";

const BAR_CELLS = 24;
const DURATION_CELLS = 9;
const LONGEST_STACK = 20_000;

function styleOf({ span, record }: TreeRow): string {
  if (span !== undefined)
    return span.outcome === "error" ? RED : span.outcome === "aborted" || span.age !== undefined ? YELLOW : BLUE;
  return record !== undefined && isFailure(record) ? RED : record?.level === "warning" ? YELLOW : DIM;
}

function bar(row: TreeRow, shares: [from: number, to: number] | undefined): string {
  if (shares === undefined) return " ".repeat(BAR_CELLS);
  const from = Math.min(BAR_CELLS - 1, Math.round(shares[0] * BAR_CELLS));
  const cells = Math.max(1, Math.round(shares[1] * BAR_CELLS) - from);
  const mark = row.span === undefined ? "•" : "■".repeat(cells);
  return " ".repeat(from) + paint(styleOf(row), mark) + " ".repeat(BAR_CELLS - from - cells);
}

function branches(path: readonly boolean[]): string {
  const step = (last: boolean, depth: number): string =>
    depth < path.length - 1 ? (last ? "   " : "│  ") : last ? "└─ " : "├─ ";
  return paint(DIM, path.map(step).join(""));
}

/** The rows of a stack, beside the branches that pass it. */
function frames(stack: string, path: readonly boolean[]): string {
  const passing = paint(DIM, path.map((last) => (last ? "   " : "│  ")).join(""));
  const newRow = `\n${" ".repeat(BAR_CELLS + DURATION_CELLS + 2)}${passing}  `;
  return stackRows(shortened(stack, LONGEST_STACK), "", newRow, {
    paint,
    verbose: false,
    columns: Number.POSITIVE_INFINITY,
  });
}

/** The fields that say something new: not those of the tree's shape, nor the hidden ones. */
function pairs(record: LogRecord | undefined, hidden: (key: string, value: JsonValue) => boolean): string {
  const shown = Object.entries(record?.metadata ?? {}).filter((pair) => !isStructural(pair[0]) && !hidden(...pair));
  return shown.map(([key, value]) => `${paint(CYAN, `${inline(key)}=`)}${inline(value)}`).join(" ");
}

function describeSpan(span: Span, fields: string): string[] {
  const { kind, ending, outcome } = span;
  const status = kind === "request" && ending !== undefined ? (statusOf(ending) ?? "") : "";
  const title = escapeControls(`${span.name} ${status}`.trim());
  const mark =
    outcome === "error"
      ? paint(RED, `✗ ${escapeControls((ending && errorTitle(ending)) ?? "failed")}`)
      : paint(
          YELLOW,
          ending && outcome === "aborted"
            ? `✗ ${escapeControls(abortText(ending))}`
            : span.age === undefined
              ? ""
              : "… no end",
        );
  return [paint(BOLD, title), mark, fields];
}

function describeRecord(record: LogRecord, fields: string, style: string): string[] {
  const error = errorTitle(record);
  const text = `${paint(style, `${isFailure(record) ? "✗ " : ""}${record.level}`)} ${escapeControls(record.message)}`;
  return [text, error === undefined ? "" : paint(RED, escapeControls(error)), fields];
}

function heading(root: Span): string {
  const record = firstRecordOf(root);
  const trace =
    root.kind === "trace" || record === undefined ? undefined : [record, ...root.records].map(traceIdOf).find(Boolean);
  const origin = root.kind === "trace" || record === undefined ? undefined : originOf(record);
  const parts = [
    localText(root.start),
    origin,
    root.kind === "request" && root.id !== "" && `request ${root.id}`,
    trace && `trace ${trace}`,
  ];
  return paint(DIM, escapeControls(parts.filter(Boolean).join("  ")));
}

/** Bars and durations come first, so that they stay in columns however long the text is. */
export function* drawTree(root: Span): Iterable<string> {
  const rows = [...rowsOf(root)];
  const scale = scaleOf(rows);
  /** For each depth, the record whose fields the span at that depth has shown. */
  const shown: (LogRecord | undefined)[] = [];
  yield heading(root);
  for (const row of rows) {
    const { span, path } = row;
    const record =
      span === undefined
        ? row.record
        : span.ending && isToldBy(span, span.ending)
          ? span.ending
          : span.records.find(begins);
    const stack = record && stackOf(record);
    shown.length = path.length;
    const fields = pairs(
      record,
      (key, value) =>
        (span !== undefined && isOfEnding(key)) ||
        (key === "stack" && stack !== undefined) ||
        shown.some((above) => above?.metadata[key] === value),
    );
    shown.push(record);
    const length = span === undefined ? Number.NaN : lengthOf(span);
    const parts = span ? describeSpan(span, fields) : describeRecord(record as LogRecord, fields, styleOf(row));
    if (span?.kind === "request" && span !== root) {
      const name = serviceOf(span);
      const id = span.id === root.id ? "" : span.id;
      parts.push(paint(DIM, escapeControls(`${name === undefined ? "" : `[${name}] `}${id}`.trim())));
    }
    const duration = (Number.isNaN(length) ? "" : durationText(length)).padStart(DURATION_CELLS);
    const below = stack === undefined ? "" : frames(stack, path);
    yield `${bar(row, scale(row))}${duration}  ${branches(path)}${parts.filter(Boolean).join("  ")}${below}`;
  }
}
