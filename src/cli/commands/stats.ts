import { escapeControls, toJsonText } from "../../core/text.js";
import { MOST_NAMES, OTHER, type Row, Statistics, type Summary } from "../analysis/statistics.js";
import { counted, durationText, whole } from "../analysis/words.js";
import { Reading } from "../input/reading.js";
import type { LogRecord } from "../records/record.js";
import { localText } from "../records/time.js";
import { BOLD, DIM, paint, RED, write } from "../terminal/output.js";
import { notify } from "../terminal/status.js";
import { padded, widthOf } from "../terminal/width.js";
import type { Job } from "./command.js";

const MEASURES = ["min", "mean", "p50", "p95", "p99", "max"] as const;
const ERRORS_COLUMN = 2;

function cellsOf({ name, count, errors, duration_ms: durations }: Row): string[] {
  const times = MEASURES.map((measure) => (durations === null ? "-" : durationText(durations[measure])));
  return [escapeControls(name), whole(count), whole(errors), ...times];
}

/** The tables share their column widths, so that they read as one. */
function tables({ routes, intervals }: Summary): string[] {
  const grids = Object.entries({ route: routes, interval: intervals })
    .filter(([, rows]) => rows.length > 0)
    .map(([title, rows]) => [[title, "count", "errors", ...MEASURES], ...rows.map(cellsOf)]);
  const all = grids.flat();
  const widths = (all[0] ?? []).map((_, column) => Math.max(...all.map((cells) => widthOf(cells[column] as string))));
  const line = (cells: string[], row: number): string => {
    const texts = cells.map((cell, column) => {
      const width = widths[column] as number;
      const text = column === 0 ? padded(cell, width) : cell.padStart(width);
      return row > 0 && column === ERRORS_COLUMN ? paint(cell === "0" ? DIM : RED, text) : text;
    });
    return row === 0 ? paint(BOLD, texts.join("  ")) : texts.join("  ");
  };
  return grids.map((grid) => grid.map(line).join("\n"));
}

function overview({ records, first, last, levels }: Summary): string {
  const moment = (iso: string): string => localText(Date.parse(iso)).slice(0, -4);
  const period = first === null || last === null ? "" : `, ${moment(first)} to ${moment(last)}`;
  const counts = Object.entries(levels).flatMap(([level, count]) => (count > 0 ? [`${whole(count)} ${level}`] : []));
  return `${counted(records, "record")}${period}${counts.length > 0 ? `\n${paint(DIM, counts.join(", "))}` : ""}`;
}

function commonest({ errors }: Summary): string[] {
  if (errors[0] === undefined) return [];
  const width = whole(errors[0].count).length;
  const lines = errors.map(
    ({ count, error }) => `${paint(RED, whole(count).padStart(width))}  ${escapeControls(error)}`,
  );
  return [[paint(BOLD, "commonest errors"), ...lines].join("\n")];
}

export async function stats({ files, filter, flags }: Job): Promise<void> {
  const statistics = new Statistics();
  for await (const records of new Reading(files, { filter, text: false, progress: true }).toEnd()) {
    for (const record of records) statistics.add(record as LogRecord);
  }
  const summary = statistics.summary();
  for (const kind of ["routes", "intervals"] as const) {
    if (summary[kind].length > MOST_NAMES)
      notify(`${kind} beyond the first ${whole(MOST_NAMES)} are counted as ${OTHER}`);
  }
  if (statistics.forgotErrors)
    notify("there were too many different errors to count them all; their counts may be low");
  const text = flags.json
    ? toJsonText(summary)
    : [overview(summary), ...tables(summary), ...commonest(summary)].join("\n\n");
  await write(`${text}\n`);
}
