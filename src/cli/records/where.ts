import type { JsonValue } from "../../core/event.js";
import { LEVELS, type Level, severityOf } from "../../core/levels.js";
import { alternatives } from "../../core/validate.js";
import { plainText } from "../../formats/fields.js";
import { UsageError } from "./failure.js";
import { reader } from "./fields.js";
import { typedLevel } from "./level-names.js";
import type { LogRecord } from "./record.js";
import { inverseShortcut, levelShortcut, type Shortcut, shortcut } from "./shortcut.js";
import { parseMoment, readTime } from "./time.js";

export interface Condition {
  readonly holds: (record: LogRecord) => boolean;
  /** True only of a JSON line of which the condition cannot hold. It is far cheaper than parsing. */
  readonly cannotMatch?: Shortcut | undefined;
  /** Whether it judges the level, so that a record with none may be judged wrongly. */
  readonly byLevel?: boolean | undefined;
}

/** Negative, zero or positive as the value is below, at or above the wanted one; NaN when they do not compare. */
type Comparison = (value: JsonValue | undefined) => number;

// A key that holds an operator is written as a JSON string.
const EXPRESSION = /^("(?:[^"\\]|\\.)*"\s*|.[^=<>]*?)(!=|>=|<=|==?|>|<)(.*)$/s;
// The forms with none of those operators. A text that holds one is written as a JSON string.
const CONTAINS = /^("(?:[^"\\]|\\.)*"\s*|[^=<>"][^=<>"~]*?)(!?)~(\s*"(?:[^"\\]|\\.)*"|[^=<>]*)$/s;
const EXISTS = /^(!?)(\s*"(?:[^"\\]|\\.)*"|[^=<>"]+)\?\s*$/s;
const ONE_OF = /^("(?:[^"\\]|\\.)*"|[^=<>"\s]+)\s+(not\s+)?in\s((?:"(?:[^"\\]|\\.)*"|[^=<>"])+)$/s;
const ITEM = /"(?:[^"\\]|\\.)*"|[^,\s](?:[^,]*[^,\s])?/g;
const NUMBER = /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i;
const INTEGER = /^-?\d+$/;

const OPERATORS: Readonly<Record<string, (order: number) => boolean>> = {
  ">": (order) => order > 0,
  "<": (order) => order < 0,
  ">=": (order) => order >= 0,
  "<=": (order) => order <= 0,
};

export function levelCondition(name: string, place: string, accepts: (order: number) => boolean): Condition {
  const level = typedLevel(name);
  if (level === undefined) throw new UsageError(`unknown level "${name}" in ${place}; use ${alternatives(LEVELS)}`);
  const fits = (other: Level): boolean => accepts(severityOf(other) - severityOf(level));
  return { holds: (record) => fits(record.level), cannotMatch: levelShortcut(fits), byLevel: true };
}

function unquoted(given: string): string {
  const text = given.trimStart();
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

function valueCondition(key: string, fits: (value: JsonValue | undefined) => boolean): Condition {
  const read = reader(key);
  const holds = (record: LogRecord): boolean => {
    const value = read(record);
    return fits(value) || (Array.isArray(value) && value.some(fits));
  };
  return { holds, cannotMatch: shortcut(key, fits) };
}

function negated({ holds, byLevel }: Condition, cannotMatch?: Shortcut): Condition {
  return { holds: (record) => !holds(record), cannotMatch, byLevel };
}

function comparison(key: string, operator: string, wanted: string, expression: string): Condition {
  const order = OPERATORS[operator];
  const accepts = order ?? ((difference: number): boolean => difference === 0);
  if (key === "level") return levelCondition(wanted, "--where", accepts);
  if (key === "time") {
    const time = parseMoment(wanted, "--where");
    return { holds: (record) => accepts(record.time - time) };
  }
  const compare = order === undefined ? equality(wanted) : ordering(wanted, expression);
  return valueCondition(key, (value) => accepts(compare(value)));
}

function contains(key: string, text: string): Condition {
  const wanted = text.toLowerCase();
  const { holds, cannotMatch } = valueCondition(
    key,
    (value) => value !== undefined && plainText(value).toLowerCase().includes(wanted),
  );
  return key === "level" ? { holds, byLevel: true } : { holds, cannotMatch };
}

function oneOf(key: string, items: string, expression: string): Condition {
  const conditions = (items.match(ITEM) ?? []).map((item) => comparison(key, "=", unquoted(item), expression));
  return {
    holds: (record) => conditions.some(({ holds }) => holds(record)),
    cannotMatch: (line) => conditions.every(({ cannotMatch }) => cannotMatch?.(line)),
    byLevel: key === "level",
  };
}

/** `key~text`, `key?` and `key in a,b`, each with its opposite. */
function parseWordy(expression: string): Condition | undefined {
  const unless = (not: string | undefined, condition: Condition): Condition => (not ? negated(condition) : condition);
  const [, listed, notIn, items] = ONE_OF.exec(expression) ?? [];
  if (listed !== undefined) return unless(notIn, oneOf(unquoted(listed), items as string, expression));
  const [, searched, notContains, text] = CONTAINS.exec(expression) ?? [];
  if (searched !== undefined)
    return unless(notContains, contains(unquoted(searched.trimEnd()), unquoted(text as string)));
  const [, missing, sought] = EXISTS.exec(expression) ?? [];
  if (sought === undefined) return undefined;
  const read = reader(unquoted(sought));
  return unless(missing, { holds: (record) => read(record) !== undefined });
}

/** Compiles one `--where`. */
export function parseCondition(expression: string): Condition {
  const wordy = parseWordy(expression.trimStart());
  if (wordy !== undefined) return wordy;
  const match = EXPRESSION.exec(expression.trimStart());
  if (match === null || /^\s*[=<>!]/.test(expression)) {
    throw new UsageError(
      `cannot read --where "${expression}"; use key=value, or !=, >, <, >=, <=, key~text, key? or "key in a,b", in quotes so that the shell leaves them alone`,
    );
  }
  const [, name = "", operator = "", text = ""] = match;
  const [key, wanted] = [unquoted(name.trimEnd()), unquoted(text)];
  const condition = comparison(key, operator, wanted, expression);
  if (operator !== "!=") return condition;
  const equal = equality(wanted);
  const plain = key !== "level" && key !== "time";
  return negated(condition, plain ? inverseShortcut(key, (value) => equal(value) === 0) : undefined);
}

/** The expression that `parseCondition` reads back as this key and this value. */
export function writeCondition(key: string, operator: string, value: JsonValue): string {
  const quoted = (text: string, unsafe: RegExp): string => (unsafe.test(text) ? JSON.stringify(text) : text);
  const text = typeof value === "string" ? quoted(value, /^[\s"=]/) : JSON.stringify(value);
  return `${quoted(key, /^$|[\s"=<>!]/)}${operator}${text}`;
}
