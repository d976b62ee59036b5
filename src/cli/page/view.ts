import type { FilterOptions } from "../records/filter.js";

/** All that the page shows follows from this, and this is kept in the URL, under the names of the command's flags. */
export interface View extends FilterOptions {
  record?: string | undefined;
  /** `slowest`, `errors`, `work`, or `summary` with the counts of the key `by`. Default: the records by time. */
  show?: string | undefined;
  by?: string | undefined;
  "new-since"?: string | undefined;
  /** Filters that only the page has: the ends of the requests of a route, and the records of a failure's signature. */
  route?: string | undefined;
  error?: string | undefined;
  theme?: string | undefined;
}

export const LISTS = ["source", "trace", "where", "grep"] as const;
const SINGLES = ["level", "since", "until", "route", "error", "show", "by", "new-since", "record", "theme"] as const;

export function readView(): View {
  const parameters = new URLSearchParams(location.hash.slice(1));
  const view: View = {};
  for (const name of SINGLES) view[name] = parameters.get(name) || undefined;
  for (const name of LISTS) view[name] = parameters.getAll(name).filter((value) => value !== "");
  return view;
}

export function viewText(view: View): string {
  const parameters = new URLSearchParams();
  for (const name of [...LISTS, ...SINGLES])
    for (const value of [view[name] ?? []].flat()) parameters.append(name, value);
  return parameters.toString();
}

/** With `step`, the browser's Back button returns to the view before. */
export function saveView(view: View, step: boolean): void {
  try {
    history[step ? "pushState" : "replaceState"](null, "", `#${viewText(view)}`);
  } catch {
    // Browsers limit how often the history may change, and a held key reaches that limit.
  }
}
