import { assignFields, newTally, toJson } from "../../core/json.js";
import { aLevel } from "../../core/levels.js";
import { isoTime } from "../../core/time.js";
import { type Check, check, checkOptions, isObject } from "../../core/validate.js";
import { locationFields, renamedFields } from "../../formats/fields.js";
import { LEVEL_FIELD, pinoParts } from "../../formats/json/pino-parts.js";
import { settlesWithin } from "../../handlers/timers.js";
import type { Level, LogEvent, LogHandler } from "../../index.js";
import { recordOf } from "../../record/from-event.js";
import { PINO_LEVELS } from "./pino-levels.js";

export interface ForwardOptions {
  level?: Level | undefined;
}

type PinoMethods = Record<(typeof PINO_LEVELS)[Level], (fields: object, message: string) => void>;

export interface PinoTarget extends PinoMethods {
  flush?(callback: (error?: Error) => void): void;
}

export interface WinstonTarget {
  readonly levels: Readonly<Record<string, number>>;
  log(entry: { level: string; message: string }): unknown;
}

const FLUSH_TIMEOUT_MS = 5000;

const OWN_KEYS = ["level", "time", "timestamp", "msg", "message", "pid", "hostname", "label", "source", "logged_at"];

// The nearest names in winston's npm, syslog and cli levels, best first.
const WINSTON_LEVELS: Readonly<Record<Level, readonly string[]>> = {
  trace: ["trace", "silly", "debug"],
  debug: ["debug"],
  info: ["info"],
  notice: ["notice", "info"],
  warning: ["warning", "warn"],
  error: ["error"],
  critical: ["critical", "crit", "fatal", "error"],
};

function having(method: string, expected: string): Check {
  return [(value) => isObject(value) && typeof value[method] === "function", expected];
}

function fieldsOf(event: LogEvent, lendsSource = false): Record<string, unknown> {
  const { label, source, error, metadata, time } = event;
  // The other logger stamps its own time, which is the wrong one for a replayed record.
  const own = Object.entries({ label, source, logged_at: metadata.replayed ? isoTime(time) : undefined, error });
  // Both look at `toJSON` and `hasOwnProperty` on what they are given, and winston copies it by assignment.
  const isReserved = (name: string): boolean =>
    name === "source"
      ? !lendsSource || source !== undefined
      : OWN_KEYS.includes(name) || name === "toJSON" || name in Object.prototype;
  const fields = [
    ...renamedFields(event, isReserved),
    ...locationFields(event),
    ...own.filter(([, value]) => value !== undefined),
  ];
  return Object.fromEntries(fields);
}

/** The event as the facade was given it, with the number of its custom level. */
function asPinoCall(event: LogEvent): { fields: Record<string, unknown>; level: number | undefined } {
  const mayDiffer = event.attributes !== undefined || LEVEL_FIELD in event.metadata;
  const parts = mayDiffer ? pinoParts(recordOf(event)) : undefined;
  if (parts === undefined) return { fields: fieldsOf(event, true), level: undefined };
  const metadata = assignFields({}, parts.fields, newTally());
  const fields = fieldsOf({ ...event, metadata, error: undefined }, true);
  if (parts.error !== undefined) {
    const error = toJson(parts.error.value, newTally());
    if (!("error" in fields) && (parts.error.key.name === "error" || event.error?.stack)) fields.error = error;
    // pino's serializer takes the type from the constructor, or else from `name`.
    else if (!isObject(error)) fields.err = error;
    else fields.err = Object.defineProperties(error, { constructor: { value: null }, name: { value: error.type } });
  }
  return { fields, level: parts.level };
}

type PinoWrite = (fields: object, message: string) => void;

interface CustomLevels {
  readonly levels?: { readonly labels: Readonly<Record<number, string>> };
  readonly levelVal?: number;
  child?(bindings: object, options: object): unknown;
}

/** The method of a pino logger for a level's number. One that lacks the level gets a child that has it. */
function customMethod(logger: CustomLevels, level: number): PinoWrite | undefined {
  if (logger.levels === undefined || logger.child === undefined) return undefined;
  if (level < (logger.levelVal ?? 0)) return () => {};
  const label = logger.levels.labels[level];
  const name = label ?? `level${level}`;
  const owner = label === undefined ? logger.child({}, { customLevels: { [name]: level }, level: name }) : logger;
  return (owner as Record<string, PinoWrite>)[name]?.bind(owner);
}

interface PinoDestination {
  /** On a worker's stream; a file's has a negative `fd` until it is open. */
  ready?: boolean;
  fd?: number;
  _writing?: boolean;
  once?(event: "ready" | "drain", listener: () => void): unknown;
  flushSync?(): void;
}

async function flushPino(logger: PinoTarget): Promise<void> {
  if (logger.flush === undefined) return;
  const key = symbolsOf(logger).find((symbol) => symbol.description === "pino.stream");
  const destination: PinoDestination = key === undefined ? {} : Reflect.get(logger, key);
  const next = (event: "ready" | "drain") => new Promise<void>((resolve) => destination.once?.(event, resolve));
  // A file with no `minLength` calls itself flushed while it is still opening or writing.
  if ((destination.fd ?? 0) < 0) await next("ready");
  if (destination._writing) await next("drain");
  if (logger.flush.length > 0 || key === undefined) {
    return new Promise((resolve, reject) => logger.flush?.((error) => (error ? reject(error) : resolve())));
  }
  // Before pino 8.15, `flush` takes no callback, so its destination is asked directly.
  if (destination.ready === false) await next("ready");
  destination.flushSync?.();
}

function symbolsOf(value: object | null): symbol[] {
  return value === null ? [] : [...Object.getOwnPropertySymbols(value), ...symbolsOf(Object.getPrototypeOf(value))];
}

/** Forwards masked records to a pino logger, which keeps its own level, redaction and transports. */
export function pinoHandler(logger: PinoTarget, options: ForwardOptions = {}): LogHandler {
  check("the first argument of pinoHandler()", logger, having("fatal", "a pino logger"));
  checkOptions("pinoHandler()", options, { level: aLevel });
  return {
    level: options.level,
    log(event) {
      const { fields, level } = asPinoCall(event);
      const custom = level === undefined ? undefined : customMethod(logger as CustomLevels, level);
      if (custom === undefined) logger[PINO_LEVELS[event.level]](fields, event.message);
      else custom(fields, event.message);
    },
    async flush() {
      if (await settlesWithin(FLUSH_TIMEOUT_MS, flushPino(logger))) return;
      throw new Error(`logvine: pino had not finished flushing after ${FLUSH_TIMEOUT_MS} ms`);
    },
  };
}

/** Forwards masked records to a winston logger, which keeps its own level, formats and transports. */
export function winstonHandler(logger: WinstonTarget, options: ForwardOptions = {}): LogHandler {
  check("the first argument of winstonHandler()", logger, having("log", "a winston logger"));
  checkOptions("winstonHandler()", options, { level: aLevel });
  return {
    level: options.level,
    log(event) {
      const names = WINSTON_LEVELS[event.level];
      const level = names.find((name) => name in logger.levels);
      if (level === undefined) throw new Error(`logvine: the winston logger has no level named ${names.join(" or ")}`);
      logger.log({ ...fieldsOf(event), level, message: event.message });
    },
  };
}
