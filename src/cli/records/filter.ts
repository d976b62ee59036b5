import { reasonOf, UsageError } from "./failure.js";
import { traceIdOf } from "./fields.js";
import type { Entry, LogRecord } from "./record.js";
import { shortcut } from "./shortcut.js";
import { parseMoment } from "./time.js";
import { type Condition, levelCondition, parseCondition } from "./where.js";

/** The filter flags as typed. The report page keeps the same in its URL. */
export interface FilterOptions {
  level?: string | undefined;
  source?: string[] | undefined;
  trace?: string[] | undefined;
  where?: string[] | undefined;
  grep?: string[] | undefined;
  since?: string | undefined;
  until?: string | undefined;
}

export interface Filter {
  /** False when everything passes. */
  readonly active: boolean;
  readonly windowed: boolean;
  readonly accepts: (entry: Entry) => boolean;
  /** See `Condition`. */
  readonly cannotMatch?: ((line: string) => boolean) | undefined;
}

function parsePattern(text: string): RegExp {
  try {
    return new RegExp(text, "i");
  } catch (thrown) {
    const reason = reasonOf(thrown).split(": ").at(-1)?.toLowerCase();
    throw new UsageError(`--grep "${text}" is not a regular expression (${reason}); put \\ before a literal ( [ * + ?`);
  }
}

/** The line may spell a text with escapes, and `^` should find the start of a value. */
function inAnyText(value: unknown, pattern: RegExp): boolean {
  if (typeof value === "string") return pattern.test(value);
  return typeof value === "object" && value !== null && Object.values(value).some((item) => inAnyText(item, pattern));
}

function isFrom({ source, label }: LogRecord, name: string): boolean {
  return label === name || source === name || source?.startsWith(`${name}.`) === true;
}

function traceCondition(ids: readonly string[]): Condition {
  const starts = ids.map((id) => id.toLowerCase());
  const fits = (id: unknown): boolean =>
    starts.some((start) =>
      String(id ?? "")
        .toLowerCase()
        .startsWith(start),
    );
  return { holds: (record) => fits(traceIdOf(record)), cannotMatch: shortcut("trace_id", fits) };
}

export function compileFilter(options: FilterOptions): Filter {
  const { level, source = [], trace = [], where = [], grep = [] } = options;
  const since = options.since === undefined ? Number.NEGATIVE_INFINITY : parseMoment(options.since, "--since");
  const until = options.until === undefined ? Number.POSITIVE_INFINITY : parseMoment(options.until, "--until");
  if (since > until) throw new UsageError(`--since ${options.since} is later than --until ${options.until}`);
  const windowed = options.since !== undefined || options.until !== undefined;
  const patterns = grep.map(parsePattern);
  const conditions = where.map(parseCondition);
  if (trace.length > 0) conditions.push(traceCondition(trace));
  if (level !== undefined) conditions.push(levelCondition(level, "--level", (order) => order >= 0));
  if (source.length > 0) conditions.push({ holds: (record) => source.some((name) => isFrom(record, name)) });
  const tests = conditions.map(({ holds }) => holds);

  return {
    active: windowed || tests.length > 0 || patterns.length > 0,
    windowed,
    // In a window, a line with no time of its own needs that of the line before it.
    cannotMatch: windowed ? undefined : conditions.find(({ cannotMatch }) => cannotMatch)?.cannotMatch,
    accepts(entry: Entry): boolean {
      const { position } = entry;
      if (windowed && !(Number.isFinite(position) && position >= since && position <= until)) return false;
      for (const test of tests) if (entry.data === undefined || !test(entry)) return false;
      for (const pattern of patterns) if (!pattern.test(entry.line) && !inAnyText(entry.data, pattern)) return false;
      return true;
    },
  };
}
