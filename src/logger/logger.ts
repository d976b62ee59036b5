import { callerLocation } from "../capture/location.js";
import { aHandler, type JsonValue, type LogHandler, type SourceLocation } from "../core/event.js";
import { fieldValue, NO_FIELDS } from "../core/fields.js";
import { enter } from "../core/frames.js";
import { assignFields, newTally } from "../core/json.js";
import { singleLevel } from "../core/level-rules.js";
import { INFO, LEVELS, type Level, OFF, parseLevel, severityOf, unknownLevel } from "../core/levels.js";
import type { Message, Metadata } from "../core/metadata.js";
import type { CheckedOptions, Scope } from "../core/model.js";
import { aLevelSetting, type LoggerOptions, type SourceOptions } from "../core/options.js";
import {
  addFields,
  boundFields,
  type Change,
  changeScope,
  changeSettings,
  combineChanges,
  emptyScope,
  NO_CHANGE,
} from "../core/scope.js";
import { allowSeverity, currentContext, currentFrame, type Frame, state } from "../core/state.js";
import { aFunction, aName, check, checkOptions, withoutUndefined } from "../core/validate.js";
import { young } from "../core/young.js";
import { trackHandler } from "../handlers/lifecycle.js";
import { restore } from "../privacy/marks.js";
import { maskedLayer } from "../privacy/masked-scope.js";
import { makeCall } from "../record/entry.js";
import { report } from "../record/failures.js";
import { write } from "../record/write.js";
import { checkedOptions } from "./configure.js";
import { Follower } from "./follower.js";
import { capture, routeOf, wants } from "./route.js";

type LogMessage = string | Message | Error | (() => string | Message);
type LogMetadata = Metadata | Error | (() => Metadata | undefined);

type MethodName = Level | "warn" | "log";

/** Admits the `unknown` of a `catch` clause, and no other type. */
type Caught<Thrown> = unknown extends Thrown ? Thrown : never;

/** Writes one record, and never throws. A function given for either argument runs only if the record is kept. */
export interface LogMethod {
  <Thrown>(thrown: Caught<Thrown>, metadata?: LogMetadata): void;
  <Thrown>(message: LogMessage, thrown: Caught<Thrown>): void;
  (message: LogMessage, metadata?: LogMetadata): void;
}

const BRAND = Symbol.for("logvine.logger.v1");

const OWN = Symbol("logvine.own");

// Lets this module build a logger without checking options or making a scope.
const BARE: LoggerOptions = {};
// The root logger's methods are not tied to it: passed as callbacks, they follow the current scope.
const ROOT: LoggerOptions = {};

/** An immutable value: a set of fields, a level and a handler. */
export class Logger {
  /** @internal Not private, because other installed copies of the package read it. */
  declare _scope: Scope;
  /** @internal Set on a logger that follows `Logger.current`; its `_scope` is then unused. */
  declare _follower: Follower | undefined;

  /** The nearest scope's logger, or the root logger outside any scope. */
  static get current(): Logger {
    const { logger } = currentFrame();
    return OWN in logger ? (logger as unknown as Logger) : adopted(logger);
  }

  /** A logger to keep in a module: it names a source, and follows `Logger.current` at each call. */
  static for(source: string, options: SourceOptions = {}): Logger {
    check("the source given to Logger.for()", source, aName);
    checkOptions("Logger.for()", options, { exposure: aLevelSetting });
    const exposure = options.exposure && parseLevel(options.exposure, "Logger.for()");
    return makeLogger(ROOT_SCOPE, new Follower({ ...NO_CHANGE, choices: { source, exposure } }));
  }

  /** @internal Recognises the loggers of other installed copies too. */
  static [Symbol.hasInstance](value: unknown): boolean {
    return isLogger(value);
  }

  /** A logger that inherits no scope. Options left out follow `configure`. */
  constructor(options: LoggerOptions = {}) {
    this._scope = options === BARE || options === ROOT ? ROOT_SCOPE : ownScope(options);
    this._follower = undefined;
    if (options !== ROOT) bindMethods(this, new.target.prototype);
  }

  /** For following the program step by step. */
  declare trace: LogMethod;
  /** For detail that helps to find a fault. */
  declare debug: LogMethod;
  /** For the normal course of work. */
  declare info: LogMethod;
  /** For what is unusual but not wrong. */
  declare notice: LogMethod;
  /** For what is wrong but was handled. */
  declare warning: LogMethod;
  /** Another name for `warning`. */
  declare warn: LogMethod;
  /** For work that failed. */
  declare error: LogMethod;
  /** For a failure that needs a person now. */
  declare critical: LogMethod;

  /** For a level that is known only at run time. */
  log(level: Level, message: LogMessage, metadata?: LogMetadata): void;
  log(level: Level, message: unknown, metadata?: unknown, ...rest: unknown[]): void {
    const severity = severityOf(level as unknown);
    if (severity === undefined) logWithoutLevel(this, level, message, metadata, rest);
    else if (severity !== OFF) logAt(this, severity, message, metadata, rest.length ? rest : undefined, "log");
  }

  /** Whether a record at this level would be kept. */
  isEnabled(level: Level): boolean {
    const scope = scopeOf(this);
    const severity = severityOf(level);
    return severity < OFF && wants(scope, routeOf(scope.settings), severity);
  }

  /** Adds fields, as they are now: changing the object later changes nothing. */
  with(metadata: Metadata): Logger {
    const scope = scopeOf(this);
    const fields = capture(scope, metadata);
    if (this._follower !== undefined) return derive(this, { ...NO_CHANGE, fields });
    return makeLogger(addFields(scope, fields), undefined);
  }

  without(...keys: string[]): Logger {
    return derive(this, { ...NO_CHANGE, removed: keys });
  }

  /** Drops every field of the scope, and keeps the handler, level, label and policy. For work that outlives it. */
  withoutFields(): Logger {
    const { settings } = scopeOf(this);
    return makeLogger({ ...ROOT_SCOPE, settings });
  }

  /**
   * The scope's fields, masked, as plain data that can be cloned or sent. `withLogger` takes them back on the
   * other side. A masked value crosses as its mask.
   */
  fields(): Record<string, JsonValue> {
    const { layer, settings } = scopeOf(this);
    const { fields } = maskedLayer(layer, routeOf(settings).policy, NO_FIELDS);
    return assignFields({}, fields, newTally());
  }

  /** Sets the level, whatever the configuration and the environment say. */
  withLevel(level: Level | "off"): Logger {
    const severity = parseLevel(level, "withLevel()");
    allowSeverity(severity);
    return choose(this, { level: singleLevel(severity) });
  }

  /** Sends records elsewhere, and keeps the level and the fields. */
  withHandler(handler: LogHandler): Logger {
    check("the argument of withHandler()", handler, aHandler);
    trackHandler(handler);
    return choose(this, { handler });
  }

  withLabel(label: string): Logger {
    check("the argument of withLabel()", label, aName);
    return choose(this, { label });
  }

  /** A copy of a bound value, as it was captured. A marked value stays marked. */
  get(key: string): unknown {
    const value = fieldValue(boundFields(scopeOf(this)), key);
    return value === undefined ? undefined : restore(value);
  }

  /**
   * Makes `fn` run with this logger as `Logger.current`, and with the span that is active now, wherever it
   * is called from. For emitters, pools and queues, which call back in somebody else's context.
   */
  bind<F extends (...args: never[]) => unknown>(fn: F): F {
    check("the argument of bind()", fn, aFunction);
    const logger = fixed(this);
    const context = currentContext();
    function bound(this: unknown, ...args: never[]): unknown {
      return context.runInAsyncScope(() => enter({ logger }, () => fn.apply(this, args), undefined));
    }
    // Express and test runners tell callbacks apart by how many parameters they declare.
    return Object.defineProperty(bound, "length", { value: fn.length }) as F;
  }

  /** @internal A logger holds unmasked values, so printing one shows none of them. */
  toJSON(): string {
    return "<Logger>";
  }
}

const ROOT_SCOPE = emptyScope({});

function ownScope(options: LoggerOptions): Scope {
  const choices = withoutUndefined(checkedOptions("new Logger()", options));
  allowSeverity(choices.level?.lowest ?? OFF);
  return emptyScope(choices);
}

const adoptions = new WeakMap<Frame["logger"], Logger>();

/** Another installed copy opened the scope. Its logger may lack this copy's methods and safeguards. */
function adopted(foreign: Frame["logger"]): Logger {
  const logger = adoptions.get(foreign) ?? makeLogger(foreign._scope);
  adoptions.set(foreign, logger);
  return logger;
}

export function isLogger(value: unknown): value is Logger {
  try {
    return (value as { [BRAND]?: unknown } | null | undefined)?.[BRAND] === BRAND;
  } catch {
    return false;
  }
}

export function makeLogger(scope: Scope, follower?: Follower): Logger {
  const logger = new Logger(BARE);
  logger._scope = scope;
  logger._follower = follower;
  return logger;
}

export function scopeOf(logger: Logger | undefined): Scope {
  const follower = logger?._follower;
  if (follower !== undefined) return follower.scope();
  // A method of the root logger that was passed as a callback has no logger.
  return logger?._scope ?? currentFrame().logger._scope;
}

/** A live logger as it stands in the current scope; any other logger as it is. */
export function fixed(logger: Logger): Logger {
  return logger._follower === undefined ? logger : makeLogger(scopeOf(logger));
}

function derive(logger: Logger, change: Change): Logger {
  const { _scope: scope, _follower: follower } = logger;
  if (follower !== undefined) return makeLogger(scope, new Follower(combineChanges(follower.change, change)));
  return makeLogger(changeScope(scope, change, changeSettings(scope.settings, change.choices)));
}

function choose(logger: Logger, choices: CheckedOptions): Logger {
  return derive(logger, { ...NO_CHANGE, choices });
}

function logAt(
  logger: Logger,
  severity: number,
  message: unknown,
  metadata: unknown,
  rest: readonly unknown[] | undefined,
  method: MethodName,
): void {
  const scope = scopeOf(logger);
  const route = routeOf(scope.settings);
  if (!wants(scope, route, severity)) return;
  const call = makeCall(scope, route, severity, message, metadata);
  call.rest = rest;
  if (route.sourceLocation) call.location = callSite(logger, method);
  write(call);
}

function callSite(logger: Logger | undefined, method: MethodName): SourceLocation | undefined {
  const own = logger?._scope === undefined ? undefined : logger[method];
  return (own && callerLocation(own)) ?? callerLocation(Logger.prototype[method]);
}

type Shared = Record<MethodName, (this: Logger, ...args: unknown[]) => void>;

/**
 * Gives a logger methods of its own, so that `promise.catch(log.error)` keeps its handler, policy and source.
 * They look the class's method up at each call, which lets subclasses and spies work.
 */
function bindMethods(logger: Logger, prototype: Logger): void {
  const own = logger as unknown as Shared;
  const shared = prototype as unknown as Shared;
  own.trace = young((...args) => shared.trace.apply(logger, args));
  own.debug = young((...args) => shared.debug.apply(logger, args));
  own.info = young((...args) => shared.info.apply(logger, args));
  own.notice = young((...args) => shared.notice.apply(logger, args));
  own.warning = young((...args) => shared.warning.apply(logger, args));
  own.warn = young((...args) => shared.warn.apply(logger, args));
  own.error = young((...args) => shared.error.apply(logger, args));
  own.critical = young((...args) => shared.critical.apply(logger, args));
  own.log = young((...args) => shared.log.apply(logger, args));
}

/** `log(text, context)`, as Nest and the console call it, or a mistaken level. Either way every argument is kept. */
function logWithoutLevel(logger: Logger, first: unknown, second: unknown, third: unknown, rest: unknown[]): void {
  const isWord = typeof first === "string" ? /^\w{0,16}$/.test(first.trim()) : Object(first) !== first;
  const isLevel = isWord && second !== undefined;
  // Other text is the caller's message, which no policy has seen yet.
  report(unknownLevel(isLevel ? first : "…", "log()"), "a log call");
  const moved = isLevel ? first : third;
  const args = moved === undefined ? rest : [moved, ...rest];
  logAt(logger, INFO, isLevel ? second : first, isLevel ? third : second, args.length ? args : undefined, "log");
}

function logMethod(severity: number, name: MethodName): LogMethod {
  // Kept small, so that it is inlined and a dropped call costs one comparison. Copying `rest` lets the
  // compiler leave it unallocated in the usual call, which has none.
  return function log(this: Logger, message: unknown, metadata?: unknown, ...rest: unknown[]): void {
    if (severity >= state.floor)
      logAt(this, severity, message, metadata, rest.length ? Array.of(...rest) : undefined, name);
  };
}

for (const name of [...LEVELS, "warn"] as const) {
  const value = logMethod(severityOf(name) as number, name);
  Object.defineProperty(Logger.prototype, name, { value, writable: true, configurable: true });
}
Object.defineProperties(Logger.prototype, {
  [BRAND]: { value: BRAND },
  [OWN]: { value: true },
  [Symbol.for("nodejs.util.inspect.custom")]: { value: Logger.prototype.toJSON },
});

state.root ??= { logger: new Logger(ROOT) };
