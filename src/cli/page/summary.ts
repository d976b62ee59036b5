import { plain } from "../../formats/pretty/look.js";
import { shortId } from "../../formats/pretty/work.js";
import { type FailureRow, Failures } from "../analysis/failures.js";
import { COMMONEST, cellsOf, Groups, MEASURES, NONE, OTHER, type Row, Statistics } from "../analysis/statistics.js";
import { durationText, whole } from "../analysis/words.js";
import type { LogRecord } from "../records/record.js";
import { clockText } from "../records/time.js";
import { writeCondition } from "../records/where.js";
import { button, element, percent } from "./elements.js";
import type { Actions } from "./table.js";
import type { View } from "./view.js";

const MOST_ROWS = 200;
const HISTOGRAM_COLUMNS = 24;

type Cell = string | HTMLElement;

/** `rows` come with the largest count first. */
function table<Item extends { count: number }>(
  heading: readonly string[],
  rows: readonly Item[],
  cells: (row: Item) => Cell[],
): HTMLElement[] {
  const [largest] = rows;
  if (largest === undefined) return [];
  const head = element("tr", "", ...heading.map((text) => element("th", "", text)));
  const body = rows.slice(0, MOST_ROWS).map((row) => {
    const line = element("tr", "", ...cells(row).map((cell) => element("td", "", cell)));
    // A click anywhere in a row is one on its name.
    line.addEventListener("click", ({ target }) => {
      if (!(target instanceof HTMLButtonElement)) line.querySelector<HTMLElement>("td:first-child button")?.click();
    });
    line.style.setProperty("--share", percent(row.count / largest.count));
    return line;
  });
  const more = rows.length > MOST_ROWS ? [element("p", "quiet", `and ${whole(rows.length - MOST_ROWS)} more`)] : [];
  return [element("table", "", element("thead", "", head), element("tbody", "", ...body)), ...more];
}

function timedTable(title: string, rows: readonly Row[], nameOf = (name: string): Cell => name): HTMLElement[] {
  return table([title, "count", "errors", ...MEASURES], rows, (row) => {
    const [, count = "", errors = "", ...times] = cellsOf(row);
    return [nameOf(row.name), count, element("span", row.errors > 0 ? "error" : "quiet", errors), ...times];
  });
}

function valuesTable(key: string, groups: Groups, actions: Actions): HTMLElement[] {
  return timedTable(key, groups.rows(), (name) => {
    if (name === OTHER || name.endsWith("…")) return name;
    const condition = name === NONE ? `!${JSON.stringify(key)}?` : writeCondition(key, "=", name);
    return button("value", `Only ${condition}`, () => actions.addCondition(condition), name);
  });
}

/** The tables of `logvine stats`, and with a key, the counts of its values. */
export function summary(
  records: readonly LogRecord[],
  key: string | undefined,
  keepsEnds: boolean,
  actions: Actions,
): HTMLElement[] {
  const [statistics, groups, failures] = [new Statistics(keepsEnds), new Groups(key ?? "level"), new Failures()];
  for (const record of records) {
    statistics.add(record);
    groups.add(record);
    failures.add(record);
  }
  const { routes, intervals, unfinished } = statistics.summary();
  const link = (name: string, changes: View): Cell =>
    name === OTHER || name.endsWith("…") ? name : button("value", `Only ${name}`, () => actions.narrow(changes), name);
  return [
    ...valuesTable(key ?? "level", groups, actions),
    ...timedTable("route", routes, (route) => link(route, { route })),
    ...timedTable("interval", intervals, (name) => link(name, { where: [writeCondition("interval.name", "=", name)] })),
    ...table(["unfinished work", "count", "oldest"], unfinished ?? [], ({ kind, name, count, oldest_ms: age }) => [
      `${kind} ${name}`,
      whole(count),
      age === null ? "-" : durationText(age),
    ]),
    ...table(["commonest errors", "count"], failures.rows().slice(0, COMMONEST), (row) => [
      errorLink(row, actions),
      whole(row.count),
    ]),
  ];
}

function errorLink({ error, key }: FailureRow, actions: Actions): HTMLElement {
  return button("value", `Only ${error}`, () => actions.narrow({ error: key }), error);
}

function sparkline(counts: readonly number[]): HTMLElement {
  const most = Math.max(...counts);
  const bars = counts.map((count) => {
    const bar = element("span", count === 0 ? "none" : "");
    bar.style.height = percent(count / most || 0);
    return bar;
  });
  return element("span", "sparkline", ...bars);
}

/** The table of `logvine errors`. A failure that was first seen at `since` or later is marked. */
export function errorsTable(records: readonly LogRecord[], since: number | undefined, actions: Actions): HTMLElement[] {
  const failures = new Failures();
  for (const record of records) failures.add(record);
  const [rows, { period }] = [failures.rows(HISTOGRAM_COLUMNS), failures];
  if (rows.length === 0) return [element("p", "quiet", "Nothing failed.")];
  return table(["error", "count", "first", "last", "over time", "request"], rows, (row) => {
    const { count, first, last, frame, request } = row;
    const mark = since !== undefined && first >= since ? [element("b", "new", "new")] : [];
    const place = frame === undefined ? [] : [element("div", "quiet", `at ${frame}`)];
    const lookUp = (id: string): HTMLElement =>
      button(
        "value",
        `Only the request ${id}`,
        () => actions.narrow({ trace: [id], level: undefined }),
        shortId(id, plain),
      );
    return [
      element("div", "", ...mark, errorLink(row, actions), ...place),
      whole(count),
      clockText(first, period),
      clockText(last, period),
      sparkline(row.histogram),
      request === undefined ? "" : lookUp(request),
    ];
  });
}
