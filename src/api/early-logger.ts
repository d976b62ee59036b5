/* A logger that was made before any copy of logvine was loaded. It remembers how, and repeats that once one is. */
import { callerLocation, LOCATION_STAMP, stampedLocation } from "../capture/location.js";
import type { Level } from "../core/levels.js";
import type { Logger } from "../logger/logger.js";
import { loadedRoot, sharedState } from "./loaded.js";

export const BRAND: unique symbol = Symbol.for("logvine.logger.v1");

const LOGGING = ["trace", "debug", "info", "notice", "warning", "warn", "error", "critical", "log"] as const;
const DERIVING = ["with", "without", "withoutFields", "withLevel", "withHandler", "withLabel"] as const;

type Method = (...args: unknown[]) => unknown;
type Generated = (typeof LOGGING)[number] | (typeof DERIVING)[number];

/** Copies plain objects and arrays, which is as much as can be known of a value without the full logger. */
function copied(value: unknown, copies: Map<unknown, unknown>): unknown {
  try {
    const isList = Array.isArray(value);
    if (!isList && !(value && [Object.prototype, null].includes(Object.getPrototypeOf(value)))) return value;
    if (!copies.has(value)) {
      const copy = (isList ? [...value] : { ...(value as object) }) as Record<string, unknown>;
      copies.set(value, copy);
      for (const key of Object.keys(copy)) copy[key] = copied(copy[key], copies);
    }
    return copies.get(value);
  } catch {
    return value;
  }
}

/** What was asked for when there were no scopes must not take on the one that happens to be open now. */
function outsideScopes<Result>(run: () => Result): Result {
  return sharedState().storage.run(undefined, run);
}

function wantsLocation(logger: Logger): boolean | undefined {
  const { settings } = logger._follower?.scope() ?? logger._scope;
  return settings.choices.sourceLocation ?? sharedState().configuration.choices.sourceLocation;
}

export function earlyLogger(derive: (parent: Logger) => Logger, findParent = loadedRoot): Logger {
  let real: Logger | undefined;

  function find(): Logger | undefined {
    if (real || !loadedRoot()) return real;
    const parent = findParent() as Logger;
    try {
      real = outsideScopes(() => derive(parent));
    } catch (thrown) {
      // The call with the bad argument has long returned, and a log call never throws.
      real = parent;
      real.error(thrown);
    }
    return real;
  }

  const written: Omit<Logger, Generated> & { [BRAND]: symbol } = {
    [BRAND]: BRAND,
    get _scope() {
      return find()?._scope as Logger["_scope"];
    },
    get _follower() {
      return find()?._follower;
    },
    isEnabled: (level) => find()?.isEnabled(level) ?? false,
    get: (key) => find()?.get(key),
    fields: () => find()?.fields() ?? {},
    toJSON: () => "<Logger>",
    bind(fn) {
      function bound(this: unknown, ...args: never[]): unknown {
        return (find() ? outsideScopes(() => (real as Logger).bind(fn)) : fn).apply(this, args);
      }
      return find()?.bind(fn) ?? (Object.defineProperty(bound, "length", { value: fn.length }) as typeof fn);
    },
  };
  const logger = written as unknown as Record<Generated, Method>;

  for (const name of DERIVING) {
    logger[name] = (...args) => {
      const given = name === "with" && !find() ? (copied(args, new Map()) as unknown[]) : args;
      const repeat = (parent: Logger): Logger => (parent[name] as Method)(...given) as Logger;
      return find() ? repeat(real as Logger) : earlyLogger(repeat, find);
    };
  }
  for (const name of LOGGING) {
    const isLog = name === "log";
    logger[name] = function forward(...args) {
      const target = find();
      if (!target) return;
      // The copy would name this function as the caller, so it is told, in the way that the build plugin tells it.
      const isWanted = wantsLocation(target) && !stampedLocation(args.at(-1));
      const location = isWanted && target.isEnabled((isLog ? args[0] : name) as Level) && callerLocation(forward);
      if (location) args[Math.max(args.length, isLog ? 3 : 2)] = { [LOCATION_STAMP]: location };
      (target[name] as Method)(...args);
    };
  }
  return logger as unknown as Logger;
}
