import { Forest } from "../analysis/trees.js";
import { counted, whole } from "../analysis/words.js";
import { reasonOf } from "../records/failure.js";
import { compileFilter } from "../records/filter.js";
import type { LogRecord } from "../records/record.js";
import { localDate } from "../records/time.js";
import { Controls } from "./controls.js";
import { details } from "./details.js";
import { byId } from "./elements.js";
import { type Actions, Table } from "./table.js";
import { Timeline } from "./timeline.js";
import { readView, saveView, type View, viewText } from "./view.js";

/** Keeps the parts of the page, and the URL, in step with one view. */
export class Page implements Actions {
  readonly #records: readonly LogRecord[];
  readonly #table: Table;
  readonly #timeline: Timeline;
  readonly #controls: Controls;
  readonly #details = byId("details");
  #forest: Forest | undefined;
  #view: View = {};
  #filterText: string | undefined;

  constructor(records: readonly LogRecord[]) {
    this.#records = records;
    const first = records.find(({ position }) => Number.isFinite(position));
    this.#table = new Table(this, localDate(first?.position ?? 0) !== localDate(records.at(-1)?.position ?? 0));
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

  select(record: LogRecord | undefined): void {
    const wasInWaterfall = document.activeElement?.matches(".step");
    this.#change({ record: record === undefined ? undefined : String(this.#records.indexOf(record)) });
    if (wasInWaterfall) this.#details.querySelector<HTMLElement>("[aria-current]")?.focus();
  }

  addCondition(expression: string): boolean {
    return this.#change({ where: [...new Set([...(this.#view.where ?? []), expression])] }, true);
  }

  #restore(): void {
    const view = readView();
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
      if (filterText !== this.#filterText) this.#filter(view);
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
    const record = this.#records[Number(view.record)];
    this.#details.hidden = record === undefined;
    // Grouping waits for the first use, so that the table appears sooner.
    if (record !== undefined) this.#forest ??= new Forest(this.#records);
    this.#details.replaceChildren(...(record === undefined ? [] : details(record, this.#forest?.rootOf(record), this)));
    this.#table.select(record);
    return true;
  }

  #filter(view: View): void {
    const { active, accepts } = compileFilter(view);
    const shown = active ? this.#records.filter(accepts) : this.#records;
    byId("count").textContent =
      `${active ? `${whole(shown.length)} of ` : ""}${counted(this.#records.length, "record")}`;
    this.#controls.show(view);
    this.#timeline.show(shown);
    this.#table.show(shown);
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
