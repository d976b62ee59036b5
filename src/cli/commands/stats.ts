import { escapeControls, toJsonText } from "../../core/text.js";
import { Failures } from "../analysis/failures.js";
import {
  COMMONEST,
  cellsOf,
  Groups,
  MEASURES,
  MOST_NAMES,
  OTHER,
  type Row,
  Statistics,
  type Summary,
} from "../analysis/statistics.js";
import { MOST_OPEN, type UnfinishedRow } from "../analysis/unfinished.js";
import { counted, durationText, whole } from "../analysis/words.js";
import { Reading } from "../input/reading.js";
import type { LogRecord } from "../records/record.js";
import { localText } from "../records/time.js";
import { BOLD, DIM, paint, RED, write, YELLOW } from "../terminal/output.js";
import { notify } from "../terminal/status.js";
import { padded, widthOf } from "../terminal/width.js";
import type { Job } from "./command.js";
import { FORGOT_ERRORS } from "./errors.js";

const ERRORS_COLUMN = 2;

/** The tables share their column widths, so that they read as one. */
function tables(titled: Readonly<Record<string, Row[]>>): string[] {
  const grids = Object.entries(titled)
    .filter(([, rows]) => rows.length > 0)
    .map(([title, rows]) => [[title, "count", "errors", ...MEASURES], ...rows.map(cellsOf)])
    .map((grid) => grid.map((cells) => cells.map(escapeControls)));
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

/** A heading, then a count and a text in each row. Nothing for no rows. */
function list(heading: string, style: string, rows: readonly (readonly [count: number, text: string])[]): string[] {
  if (rows[0] === undefined) return [];
  const width = whole(rows[0][0]).length;
  const lines = rows.map(([count, text]) => `${paint(style, whole(count).padStart(width))}  ${escapeControls(text)}`);
  return [[paint(BOLD, heading), ...lines].join("\n")];
}

function unfinishedText({ kind, name, oldest_ms: age }: UnfinishedRow): string {
  return `${kind} ${name}${age === null ? "" : `, open for up to ${durationText(age)}`}`;
}

export async function stats({ files, filter, flags }: Job): Promise<void> {
  const statistics = new Statistics(filter.keepsEnds);
  const groups = flags.by === undefined ? undefined : new Groups(flags.by);
  const failures = flags.json ? undefined : new Failures();
  for await (const records of new Reading(files, { filter, text: false, progress: true }).toEnd()) {
    for (const record of records as LogRecord[]) {
      statistics.add(record);
      groups?.add(record);
      failures?.add(record);
    }
  }
  const summary = statistics.summary();
  const commonest = failures?.rows().slice(0, COMMONEST) ?? [];
  if (groups !== undefined) summary.groups = groups.rows();
  for (const kind of ["routes", "intervals", "groups"] as const) {
    if ((summary[kind]?.length ?? 0) > MOST_NAMES) {
      notify(`${kind} beyond the first ${whole(MOST_NAMES)}, from the commonest down, are counted as ${OTHER}`);
    }
  }
  if (failures?.forgot ?? statistics.forgotErrors) notify(FORGOT_ERRORS);
  if (statistics.unfinished?.overflowed) {
    notify(
      `more than ${whole(MOST_OPEN)} requests and intervals were open at once; the counts of unfinished work may be low`,
    );
  }
  if (flags.json) return write(`${toJsonText(summary)}\n`);
  const titled = summary.groups
    ? { [flags.by as string]: summary.groups }
    : { route: summary.routes, interval: summary.intervals };
  const parts = [
    overview(summary),
    ...tables(titled),
    ...list("unfinished work", YELLOW, summary.unfinished?.map((row) => [row.count, unfinishedText(row)]) ?? []),
    ...list(
      "commonest errors",
      RED,
      commonest.map(({ count, error }) => [count, error]),
    ),
  ];
  await write(`${parts.join("\n\n")}\n`);
}
