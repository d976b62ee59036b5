import type { LogEvent, LogFormat } from "../core/event.js";
import { LEVELS, type Level } from "../core/levels.js";
import { escapeControls } from "../core/text.js";
import { isoTime } from "../core/time.js";
import { checkOptions, isObject } from "../core/validate.js";
import { flatFields, originOf } from "./fields.js";
import { inline } from "./inline.js";
import { ownFormat } from "./record-format.js";

export interface TextFormatOptions {
  /** `iso` (UTC, the default), `local` (with its offset), `epoch` (milliseconds), a function, or `false` for none. */
  time?: "iso" | "local" | "epoch" | false | ((time: number) => string) | undefined;
  /** What stands for each level: its `name` (the default), an `emoji`, or your own prefixes. */
  levels?: "name" | "emoji" | Readonly<Partial<Record<Level, string>>> | undefined;
}

export const EMOJI: readonly string[] = ["🔬", "🐛", "💬", "📣", "🟡", "🔴", "💥"];

function localTime(time: number): string {
  const offset = -new Date(time).getTimezoneOffset();
  const zone = new Date(Math.abs(offset) * 60_000).toISOString().slice(11, 16);
  return `${new Date(time + offset * 60_000).toISOString().slice(0, -1)}${offset < 0 ? "-" : "+"}${zone}`;
}

const TIMES = { iso: isoTime, local: localTime, epoch: String };

/** All of a record after its time and level, on one line. */
export function textBody(event: LogEvent): string {
  const origin = originOf(event);
  const start = escapeControls(origin === undefined ? event.message : `[${origin}] ${event.message}`);
  return [start, ...flatFields(event).map(([name, value]) => `${inline(name)}=${inline(value)}`)].join(" ");
}

/** One plain line for each record, stacks included, with no colour. */
export function textFormat(options: TextFormatOptions = {}): LogFormat {
  const isPrefixes = (value: unknown): boolean =>
    isObject(value) &&
    Object.entries(value).every(([level, text]) => LEVELS.includes(level as Level) && typeof text === "string");
  checkOptions("textFormat()", options, {
    time: [
      (value) => value === false || typeof value === "function" || Object.hasOwn(TIMES, value as string),
      "iso, local, epoch, false or a function",
    ],
    levels: [(value) => value === "name" || value === "emoji" || isPrefixes(value), "name, emoji or prefixes by level"],
  });
  const { time = "iso", levels } = options;
  const stamp = typeof time === "string" ? TIMES[time] : time || undefined;
  const prefixOf = (level: Level): string =>
    (levels === "emoji" ? EMOJI[LEVELS.indexOf(level)] : isObject(levels) ? levels[level] : undefined) ??
    level.toUpperCase();
  const format: LogFormat = (event) =>
    [stamp?.(event.time), prefixOf(event.level), textBody(event)].filter(Boolean).join(" ");
  return typeof time === "function" ? format : ownFormat(format);
}
