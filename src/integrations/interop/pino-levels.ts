import { LEVELS, type Level, OFF, severityOf } from "../../core/levels.js";
import { PINO_NUMBERS } from "../../formats/json/pino-parts.js";

export const PINO_LEVELS: Readonly<Record<Level, "trace" | "debug" | "info" | "warn" | "error" | "fatal">> = {
  trace: "trace",
  debug: "debug",
  info: "info",
  notice: "info",
  warning: "warn",
  error: "error",
  critical: "fatal",
};

export type LevelValues = Readonly<Record<string, number>>;

export const PINO_VALUES: LevelValues = { trace: 10, debug: 20, info: 30, warn: 40, error: 50, fatal: 60 };

/** The nearest of logvine's levels at or below one of pino's numbers. */
export function severityOfValue(value: number): number {
  if (value === Number.POSITIVE_INFINITY) return OFF;
  if (value === 35) return severityOf("notice");
  const highest = Math.max(10, ...Object.values(PINO_VALUES).filter((known) => known <= value));
  return PINO_NUMBERS.indexOf(highest);
}

/** The name and number of a level given by either, or by one of logvine's names. Undefined if there is none. */
export function findLevel(level: unknown, values: LevelValues): readonly [label: string, value: number] | undefined {
  const known = Object.entries(values).find(([label, value]) => label === level || value === level);
  const severity = level === Number.POSITIVE_INFINITY ? OFF : severityOf(level);
  if (known !== undefined || severity === undefined) return known;
  if (severity === OFF) return ["silent", Number.POSITIVE_INFINITY];
  const name = LEVELS[severity] as Level;
  // logvine's notice lies between pino's info and warn.
  return name === "notice" ? [name, 35] : [PINO_LEVELS[name], PINO_VALUES[PINO_LEVELS[name]] as number];
}
