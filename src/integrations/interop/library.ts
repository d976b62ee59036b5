import { ERROR, INFO, LEVELS, OFF, severityOf, unknownLevel } from "../../core/levels.js";
import { aLevelSetting, type SourceOptions } from "../../core/options.js";
import { aName, anObject, check, checkOptions } from "../../core/validate.js";
import { type Level, Logger, type Metadata, msg } from "../../index.js";
import { attempt } from "../../record/failures.js";
import type { Reading } from "./reading.js";
import { type Fields, fieldsOf, freeName, isPlain, merge, read } from "./shapes.js";
import { type Adapter, writeArguments } from "./write.js";

/** Takes text with placeholders, fields, errors and a function that gives the message, in any order. It never throws. */
export type LibraryLogMethod = (...args: unknown[]) => void;

/** The methods that libraries call on a logger. Each works when it is detached. */
export interface LibraryLogger {
  trace: LibraryLogMethod;
  /** Another name for `trace`. */
  verbose: LibraryLogMethod;
  debug: LibraryLogMethod;
  info: LibraryLogMethod;
  warn: LibraryLogMethod;
  error: LibraryLogMethod;
  fatal: LibraryLogMethod;
  /** Another name for `warn`. */
  deprecate: LibraryLogMethod;
  /** At the level that its first argument names, or else at `info`. */
  log: LibraryLogMethod;
  /** Adds fields. The child follows this logger's level until its own is set. */
  child: (fields: object) => LibraryLogger;
  /** The nearest of `debug`, `info`, `warn` and `error`. The type parameter lets it pass for a library's own enum. */
  getLevel: <Name extends string = "debug" | "info" | "warn" | "error">() => Name;
  /** Sets the level, whatever the configuration says. */
  setLevel: (level: string) => void;
  /** Another name for `setLevel`. With no argument it changes nothing. */
  level: (level?: string) => void;
  /** Adds the field `logger.name`. The source stays, as rules select by it. */
  setName: (name: string) => void;
}

const OTHER_NAMES: ReadonlyMap<string, Level | "off"> = new Map([
  ["silly", "trace"],
  ["http", "debug"],
  ["log", "info"],
  ["none", "off"],
]);

function severityNamed(name: unknown): number | undefined {
  if (typeof name !== "string" || name.length > 16) return undefined;
  return severityOf(name) ?? severityOf(OTHER_NAMES.get(name.toLowerCase()));
}

/** Fields whose value says what happened, in the records that umzug, the AWS SDK and knex write with no text. */
const NAMING_KEYS = ["event", "commandName", "method"];
const MOST_NAMES = 8;

function describe(fields: Fields): Reading["message"] {
  const name = NAMING_KEYS.map((key) => read(fields, key)).find(
    (value) => typeof value === "string" && /^[A-Za-z][\w.:-]{0,63}$/.test(value),
  );
  if (name !== undefined) return msg`${name}`;
  // Any other value, copied into the message, would escape the rules for its key.
  const names = Object.keys(fields).filter((key) => read(fields, key) !== undefined);
  return names.slice(0, MOST_NAMES).join(", ");
}

const LIBRARY: Adapter = {
  fieldsOf,
  loose: true,
  finish({ message, fields }) {
    if (fields === undefined) return { message, fields };
    const error = read(fields, "error");
    // A library's `error: false` or `error: "ratelimited"` is data, and nothing was thrown.
    const moved =
      error === undefined ? fields : merge(fields, { error: undefined, [freeName(fields, "fields.error")]: error });
    return { message: message ?? describe(fields), fields: moved };
  },
};

/** `warnings.forEach(log.warn)` adds an index and the list to each call. */
function withoutIndex(args: unknown[]): unknown[] {
  const [item, index, list] = args;
  return args.length === 3 && typeof index === "number" && Array.isArray(list) && list[index] === item ? [item] : args;
}

/** `inherited` is asked at each call, as a parent's level and name may change. */
function over(inherited: () => Logger, bound: Metadata | undefined): LibraryLogger {
  let level: Level | "off" | undefined;
  let named: Metadata | undefined;
  let base: Logger | undefined;
  let derived: Logger;

  function logger(): Logger {
    const current = inherited();
    if (current !== base) {
      base = derived = current;
      for (const fields of [bound, named]) if (fields !== undefined) derived = derived.with(fields);
      if (level !== undefined) derived = derived.withLevel(level);
    }
    return derived;
  }

  function method(severity: number): LibraryLogMethod {
    return function write(...args) {
      attempt("a library's log call", () => writeArguments(logger(), severity, withoutIndex(args), LIBRARY, write));
    };
  }

  /** As `log("warn", text)` and `log({ level: "warn", message })`, or as `console.log`. */
  function log(...args: unknown[]): void {
    attempt("a library's log call", () => {
      const [first, ...rest] = args;
      const isEntry = isPlain(first);
      const severity = isEntry ? severityNamed(read(first, "level")) : rest.length > 0 ? severityNamed(first) : OFF;
      if (severity === undefined || severity === OFF) writeArguments(logger(), INFO, args, LIBRARY, log);
      else
        writeArguments(
          logger(),
          severity,
          isEntry ? [merge(first, { level: undefined }), ...rest] : rest,
          LIBRARY,
          log,
        );
    });
  }

  function setLevel(name: string): void {
    const severity = severityNamed(name);
    if (severity === undefined) throw unknownLevel(name, "setLevel()");
    level = LEVELS[severity] ?? "off";
    base = undefined;
  }

  const [trace, warn] = [method(severityOf("trace")), method(severityOf("warning"))];
  return {
    trace,
    verbose: trace,
    debug: method(severityOf("debug")),
    info: method(INFO),
    warn,
    deprecate: warn,
    error: method(ERROR),
    fatal: method(severityOf("critical")),
    log,
    child(fields) {
      check("the argument of child()", fields, anObject);
      return over(logger, merge(fields as Fields) as Metadata);
    },
    getLevel: <Name extends string>() =>
      ((["debug", "info", "warn"] as const).find((name) => logger().isEnabled(name as Level)) ?? "error") as Name,
    setLevel,
    level: (name) => (name === undefined ? undefined : setLevel(name)),
    setName(name) {
      named = { "logger.name": name };
      base = undefined;
    },
  };
}

/** A logger to hand to code that takes one. Like `Logger.for`, it names a source and follows the current scope. */
export function libraryLogger(source: string, options: SourceOptions = {}): LibraryLogger {
  check("the source given to libraryLogger()", source, aName);
  checkOptions("libraryLogger()", options, { exposure: aLevelSetting });
  const logger = Logger.for(source, options);
  return over(() => logger, undefined);
}
