import type { LogEvent } from "../../core/event.js";
import { escapeControls } from "../../core/text.js";
import { prettyFormat } from "../../formats/pretty/format.js";
import { durationText, shortened } from "../analysis/words.js";
import { durationOf, endsRequest, responseTitle } from "../analysis/work.js";
import { type Entry, type LogRecord, originOf } from "../records/record.js";
import { localDate } from "../records/time.js";
import { abridged, MOST_ROWS } from "./abridge.js";
import { color, DIM, paint } from "./output.js";
import { padded, widthOf } from "./width.js";

/** Gives the text for a batch, with its last line end. */
export type Printer = (entries: readonly Entry[]) => string;

const LONGEST_ORIGIN = 48;

function runsBackwards(entries: readonly Entry[]): boolean {
  const times = entries.map(({ position }) => position).filter(Number.isFinite);
  return times.length > 1 && localDate(times.at(-1) as number) < localDate(times[0] as number);
}

/** A line shows only the time of day, so each change of day gets a heading. */
function dayHeadings(): (time: number, headsFirst: () => boolean) => string {
  let [start, end] = [Number.NaN, Number.NaN];
  return (time, headsFirst) => {
    if (Number.isNaN(time) || (time >= start && time < end)) return "";
    const wanted = !Number.isNaN(end) || headsFirst();
    [start, end] = [new Date(time).setHours(0, 0, 0, 0), new Date(time).setHours(24, 0, 0, 0)];
    return wanted ? `${paint(DIM, `── ${localDate(time)} ──`)}\n` : "";
  };
}

/** A host's record of a request has no message, or not all that the format needs to tell of the response. */
function titled(record: LogRecord): LogRecord {
  const { message, data } = record;
  const untold =
    message === "" ||
    (record.envelope !== undefined &&
      message === "request completed" &&
      data.outcome !== undefined &&
      data.duration_ms === undefined);
  const title = untold && endsRequest(record) ? responseTitle(record) : undefined;
  if (title === undefined) return record;
  const duration = durationOf(record);
  return {
    ...record,
    metadata: record.metadata,
    message: duration === undefined ? title : `${title} ${durationText(duration)}`,
  };
}

export function prettyPrinter(terminal: boolean, verbose: boolean): Printer {
  const pretty = prettyFormat({ verbose });
  const headingAt = dayHeadings();
  const nameOf = (origin: string): string => escapeControls(shortened(origin, LONGEST_ORIGIN));
  let width = 0;
  const format = (event: LogEvent): string =>
    pretty(event, { color, columns: process.stdout.columns && process.stdout.columns - (width && width + 3) });
  const body = (given: Entry): string => {
    if (given.data === undefined) return escapeControls(given.line);
    const entry = titled(given.line.length > MOST_ROWS ? abridged(given) : given);
    if (!Number.isNaN(entry.time)) return format(entry);
    return format({ ...entry, metadata: entry.metadata, time: 0 }).replace(/[\d:]{8}\.000/, "--:--:--.---");
  };
  return (entries) => {
    for (const origin of new Set(entries.map(originOf))) width = Math.max(width, widthOf(nameOf(origin ?? "")));
    // A pipe is spared the first heading, unless the newest day comes first and a reader could not work it out.
    const headsFirst = (): boolean => terminal || runsBackwards(entries);
    let text = "";
    for (const entry of entries) {
      if (entry.afterGap) text += `${paint(DIM, "--")}\n`;
      if (entry.data !== undefined) text += headingAt(entry.time, headsFirst);
      const margin = width > 0 ? `${paint(DIM, `${padded(nameOf(originOf(entry) ?? ""), width)} |`)} ` : "";
      text += margin === "" ? `${body(entry)}\n` : `${body(entry).replace(/^/gm, () => margin)}\n`;
    }
    return text;
  };
}

/** JSON allows some control characters raw. On a terminal they become escapes, which mean the same. */
export function jsonPrinter(terminal: boolean): Printer {
  return (entries) => {
    let text = "";
    for (const { line, data } of entries) text += `${terminal || data === undefined ? escapeControls(line) : line}\n`;
    return text;
  };
}
