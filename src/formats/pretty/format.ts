import type { LogEvent, LogFormat } from "../../core/event.js";
import type { Level } from "../../core/levels.js";
import { escapeControls } from "../../core/text.js";
import { aBoolean, checkOptions } from "../../core/validate.js";
import { originOf } from "../fields.js";
import { type FieldOrigins, seeingRecords } from "../record-format.js";
import { drawFields } from "./fields.js";
import { BELOW, colored, DIM, flow, GREEN, type Look, plain } from "./look.js";
import { relative } from "./stack.js";
import { behindGutter, splitMessage } from "./text.js";
import { errorRows } from "./values.js";
import { idText, LAPSE, lapseText, RESPONSE, responseText, shortId, TIMING, timingText, toldOf } from "./work.js";

export interface PrettyFormatOptions {
  /** Default: on when the handler writes to a terminal, subject to `NO_COLOR` and `FORCE_COLOR`. */
  color?: boolean | undefined;
  /** Shows every field, and every frame of a stack with its whole path. */
  verbose?: boolean | undefined;
}

const LEVEL_LOOKS: Readonly<Record<Level, readonly [style: string, name: string, gap: string]>> = {
  trace: [DIM, "TRACE", "    "],
  debug: ["34", "DEBUG", "    "],
  info: [GREEN, "INFO", "     "],
  notice: ["1;36", "NOTICE", "   "],
  warning: ["1;33", "WARNING", "  "],
  error: ["1;31", "ERROR", "    "],
  critical: ["1;97;41", "CRITICAL", " "],
};

let lastSecond = Number.NaN;
let lastClock = "";

/** Working out local time is slow, and records come many to a second. */
function clock(time: number): string {
  const second = Math.floor(time / 1000);
  if (second !== lastSecond) {
    const date = new Date(time);
    lastClock = [date.getHours(), date.getMinutes(), date.getSeconds()]
      .map((part) => String(part).padStart(2, "0"))
      .join(":");
    lastSecond = second;
  }
  return `${lastClock}.${String(Math.floor(time - second * 1000)).padStart(3, "0")}`;
}

function draw(event: LogEvent, record: FieldOrigins | undefined, look: Look): string {
  const { level, message, metadata, error, location } = event;
  const { paint } = look;
  const told = toldOf(event);
  const [style, name, gap] = LEVEL_LOOKS[level];
  let row = `${paint(DIM, clock(event.time))} ${paint(style, name)}${gap}`;
  const id = idText(metadata["request.id"]) ?? idText(metadata.trace_id);
  if (id !== undefined) row += `${shortId(id, paint)} `;
  const origin = originOf(event);
  if (origin !== undefined) row += `${paint(DIM, `[${escapeControls(origin)}]`)} `;

  let [title, rest] = splitMessage(message);
  // An error that is logged alone lends its message, and shows all of it below.
  if (message === error?.message) [title, rest] = [title || escapeControls(String(error.type)), []];
  row += told & RESPONSE ? responseText(event, paint) : title;
  if (told & LAPSE) row += lapseText(event, paint);
  if (told & TIMING) row += timingText(event, paint);

  const { pairs, below } = drawFields(event, record, told, look);
  if (location !== undefined) {
    const place = escapeControls(`(${location.file}:${location.line})`);
    pairs.push(paint(DIM, look.verbose ? place : relative(place)));
  }
  if (pairs.length > 0) row = flow(`${row} `, pairs, BELOW, look.columns);
  if (rest.length > 0) row += behindGutter(rest, BELOW, paint);
  return error === undefined ? row + below : row + below + BELOW + errorRows(error, BELOW, look);
}

/**
 * For people, and free to change between releases: one row for an ordinary record, with large values, text of
 * several lines and errors indented below it.
 */
export function prettyFormat(options: PrettyFormatOptions = {}): LogFormat {
  checkOptions("prettyFormat()", options, { color: aBoolean, verbose: aBoolean });
  const { color, verbose = false } = options;
  return seeingRecords((event, context, record) => {
    const paint = (color ?? context?.color) ? colored : plain;
    return draw(event, record, { paint, verbose, columns: context?.columns || Number.POSITIVE_INFINITY });
  });
}
