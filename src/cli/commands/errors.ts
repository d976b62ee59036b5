import { escapeControls, toJsonText } from "../../core/text.js";
import { type FailureRow, Failures, type Period } from "../analysis/failures.js";
import { counted, whole } from "../analysis/words.js";
import { Reading } from "../input/reading.js";
import type { LogRecord } from "../records/record.js";
import { clockText, isoText, localText, parseMoment } from "../records/time.js";
import { BOLD, DIM, paint, RED, write, YELLOW } from "../terminal/output.js";
import { notify } from "../terminal/status.js";
import type { Job } from "./command.js";

const BARS = "▁▂▃▄▅▆▇█";
const COLUMNS = 16;

export const FORGOT_ERRORS = "there were too many different errors to count them all; their counts may be low";

function sparkline(counts: readonly number[]): string {
  const most = Math.max(...counts);
  return counts
    .map((count) => (count === 0 ? paint(DIM, "·") : BARS[Math.ceil((count / most) * BARS.length) - 1]))
    .join("");
}

/** The texts come last, so that the rest stays in columns however long they are. */
function table(rows: readonly FailureRow[], period: Period, isNew: (row: FailureRow) => boolean): string[] {
  const countWidth = Math.max("count".length, whole(rows[0]?.count ?? 0).length);
  const timeWidth = Math.max("first".length, clockText(period[0], period).length);
  const columns = (count: string, first: string, last: string): string =>
    `${count.padStart(countWidth)}  ${first.padEnd(timeWidth)}  ${last.padEnd(timeWidth)}  `;
  const indent = " ".repeat(columns("", "", "").length + COLUMNS + 2);
  return [
    paint(BOLD, `${columns("count", "first", "last")}${"over time".padEnd(COLUMNS)}  error`),
    ...rows.flatMap((row) => {
      const { count, first, last, histogram, error, frame, request } = row;
      const figures = columns(whole(count), clockText(first, period), clockText(last, period)) + sparkline(histogram);
      const notes = [frame && `at ${frame}`, request && `--trace ${request}`].filter(Boolean).join("  ");
      const line = `${figures}  ${isNew(row) ? `${paint(`${BOLD};${YELLOW}`, "NEW")} ` : ""}${paint(RED, escapeControls(error))}`;
      return notes === "" ? [line] : [line, indent + paint(DIM, escapeControls(notes))];
    }),
  ];
}

export async function errors({ files, filter, flags }: Job): Promise<void> {
  const typed = flags["new-since"];
  const since = typed === undefined ? undefined : parseMoment(typed, "--new-since");
  const failures = new Failures();
  for await (const records of new Reading(files, { filter, text: false, progress: true }).toEnd()) {
    for (const record of records as LogRecord[]) failures.add(record);
  }
  const [rows, { period }] = [failures.rows(COLUMNS), failures];
  const [from, to] = period;
  const isNew = ({ first }: FailureRow): boolean => since !== undefined && first >= since;
  if (failures.forgot) notify(FORGOT_ERRORS);
  if (since !== undefined && rows.length > 0 && from <= to && (since <= from || since > to)) {
    const consequence =
      since > to ? "after the last record, so no error is" : "not after the first record, so every error is";
    notify(`--new-since is ${localText(since).slice(0, -4)}, which is ${consequence} new`);
  }
  if (flags.json) {
    const listed = rows.map((row) => {
      const { error, count, first, last, request = null } = row;
      return {
        error,
        count,
        first: isoText(first),
        last: isoText(last),
        request,
        ...(since !== undefined && { new: isNew(row) }),
      };
    });
    return write(`${toJsonText({ errors: listed })}\n`);
  }
  const total = counted(
    rows.reduce((sum, { count }) => sum + count, 0),
    "failure",
  );
  const kinds = rows.length === 0 ? "" : ` of ${counted(rows.length, "kind")}`;
  const fresh = since === undefined ? "" : ` (${whole(rows.filter(isNew).length)} new)`;
  const when = from <= to ? `, ${localText(from).slice(0, -4)} to ${localText(to).slice(0, -4)}` : "";
  await write(
    `${[total + kinds + fresh + when, ...(rows.length === 0 ? [] : ["", ...table(rows, period, isNew)])].join("\n")}\n`,
  );
}
