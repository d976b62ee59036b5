import type { JsonValue } from "../../core/event.js";
import { LEVELS, severityOf } from "../../core/levels.js";
import { alternatives } from "../../core/validate.js";
import { readLevel } from "./dialects.js";
import { UsageError } from "./failure.js";
import { reader } from "./fields.js";
import type { LogRecord } from "./record.js";
import { shortcut } from "./shortcut.js";
import { parseMoment, readTime } from "./time.js";

export interface Condition {
  readonly holds: (record: LogRecord) => boolean;
  /** True only of a JSON line of which the condition cannot hold. It is far cheaper than parsing. */
  readonly cannotMatch?: ((line: string) => boolean) | undefined;
}

/** Negative, zero or positive as the value is below, at or above the wanted one; NaN when they do not compare. */
type Comparison = (value: JsonValue | undefined) => number;

// A key that holds an operator is written as a JSON string.
const EXPRESSION = /^\s*("(?:[^"\\]|\\.)*"|.+?)\s*(!=|>=|<=|==?|>|<)\s*(.*)$/s;
const NUMBER = /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i;
const INTEGER = /^-?\d+$/;

const OPERATORS: Readonly<Record<string, (order: number) => boolean>> = {
  ">": (order) => order > 0,
  "<": (order) => order < 0,
  ">=": (order) => order >= 0,
  "<=": (order) => order <= 0,
};

export function parseSeverity(name: string, place: string): number {
  const level = readLevel(name);
  if (level === undefined) throw new UsageError(`unknown level "${name}" in ${place}; use ${alternatives(LEVELS)}`);
  return severityOf(level);
}

function unquoted(text: string): string {
  try {
    return text.startsWith('"') ? JSON.parse(text) : text;
  } catch {
    return text;
  }
}

function equality(wanted: string): Comparison {
  const number = NUMBER.test(wanted) ? Number(wanted) : Number.NaN;
  return (value) => {
    if (typeof value === "string") return value === wanted ? 0 : Number.NaN;
    if (typeof value === "number") return value === number ? 0 : Number.NaN;
    return value !== undefined && JSON.stringify(value) === wanted ? 0 : Number.NaN;
  };
}

function ordering(wanted: string, expression: string): Comparison {
  if (NUMBER.test(wanted)) {
    const number = Number(wanted);
    return (value) => {
      if (typeof value === "number") return value - number;
      if (typeof value !== "string" || !NUMBER.test(value)) return Number.NaN;
      return INTEGER.test(value) && INTEGER.test(wanted)
        ? Number(BigInt(value) - BigInt(wanted))
        : Number(value) - number;
    };
  }
  const time = readTime(wanted);
  if (!Number.isNaN(time)) return (value) => readTime(value) - time;
  throw new UsageError(`--where "${expression}" compares with "${wanted}"; use a number such as 250, or a date`);
}

/** Compiles `key=value`, or the same with `!=`, `>`, `<`, `>=` or `<=`. */
export function parseCondition(expression: string): Condition {
  const match = EXPRESSION.exec(expression);
  if (match === null || /^\s*[=<>!]/.test(expression)) {
    throw new UsageError(
      `cannot read --where "${expression}"; use key=value, or !=, >, <, >= or <=, in quotes so that the shell leaves them alone`,
    );
  }
  const [key, operator, wanted] = match.slice(1).map(unquoted) as [string, string, string];
  const order = OPERATORS[operator];
  const accepts = order ?? ((difference: number): boolean => difference === 0);
  let holds: Condition["holds"];
  let cannotMatch: Condition["cannotMatch"];
  if (key === "level") {
    const severity = parseSeverity(wanted, "--where");
    holds = (record) => accepts(severityOf(record.level) - severity);
  } else if (key === "time") {
    const time = parseMoment(wanted, "--where");
    holds = (record) => accepts(record.time - time);
  } else {
    const read = reader(key);
    const compare = order === undefined ? equality(wanted) : ordering(wanted, expression);
    const fits = (value: JsonValue | undefined): boolean => accepts(compare(value));
    holds = (record) => {
      const value = read(record);
      return fits(value) || (Array.isArray(value) && value.some(fits));
    };
    cannotMatch = shortcut(key, fits);
  }
  return operator === "!=" ? { holds: (record) => !holds(record) } : { holds, cannotMatch };
}

/** The expression that `parseCondition` reads back as this key and this value. */
export function writeCondition(key: string, operator: string, value: JsonValue): string {
  const quoted = (text: string, unsafe: RegExp): string => (unsafe.test(text) ? JSON.stringify(text) : text);
  const text = typeof value === "string" ? quoted(value, /^[\s"=]/) : JSON.stringify(value);
  return `${quoted(key, /^$|[\s"=<>!]/)}${operator}${text}`;
}
