import type { JsonValue } from "../../core/event.js";
import { LEVELS, type Level, severityOf } from "../../core/levels.js";
import { alternatives } from "../../core/validate.js";
import { readLevel } from "./dialects.js";
import { UsageError } from "./failure.js";
import { reader } from "./fields.js";
import type { LogRecord } from "./record.js";
import { inverseShortcut, type Shortcut, shortcut } from "./shortcut.js";
import { parseMoment, readTime } from "./time.js";

export interface Condition {
  readonly holds: (record: LogRecord) => boolean;
  /** True only of a JSON line of which the condition cannot hold. It is far cheaper than parsing. */
  readonly cannotMatch?: Shortcut | undefined;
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

export function levelCondition(name: string, place: string, accepts: (order: number) => boolean): Condition {
  const level = readLevel(name);
  if (level === undefined) throw new UsageError(`unknown level "${name}" in ${place}; use ${alternatives(LEVELS)}`);
  const fits = (other: Level | undefined): boolean =>
    other !== undefined && accepts(severityOf(other) - severityOf(level));
  // A line with no level counts as info.
  const cannotMatch = fits("info") ? undefined : shortcut("level", (value) => fits(readLevel(value)));
  return { holds: (record) => fits(record.level), cannotMatch };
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
    ({ holds, cannotMatch } = levelCondition(wanted, "--where", accepts));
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
    cannotMatch = (operator === "!=" ? inverseShortcut : shortcut)(key, fits);
  }
  if (operator !== "!=") return { holds, cannotMatch };
  return { holds: (record) => !holds(record), cannotMatch: key === "level" ? undefined : cannotMatch };
}

/** The expression that `parseCondition` reads back as this key and this value. */
export function writeCondition(key: string, operator: string, value: JsonValue): string {
  const quoted = (text: string, unsafe: RegExp): string => (unsafe.test(text) ? JSON.stringify(text) : text);
  const text = typeof value === "string" ? quoted(value, /^[\s"=]/) : JSON.stringify(value);
  return `${quoted(key, /^$|[\s"=<>!]/)}${operator}${text}`;
}
