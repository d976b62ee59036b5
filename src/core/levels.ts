import { alternatives, type Check, oneOf } from "./validate.js";

/** How much a record matters, in ascending order. */
export type Level = "trace" | "debug" | "info" | "notice" | "warning" | "error" | "critical";

/** A level's severity is its index here. */
export const LEVELS: readonly Level[] = ["trace", "debug", "info", "notice", "warning", "error", "critical"];

export const INFO = 2;
export const ERROR = 5;
export const OFF = 7;

const THRESHOLDS: readonly string[] = [...LEVELS, "off"];

const SEVERITIES: ReadonlyMap<unknown, number> = new Map([
  ...THRESHOLDS.map((name, severity) => [name, severity] as const),
  ...["verbose", "trace1", "trace2", "trace3", "trace4"].map((name) => [name, 0] as const),
  ["warn", 4],
  ["fatal", 6],
  ["silent", OFF],
]);

export const aLevel: Check = oneOf(LEVELS);

export function severityOf(level: Level): number;
export function severityOf(name: unknown): number | undefined;
export function severityOf(name: unknown): number | undefined {
  return SEVERITIES.get(name) ?? (typeof name === "string" ? SEVERITIES.get(name.trim().toLowerCase()) : undefined);
}

export function unknownLevel(name: unknown, place: string): TypeError {
  const shown = typeof name === "string" ? `"${name.trim()}"` : `of type ${typeof name}`;
  return new TypeError(`logvine: unknown level ${shown} in ${place}; use ${alternatives(THRESHOLDS)}`);
}

export function parseLevel(name: unknown, place: string): number {
  const severity = severityOf(name);
  if (severity === undefined) throw unknownLevel(name, place);
  return severity;
}

export interface LevelRules {
  /** The level of every source that no rule names. */
  readonly global: number | undefined;
  /** The lowest level that any of the rules gives. */
  readonly lowest: number;
  forSource(source: string): number | undefined;
}
