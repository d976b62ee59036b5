import { LEVELS } from "../../core/levels.js";
import { readLevel } from "../records/level-names.js";
import { localText, readTime } from "../records/time.js";
import { button, byId } from "./elements.js";
import { LISTS, type View } from "./view.js";

const TYPING_MILLISECONDS = 150;

/** Applies a change to the view, and says whether it was valid. With `step`, Back undoes it. */
export type Change = (changes: View, step?: boolean) => boolean;

/** The search box, the level, the conditions, what is shown, and the theme. */
export class Controls {
  readonly search = byId<HTMLInputElement>("grep");
  readonly #level = byId<HTMLSelectElement>("level");
  readonly #by = byId<HTMLInputElement>("by");
  readonly #newSince = byId<HTMLInputElement>("new-since");
  readonly #shows = byId("shows").querySelectorAll("button");
  readonly #change: Change;

  constructor(change: Change, addCondition: (expression: string) => boolean) {
    this.#change = change;
    this.#level.append(...LEVELS.slice(1).map((level) => new Option(`${level} and above`, level)));
    this.#level.addEventListener("change", () => change({ level: this.#level.value || undefined }, true));

    let timer: number | undefined;
    this.search.addEventListener("input", () => {
      const { value } = this.search;
      window.clearTimeout(timer);
      timer = window.setTimeout(() => change({ grep: value === "" ? [] : [value] }), TYPING_MILLISECONDS);
    });
    const where = byId<HTMLInputElement>("where");
    byId("filters").addEventListener("submit", (event) => {
      event.preventDefault();
      if (where.value !== "" && addCondition(where.value)) where.value = "";
    });

    for (const choice of this.#shows) {
      choice.addEventListener("click", () => change({ show: choice.value || undefined }, true));
    }
    byId("counting").addEventListener("submit", (event) => {
      event.preventDefault();
      change({ by: this.#by.value.trim() || undefined }, true);
    });
    byId("marking").addEventListener("submit", (event) => {
      event.preventDefault();
      change({ "new-since": this.#newSince.value.trim() || undefined }, true);
    });

    const prefersDark = matchMedia("(prefers-color-scheme: dark)");
    byId("theme").addEventListener("click", () => {
      const theme = document.documentElement.dataset.theme || (prefersDark.matches ? "dark" : "light");
      change({ theme: theme === "dark" ? "light" : "dark" });
    });
  }

  /** Only for a view that did not come from typing, which must not be disturbed. */
  restoreSearch(view: View): void {
    this.search.value = view.grep?.[0] ?? "";
  }

  show(view: View): void {
    const level = readLevel(view.level);
    this.#level.value = level === "trace" ? "" : (level ?? "");
    this.#by.value = view.by ?? "";
    this.#newSince.value = view["new-since"] ?? "";
    for (const choice of this.#shows) choice.ariaPressed = String(choice.value === (view.show ?? ""));
    const chips: HTMLElement[] = [];
    for (const name of LISTS) {
      for (const value of view[name]?.slice(name === "grep" ? 1 : 0) ?? []) {
        const rest = view[name]?.filter((other) => other !== value);
        chips.push(this.#chip(name === "where" ? value : `${name} ${value}`, { [name]: rest }));
      }
    }
    for (const name of ["route", "error"] as const) {
      if (view[name] !== undefined) chips.push(this.#chip(`${name} ${view[name]}`, { [name]: undefined }));
    }
    const bounds = (["since", "until"] as const).flatMap((name) =>
      view[name] === undefined ? [] : [`${name} ${localText(readTime(view[name])).slice(11) || view[name]}`],
    );
    if (bounds.length > 0) chips.push(this.#chip(bounds.join(" "), { since: undefined, until: undefined }));
    byId("chips").replaceChildren(...chips);
  }

  #chip(text: string, without: View): HTMLElement {
    return button("chip", `Remove the filter ${text}`, () => this.#change(without, true), `✕ ${text}`);
  }
}
