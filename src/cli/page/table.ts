import { inline } from "../../formats/inline.js";
import { plain } from "../../formats/pretty/look.js";
import { shortId } from "../../formats/pretty/work.js";
import { isOfEnding, isStructural } from "../analysis/spans.js";
import { durationText, shortened } from "../analysis/words.js";
import {
  abortText,
  completesRequest,
  durationOf,
  endsRequest,
  errorTitle,
  outcomeOf,
  phaseOf,
  responseTitle,
  statusOf,
} from "../analysis/work.js";
import { ORIGIN, requestIdOf, traceIdOf } from "../records/fields.js";
import { type Entry, type LogRecord, originOf } from "../records/record.js";
import { localText } from "../records/time.js";
import { writeCondition } from "../records/where.js";
import { byId, element, untabbed } from "./elements.js";
import type { View } from "./view.js";

/** As `.row` in table.css. */
const ROW_HEIGHT = 24;
const SPARE_ROWS = 10;
const MOST_PAIRS = 16;
const LONGEST_TEXT = 300;

export interface Actions {
  select(record: Entry | undefined): void;
  countValues(key: string): void;
  addCondition(expression: string): void;
  /** Lists the records, under these further filters. */
  narrow(changes: View): void;
}

export interface Columns {
  readonly withDate: boolean;
  readonly withOrigin: boolean;
  readonly withDuration: boolean;
}

function filtering(
  cell: HTMLElement,
  key: string,
  value: Parameters<typeof writeCondition>[2] | undefined,
): HTMLElement {
  if (value !== undefined) cell.dataset.where = writeCondition(key, "=", value);
  return cell;
}

function namesOf(entry: Entry): HTMLElement {
  const own =
    entry.data === undefined ? {} : entry.source === undefined ? { label: entry.label } : { source: entry.source };
  const names = Object.entries({ [ORIGIN]: originOf(entry), ...own }).flatMap(([key, name]) =>
    name === undefined ? [] : [filtering(element("span", "quiet", name), key, name), " "],
  );
  return element("span", "", ...names.slice(0, -1));
}

function textCellsOf(entry: Entry): HTMLElement[] {
  const text = element("span", "", untabbed(shortened(entry.line, LONGEST_TEXT)));
  return [element("span", ""), element("span", "quiet", "text"), namesOf(entry), text];
}

/** The short id that the terminal shows. A click on it leaves the records of its request. */
function idOf(record: LogRecord): HTMLElement[] {
  const [request, trace] = [requestIdOf(record), traceIdOf(record)];
  const id = request ?? trace;
  return id === undefined
    ? []
    : [
        filtering(
          element("span", "pair id", shortId(id, plain)),
          request === undefined ? "trace_id" : "request.id",
          id,
        ),
      ];
}

/** `POST /checkout 500 108 ms`, for a record that ends some work. */
function endingOf(record: LogRecord, withDuration: boolean): string | undefined {
  const { message } = record;
  const isResponse = completesRequest(record) || (message === "" && endsRequest(record));
  if (!isResponse && phaseOf(record) !== "end") return undefined;
  const duration = withDuration ? undefined : durationOf(record);
  const parts = [
    (isResponse && responseTitle(record)) || [message, isResponse && statusOf(record)].filter(Boolean).join(" "),
    duration !== undefined && durationText(duration),
    outcomeOf(record) === "aborted" && abortText(record),
  ];
  return parts.filter(Boolean).join(" ");
}

function cellsOf(record: LogRecord, { withDate, withDuration }: Columns): HTMLElement[] {
  const { time, level, message, metadata } = record;
  const error = errorTitle(record);
  const ending = endingOf(record, withDuration);
  // A failure that neither the level nor an error shows still needs its outcome.
  const isTold = (key: string): boolean =>
    key === "request.id" ||
    (ending !== undefined &&
      (key === "outcome" ? metadata[key] !== "error" || level === "error" : isOfEnding(key) || isStructural(key)));
  const pairs = Object.entries(metadata)
    .filter(([key]) => !isTold(key))
    .sort(([left], [right]) => Number(isStructural(left)) - Number(isStructural(right)))
    .slice(0, MOST_PAIRS)
    .map(([key, value]) =>
      filtering(element("span", "pair", shortened(`${inline(key)}=${inline(value)}`, LONGEST_TEXT)), key, value),
    );
  if (error !== undefined) pairs.unshift(element("span", "pair error", shortened(error, LONGEST_TEXT)));
  const duration = withDuration ? [element("b", "duration", durationText(durationOf(record) ?? 0))] : [];
  return [
    element("span", "quiet", localText(time).slice(withDate ? 5 : 11)),
    element("span", level, level),
    namesOf(record),
    element("span", "", ...duration, shortened(ending ?? message, LONGEST_TEXT), ...idOf(record), ...pairs),
  ];
}

/** Only the rows in sight exist, so the cost of a frame does not depend on the number of records. */
export class Table {
  readonly element = byId("table");
  readonly #canvas = byId("rows");
  readonly #drawn = new Map<number, HTMLElement>();
  #columns: Columns = { withDate: false, withOrigin: false, withDuration: false };
  #records: readonly Entry[] = [];
  #selected = -1;
  /** Where the last `show` left the table, if at its edge. A notice that appears moves the end out of sight. */
  #parked: number | undefined;

  constructor(actions: Actions) {
    this.element.addEventListener("scroll", () => this.#draw(), { passive: true });
    new ResizeObserver(() => this.#draw()).observe(this.element);
    this.element.addEventListener("click", ({ target }) => {
      const { where } = (target as HTMLElement).dataset;
      const row = (target as HTMLElement).closest<HTMLElement>(".record");
      if (where !== undefined) actions.addCondition(where);
      else if (row !== null) actions.select(this.#records[Number(row.ariaPosInSet) - 1]);
    });
  }

  /** Scrolls to the `edge`. An `update` does so only if the table was there, and else stays with the rows in sight. */
  show(records: readonly Entry[], columns: Columns, edge: "start" | "end", update: boolean): void {
    const { scrollTop, clientHeight } = this.element;
    const atEnd = scrollTop + clientHeight > (this.#records.length - 1) * ROW_HEIGHT;
    const atEdge = scrollTop === this.#parked || (edge === "start" ? scrollTop < 1 : atEnd);
    const reusable = update && columns.withDate === this.#columns.withDate;
    const top = this.#records[Math.floor(scrollTop / ROW_HEIGHT)];
    const [before, selected] = [this.#records, this.#records[this.#selected]];
    [this.#records, this.#columns] = [records, columns];
    this.#selected = selected === undefined ? -1 : records.indexOf(selected);
    byId("records").style.setProperty("--time-width", columns.withDate ? "18ch" : null);
    byId("records").style.setProperty("--source-width", columns.withOrigin ? "22ch" : null);
    // A row that is replaced between the press and the release of a button would lose the click.
    for (const [index, row] of this.#drawn) {
      if (reusable && records[index] === before[index]) continue;
      row.remove();
      this.#drawn.delete(index);
    }
    this.#canvas.style.height = `${records.length * ROW_HEIGHT}px`;
    byId("empty").hidden = records.length > 0;
    const toEdge = !update || (atEdge && selected === undefined);
    if (toEdge) this.element.scrollTop = edge === "start" ? 0 : records.length * ROW_HEIGHT;
    else this.element.scrollTop = Math.max(0, records.indexOf(top as Entry)) * ROW_HEIGHT + (scrollTop % ROW_HEIGHT);
    this.#parked = toEdge ? this.element.scrollTop : undefined;
    this.#draw();
  }

  /** Marks a record, if it is in the table, and brings it into sight. */
  select(record: Entry | undefined): void {
    this.#selected = record === undefined ? -1 : this.#records.indexOf(record);
    if (this.#selected >= 0) {
      const { scrollTop, clientHeight } = this.element;
      const top = this.#selected * ROW_HEIGHT;
      const near = Math.min(top, Math.max(scrollTop, top + ROW_HEIGHT - clientHeight));
      this.element.scrollTop = Math.abs(near - scrollTop) > clientHeight ? top - clientHeight / 2 : near;
    }
    this.#draw();
  }

  /** The record that a key moves to, if it is a key that moves. */
  after(key: string): Entry | undefined {
    const page = Math.floor(this.element.clientHeight / ROW_HEIGHT);
    const all = this.#records.length;
    const steps = { ArrowDown: 1, j: 1, ArrowUp: -1, k: -1, PageDown: page, PageUp: -page, End: all, Home: -all };
    const step = steps[key as keyof typeof steps];
    if (step === undefined) return undefined;
    const from = this.#selected >= 0 ? this.#selected : Math.ceil(this.element.scrollTop / ROW_HEIGHT) - 1;
    return this.#records[Math.max(0, Math.min(all - 1, from + step))];
  }

  #row(index: number): HTMLElement {
    const entry = this.#records[index] as Entry;
    const row = entry.data
      ? element("div", "row record", ...cellsOf(entry, this.#columns))
      : element("div", "row record text", ...textCellsOf(entry));
    row.id = `row-${index}`;
    row.role = "option";
    row.ariaPosInSet = String(index + 1);
    row.style.top = `${index * ROW_HEIGHT}px`;
    this.#drawn.set(index, row);
    return row;
  }

  #draw(): void {
    const { scrollTop, clientHeight } = this.element;
    const first = Math.max(0, Math.floor(scrollTop / ROW_HEIGHT) - SPARE_ROWS);
    const end = Math.min(this.#records.length, Math.ceil((scrollTop + clientHeight) / ROW_HEIGHT) + SPARE_ROWS);
    for (const [index, row] of this.#drawn) {
      if (index >= first && index < end) continue;
      row.remove();
      this.#drawn.delete(index);
    }
    // From the bottom up, so that each new row goes before the next and the document keeps their order.
    for (let index = end - 1; index >= first; index--) {
      const next = this.#drawn.get(index + 1) ?? null;
      const row = this.#drawn.get(index) ?? this.#canvas.insertBefore(this.#row(index), next);
      row.ariaSetSize = String(this.#records.length);
      row.ariaSelected = String(index === this.#selected);
    }
    this.element.setAttribute("aria-activedescendant", this.#drawn.get(this.#selected)?.id ?? "");
  }
}
