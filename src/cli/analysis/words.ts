import { ownCopy } from "../../core/text.js";

export function whole(count: number): string {
  return String(count).replace(/\B(?=(?:\d{3}){1,6}$)/g, ",");
}

/** "1 record", "1,200 records" */
export function counted(count: number, one: string, many = `${one}s`): string {
  return `${whole(count)} ${count === 1 ? one : many}`;
}

/** About three digits and a unit. */
export function durationText(milliseconds: number): string {
  const digits = (value: number): string => value.toFixed(value < 9.995 ? 2 : value < 99.95 ? 1 : 0);
  if (milliseconds < 999.5) return `${digits(milliseconds)} ms`;
  if (milliseconds < 120_000) return `${digits(milliseconds / 1000)} s`;
  return milliseconds < 7_200_000 ? `${digits(milliseconds / 60_000)} min` : `${digits(milliseconds / 3_600_000)} h`;
}

/** At most `length` characters, the last of them an ellipsis when some were cut. It keeps no hold on the rest. */
export function shortened(text: string, length: number): string {
  return text.length <= length ? text : ownCopy(`${text.slice(0, length - 1).replace(/[\ud800-\udbff]$/, "")}…`);
}
