import { lengthOf, type Span, scaleOf, serviceOf, type TreeRow } from "../analysis/spans.js";
import { rowsOf } from "../analysis/trees.js";
import { counted, durationText, shortened } from "../analysis/words.js";
import { abortText, isFailure, statusOf } from "../analysis/work.js";
import type { LogRecord } from "../records/record.js";
import { button, element, percent } from "./elements.js";
import type { Actions } from "./table.js";

const MOST_STEPS = 300;

function nameOf({ span, record }: TreeRow): string {
  if (span === undefined) return `${record && isFailure(record) ? "✗ " : ""}${record?.message}`;
  if (span.kind === "trace") return span.name;
  const status = span.kind === "request" && span.ending !== undefined ? statusOf(span.ending) : undefined;
  const aborted = span.outcome === "aborted" && span.ending !== undefined && `(${abortText(span.ending)})`;
  const service = span.kind === "request" && span.parent !== undefined ? serviceOf(span) : undefined;
  return [
    span.outcome === "error" && "✗",
    service && `[${service}]`,
    span.name,
    status,
    span.age === undefined ? aborted : "(no end)",
  ]
    .filter(Boolean)
    .join(" ");
}

function toneOf({ span, record }: TreeRow): string {
  if (span !== undefined) return span.outcome ?? (span.age === undefined ? "ok" : "warning");
  return record !== undefined && isFailure(record) ? "error" : record?.level === "warning" ? "warning" : "quiet";
}

function stepOf(row: TreeRow, shares: [number, number] | undefined, actions: Actions): HTMLElement {
  const { span } = row;
  const text = shortened(nameOf(row), 200);
  const name = element("span", `name ${toneOf(row)}`, text);
  name.title = name.textContent;
  name.style.paddingLeft = `${Math.min(row.path.length, 10) * 1.5}ch`;
  const track = element("span", "track");
  if (shares !== undefined) {
    const mark = track.appendChild(element("span", `mark ${toneOf(row)}${span === undefined ? " point" : ""}`));
    mark.style.left = percent(shares[0]);
    if (span !== undefined) mark.style.width = percent(shares[1] - shares[0]);
  }
  const length = span === undefined || Number.isNaN(lengthOf(span)) ? "" : durationText(lengthOf(span));
  const record = row.record ?? span?.ending ?? span?.records[0];
  const open = (): void => record && actions.select(record);
  return button("step", `${text} ${length}`.trim(), open, name, track, element("span", "length", length));
}

/** The request or trace that a record belongs to. A very long one is shown around that record. */
export function waterfall(root: Span, selected: LogRecord, actions: Actions): HTMLElement {
  const rows = [...rowsOf(root)];
  const scale = scaleOf(rows);
  // A span comes before its own records, so the last match is the most exact.
  const current = rows.findLastIndex(({ span, record }) => record === selected || span?.records.includes(selected));
  const first = Math.max(0, Math.min(current - MOST_STEPS / 2, rows.length - MOST_STEPS));
  const steps = rows.slice(first, first + MOST_STEPS).map((row) => stepOf(row, scale(row), actions));
  steps[current - first]?.setAttribute("aria-current", "true");
  const more = (count: number, where: string): HTMLElement[] =>
    count > 0 ? [element("p", "quiet", `${counted(count, "more row")} ${where}`)] : [];
  return element(
    "div",
    "waterfall",
    ...more(first, "above"),
    ...steps,
    ...more(rows.length - first - MOST_STEPS, "below"),
  );
}
