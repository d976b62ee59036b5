import { coversSource } from "../../core/level-rules.js";
import { reasonOf, UsageError } from "./failure.js";
import { requestIdOf, traceIdOf } from "./fields.js";
import type { Entry } from "./record.js";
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
  readonly byLevel: boolean;
  /** Whether work that has a record among those that pass has its end there too, if it ended in the window. */
  readonly keepsEnds: boolean;
  readonly accepts: (entry: Entry) => boolean;
  /** The patterns of `--grep`, and the verdict of all else. */
  readonly searches: readonly string[];
  readonly acceptsUnsearched: (entry: Entry) => boolean;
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

/** A service may be named by any whole part, less a replica's number: `web` finds `pod/web/app`, `web-1` and `app[web.1]`. */
function isFrom(entry: Entry, name: string): boolean {
  const parts = (text: string): string => `/${text.replace(/[[\]:]/g, "/")}/`;
  if (entry.file === name) return true;
  if (entry.service !== undefined) {
    const service = parts(entry.service);
    if ([service, service.replace(/[-_.]\d+\//g, "/")].some((form) => form.includes(parts(name)))) return true;
  }
  return entry.data !== undefined && (entry.label === name || coversSource(name, entry.source ?? ""));
}

const SHOWN_START = 8;
const SHOWN_END = 7;

/** A row shows the first characters of an id that starts at random, and else an ellipsis and the last. */
function traceCondition(typed: readonly string[]): Condition {
  const ids = typed.map((id) => id.toLowerCase());
  const ends = ids.flatMap((id) => /^(?:…|\.{3})(.+)/.exec(id)?.[1] ?? (id.length === SHOWN_END ? id : []));
  const matcher =
    (shortest: number) =>
    (value: unknown): boolean => {
      const id = String(value ?? "").toLowerCase();
      if (ids.some((start) => (start.length < shortest ? id === start : id.startsWith(start)))) return true;
      return id.length > SHOWN_START && ends.some((end) => id.endsWith(end));
    };
  // Requests are often numbered, and r1 is not r10.
  const [fitsTrace, fitsRequest] = [matcher(0), matcher(SHOWN_START)];
  return {
    holds: (record) => fitsTrace(traceIdOf(record)) || fitsRequest(requestIdOf(record)),
    // This looks at the value of every key that ends like an id's, so at a request's too.
    cannotMatch: shortcut("trace_id", fitsTrace),
  };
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
  const tests = conditions.map(({ holds }) => holds);
  const isFound = (entry: Entry): boolean =>
    patterns.every(
      (pattern) =>
        pattern.test(entry.line) || (entry.data !== undefined && inAnyText([entry.data, entry.written], pattern)),
    );
  function acceptsUnsearched(entry: Entry): boolean {
    const { position } = entry;
    if (windowed && !(Number.isFinite(position) && position >= since && position <= until)) return false;
    for (const test of tests) if (entry.data === undefined || !test(entry)) return false;
    return source.length === 0 || source.some((name) => isFrom(entry, name));
  }

  return {
    active: windowed || tests.length > 0 || source.length > 0 || patterns.length > 0,
    windowed,
    keepsEnds: level === undefined && source.length + where.length + grep.length === 0,
    byLevel: conditions.some(({ byLevel }) => byLevel),
    // In a window, a line with no time of its own needs that of the line before it.
    cannotMatch: windowed ? undefined : conditions.find(({ cannotMatch }) => cannotMatch)?.cannotMatch,
    searches: grep,
    acceptsUnsearched,
    accepts: patterns.length === 0 ? acceptsUnsearched : (entry) => acceptsUnsearched(entry) && isFound(entry),
  };
}
