import { Forest, horizonOf } from "../analysis/trees.js";
import { counted, whole } from "../analysis/words.js";
import { reasonOf } from "../records/failure.js";
import { compileFilter } from "../records/filter.js";
import { type Entry, type LogRecord, originOf } from "../records/record.js";
import { isRecord } from "../records/report-data.js";
import { localDate, parseMoment } from "../records/time.js";
import { Controls } from "./controls.js";
import { details, textDetails } from "./details.js";
import { byId } from "./elements.js";
import { WorkTab } from "./open-work.js";
import { relatedTo } from "./related.js";
import { byTime, chosen, filterOf, slowestFirst, textAround } from "./selection.js";
import { errorsTable, summary } from "./summary.js";
import { type Actions, Table } from "./table.js";
import { Timeline } from "./timeline.js";
import { readView, saveView, type View, viewText } from "./view.js";

/** Keeps the parts of the page, and the URL, in step with one view. */
export class Page implements Actions {
  readonly #live: boolean;
  readonly #keepsEnds: boolean;
  readonly #table: Table;
  readonly #timeline: Timeline;
  readonly #controls: Controls;
  readonly #work = new WorkTab(this);
  readonly #details = byId("details");
  /** By time. In a report, an entry's index here names it in the URL. */
  #entries: readonly Entry[];
  #selected: Entry | undefined;
  /** The records around the last one that was selected, grouped. */
  #group: { readonly records: ReadonlySet<Entry>; readonly forest: Forest } | undefined;
  #view: View = {};
  #filterText: string | undefined;
  #accepts: ((entry: Entry) => boolean) | undefined;

  constructor(entries: readonly Entry[], live: boolean, keepsEnds: boolean) {
    this.#keepsEnds = keepsEnds;
    this.#entries = byTime(entries);
    this.#live = live;
    this.#table = new Table(this);
    this.#timeline = new Timeline((since, until) =>
      this.#change({ since: new Date(since).toISOString(), until: new Date(until).toISOString() }, true),
    );
    this.#controls = new Controls(
      (changes, step) => this.#change(changes, step),
      (expression) => this.addCondition(expression),
    );
    addEventListener("popstate", () => this.#restore());
    addEventListener("keydown", (event) => {
      if (!event.ctrlKey && !event.metaKey && !event.altKey && this.#press(event)) event.preventDefault();
    });
    this.#restore();
    this.#table.element.focus({ focusVisible: false } as FocusOptions);
  }

  /** Takes all that a live page now holds. The details stay as they are. */
  update(entries: readonly Entry[]): void {
    this.#entries = byTime(entries);
    this.#group = undefined;
    this.#draw(this.#view, true);
  }

  /** Goes to where new records come in. */
  follow(): void {
    this.select(undefined);
    this.#draw(this.#view);
  }

  countValues(key: string): void {
    this.#change({ show: "summary", by: key }, true);
  }

  narrow({ where = [], ...changes }: View): void {
    this.#change({ ...changes, where: [...new Set([...(this.#view.where ?? []), ...where])], show: undefined }, true);
  }

  select(record: Entry | undefined): void {
    const wasInWaterfall = document.activeElement?.matches(".step");
    this.#selected = record;
    this.#change({ record: record === undefined || this.#live ? undefined : String(this.#entries.indexOf(record)) });
    if (wasInWaterfall) this.#details.querySelector<HTMLElement>("[aria-current]")?.focus();
  }

  addCondition(expression: string): boolean {
    return this.#change({ where: [...new Set([...(this.#view.where ?? []), expression])] }, true);
  }

  #restore(): void {
    const view = readView();
    if (!this.#live) this.#selected = this.#entries[Number(view.record)];
    this.#controls.restoreSearch(view);
    if (this.#show(view)) return;
    // A link with a bad filter still opens the report, and says what was wrong with it.
    const problem = byId("problem").textContent;
    this.#show({ theme: view.theme });
    this.#complain(problem);
  }

  #change(changes: View, step = false): boolean {
    const valid = this.#show({ ...this.#view, ...changes });
    if (valid) saveView(this.#view, step);
    // What had the focus may just have been removed.
    if (document.activeElement === document.body) this.#table.element.focus();
    return valid;
  }

  #complain(problem: string | null): void {
    byId("problem").textContent = problem;
    byId("problem").hidden = problem === null;
  }

  #show(view: View): boolean {
    const filterText = viewText({ ...view, record: undefined, theme: undefined });
    try {
      if (filterText !== this.#filterText) {
        this.#accepts = filterOf(view);
        this.#controls.show(view);
        this.#draw(view);
      }
    } catch (thrown) {
      this.#complain(
        reasonOf(thrown)
          .replace(/(?: in)? ?--(?:where|grep)|, in quotes so.*/g, "")
          .trim(),
      );
      return false;
    }
    this.#complain(null);
    [this.#view, this.#filterText] = [view, filterText];
    document.documentElement.dataset.theme = view.theme ?? "";
    this.#showSelected();
    return true;
  }

  #showSelected(): void {
    const entry = this.#selected;
    this.#details.hidden = entry === undefined;
    this.#details.replaceChildren(...(entry === undefined ? [] : this.#detailsOf(entry)));
    this.#table.select(entry);
  }

  #detailsOf(entry: Entry): HTMLElement[] {
    if (!isRecord(entry)) return textDetails(entry, textAround(entry, this.#entries), this);
    if (!this.#group?.records.has(entry)) {
      const all = this.#entries.filter(isRecord);
      const records = relatedTo(entry, all);
      this.#group = { records: new Set(records), forest: new Forest(records, horizonOf(all)) };
    }
    return details(entry, this.#group.forest.rootOf(entry), this);
  }

  /** With `update`, only the entries have changed. */
  #draw(view: View, update = false): void {
    const { show } = view;
    const all = this.#entries;
    const matching = this.#accepts === undefined ? chosen(all, view) : chosen(all, view).filter(this.#accepts);
    const shown = show === "slowest" ? slowestFirst(matching) : matching;
    const records = shown.filter(isRecord);
    const total = shown === all ? records.length : all.filter(isRecord).length;
    const text = shown.length === records.length ? "" : `, ${counted(shown.length - records.length, "line")} of text`;
    const share = shown === all ? "" : `${whole(records.length)} of `;
    byId("count").textContent = `${share}${counted(total, "record")}${text}`;
    byId("empty").textContent = this.#live && all.length === 0 ? "No record has come yet." : "No record matches.";
    this.#timeline.show(show === "slowest" ? matching.filter(isRecord) : records);
    this.#drawTables(view, records);
    const first = all.find(({ position }) => Number.isFinite(position));
    const withDate = localDate(first?.position ?? 0) !== localDate(all.at(-1)?.position ?? 0);
    const withOrigin = all.some((entry) => originOf(entry) !== undefined);
    const edge = this.#live && show !== "slowest" ? "end" : "start";
    this.#table.show(shown, { withDate, withOrigin, withDuration: show === "slowest" }, edge, update);
  }

  #drawTables(view: View, records: readonly LogRecord[]): void {
    const { show, by, route, error } = view;
    let tables: HTMLElement[] | undefined;
    if (show === "errors") {
      const typed = view["new-since"];
      // A report is read days later, so a time of day is one of its own last day.
      const last = horizonOf(records).now;
      tables = errorsTable(
        records,
        typed === undefined ? undefined : parseMoment(typed, "New since", last > 0 ? last : undefined),
        this,
      );
    } else if (show === "summary") {
      const unsearched = (view.grep ?? []).length === 0 && (route ?? error) === undefined;
      tables = summary(records, by, this.#keepsEnds && unsearched && compileFilter(view).keepsEnds, this);
    } else if (show === "work" && this.#live) tables = [];
    this.#work.show(show === "work" && this.#live);
    byId("records").hidden = tables !== undefined;
    byId("summary").hidden = tables === undefined;
    byId("counting").hidden = show !== "summary";
    byId("marking").hidden = show !== "errors";
    byId("tables").replaceChildren(...(tables ?? []));
  }

  /** Says whether the key was used. */
  #press({ key, target }: KeyboardEvent): boolean {
    const table = this.#table.element;
    const inTable = target === table || target === document.body;
    if (key === "Escape") {
      if (inTable) this.select(undefined);
      table.focus();
      return true;
    }
    if (target === this.#controls.search && (key === "Enter" || key === "ArrowDown")) {
      table.focus();
      return true;
    }
    if (target instanceof HTMLInputElement || target instanceof HTMLSelectElement) return false;
    if (key === "/") this.#controls.search.focus();
    else if (key === "Enter" && inTable) {
      if (this.#details.hidden) this.select(this.#table.after("ArrowDown"));
      this.#details.focus();
    } else {
      const next = inTable || key === "j" || key === "k" ? this.#table.after(key) : undefined;
      if (next === undefined) return false;
      table.focus();
      this.select(next);
    }
    return true;
  }
}
