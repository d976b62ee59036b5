import { inline } from "../../formats/inline.js";
import { isStructural } from "../analysis/trees.js";
import { shortened } from "../analysis/words.js";
import { errorTitle } from "../analysis/work.js";
import type { LogRecord } from "../records/record.js";
import { localText } from "../records/time.js";
import { writeCondition } from "../records/where.js";
import { byId, element } from "./elements.js";

/** As `.row` in table.css. */
const ROW_HEIGHT = 24;
const SPARE_ROWS = 10;
const MOST_PAIRS = 16;
const LONGEST_TEXT = 300;

export interface Actions {
  select(record: LogRecord | undefined): void;
  addCondition(expression: string): void;
}

function filtering(
  cell: HTMLElement,
  key: string,
  value: Parameters<typeof writeCondition>[2] | undefined,
): HTMLElement {
  if (value !== undefined) cell.dataset.where = writeCondition(key, "=", value);
  return cell;
}

function cellsOf(record: LogRecord, withDate: boolean): HTMLElement[] {
  const { time, level, source, label, message, metadata } = record;
  const error = errorTitle(record);
  const pairs = Object.entries(metadata)
    .sort(([left], [right]) => Number(isStructural(left)) - Number(isStructural(right)))
    .slice(0, MOST_PAIRS)
    .map(([key, value]) =>
      filtering(element("span", "pair", shortened(`${inline(key)}=${inline(value)}`, LONGEST_TEXT)), key, value),
    );
  if (error !== undefined) pairs.unshift(element("span", "pair error", shortened(error, LONGEST_TEXT)));
  const name = source ?? label;
  return [
    element("span", "quiet", localText(time).slice(withDate ? 5 : 11)),
    element("span", level, level),
    element(
      "span",
      "",
      filtering(element("span", "quiet", name ?? ""), source === undefined ? "label" : "source", name),
    ),
    element("span", "", shortened(message, LONGEST_TEXT), ...pairs),
  ];
}

/** Only the rows in sight exist, so the cost of a frame does not depend on the number of records. */
export class Table {
  readonly element = byId("table");
  readonly #canvas = byId("rows");
  readonly #drawn = new Map<number, HTMLElement>();
  readonly #withDate: boolean;
  #records: readonly LogRecord[] = [];
  #selected = -1;

  constructor(actions: Actions, withDate: boolean) {
    this.#withDate = withDate;
    if (withDate) byId("records").style.setProperty("--time-width", "18ch");
    this.element.addEventListener("scroll", () => this.#draw(), { passive: true });
    new ResizeObserver(() => this.#draw()).observe(this.element);
    this.element.addEventListener("click", ({ target }) => {
      const { where } = (target as HTMLElement).dataset;
      const row = (target as HTMLElement).closest<HTMLElement>(".record");
      if (where !== undefined) actions.addCondition(where);
      else if (row !== null) actions.select(this.#records[Number(row.ariaPosInSet) - 1]);
    });
  }

  show(records: readonly LogRecord[]): void {
    this.#records = records;
    this.#drawn.clear();
    this.#canvas.replaceChildren();
    this.#canvas.style.height = `${records.length * ROW_HEIGHT}px`;
    this.element.scrollTop = 0;
    byId("empty").hidden = records.length > 0;
  }

  /** Marks a record, if it is in the table, and brings it into sight. */
  select(record: LogRecord | undefined): void {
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
  after(key: string): LogRecord | undefined {
    const page = Math.floor(this.element.clientHeight / ROW_HEIGHT);
    const all = this.#records.length;
    const steps = { ArrowDown: 1, j: 1, ArrowUp: -1, k: -1, PageDown: page, PageUp: -page, End: all, Home: -all };
    const step = steps[key as keyof typeof steps];
    if (step === undefined) return undefined;
    const from = this.#selected >= 0 ? this.#selected : Math.ceil(this.element.scrollTop / ROW_HEIGHT) - 1;
    return this.#records[Math.max(0, Math.min(all - 1, from + step))];
  }

  #row(index: number): HTMLElement {
    const row = element("div", "row record", ...cellsOf(this.#records[index] as LogRecord, this.#withDate));
    row.id = `row-${index}`;
    row.role = "option";
    row.ariaPosInSet = String(index + 1);
    row.ariaSetSize = String(this.#records.length);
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
      row.ariaSelected = String(index === this.#selected);
    }
    this.element.setAttribute("aria-activedescendant", this.#drawn.get(this.#selected)?.id ?? "");
  }
}
