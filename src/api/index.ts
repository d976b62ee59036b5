/* The entry for libraries. It is built alone, and reaches a loaded copy only through what all releases share. */
import type { Metadata } from "../core/metadata.js";
import type { SourceOptions } from "../core/options.js";
import type { Logger as FullLogger } from "../logger/logger.js";
import { BRAND, earlyLogger } from "./early-logger.js";
import { loadedClass } from "./loaded.js";

export type { Level } from "../core/levels.js";
export type { LogFields, Marked, Masked, Message, Metadata } from "../core/metadata.js";
export type { SourceOptions } from "../core/options.js";
export type { LogMethod } from "../logger/logger.js";
export { msg, privacy } from "./marks.js";

/** The same type as that of `logvine`. */
export type Logger = FullLogger;

interface Loggers {
  /** The nearest scope's logger, or the root logger outside any scope. */
  readonly current: Logger;
  /** A logger to keep in a module: it names a source, and follows `Logger.current` at each call. */
  for(source: string, options?: SourceOptions): Logger;
  [Symbol.hasInstance](value: unknown): value is Logger;
}

function isLogger(value: unknown): value is Logger {
  try {
    return (value as { [BRAND]?: unknown })?.[BRAND] === BRAND;
  } catch {
    return false;
  }
}

const earlyRoot = earlyLogger((root) => root);

/** Its loggers write nothing until some copy of `logvine` is loaded, and from then on write through that copy. */
export const Logger: Loggers = {
  get current() {
    return loadedClass()?.current ?? earlyRoot;
  },
  for: (source, options) => loadedClass()?.for(source, options) ?? earlyLogger(() => Logger.for(source, options)),
  [Symbol.hasInstance]: isLogger,
};

/** As that of `logvine`. Until some copy of it is loaded, this opens no scope and only calls `run`. */
export function withLogger<T>(scope: Metadata | Logger, run: (logger: Logger) => T): T {
  if (typeof run !== "function") throw new TypeError("logvine: the second argument of withLogger() must be a function");
  const outer = Logger.current;
  const logger = isLogger(scope) ? scope : outer.with(scope);
  if (outer === earlyRoot) return run(logger);
  // A framework's `next` would take a logger for an error.
  const isNext = outer._scope.work?.request?.isNext?.(run);
  return logger.bind(() => run((isNext ? undefined : Logger.current) as Logger))();
}
