import { severityOf } from "../../core/levels.js";
import { aName, checkOptions } from "../../core/validate.js";
import { type Level, Logger } from "../../index.js";
import { scopeOf } from "../../logger/logger.js";
import { routeOf } from "../../logger/route.js";
import { attempt } from "../../record/failures.js";
import { currentArrival } from "../http/arrival.js";
import type { RequestScope } from "../http/request-scope.js";
import { readCall } from "../interop/reading.js";
import { writeArguments } from "../interop/write.js";
import { NEST, splitContext } from "./call.js";
import { isOnMessageRecord } from "./interceptor.js";

export { type NestContext, type NestInterceptor, nestInterceptor } from "./interceptor.js";

export interface NestLoggerOptions {
  /** The source of calls that name no context. */
  source?: string | undefined;
}

export type NestLogMethod = (message: unknown, ...rest: unknown[]) => void;

/** Nest's `LoggerService`. */
export interface NestLogger {
  verbose: NestLogMethod;
  debug: NestLogMethod;
  log: NestLogMethod;
  warn: NestLogMethod;
  error: NestLogMethod;
  fatal: NestLogMethod;
}

// Any last name counts as a context, so there may be no end to them.
const MOST_SOURCES = 1000;

/** Hands an exception to its request's completion record, and says whether that record will show it. */
function leaveToRequest(error: unknown): boolean {
  const scope = currentArrival<RequestScope>()?.open;
  scope?.fail(error);
  if (scope?.failure === undefined) return false;
  const { thrown } = scope.failure;
  const { stack } = error as Partial<Error>;
  return thrown === error || (stack !== undefined && (thrown as Partial<Error> | undefined)?.stack === stack);
}

/** By the context under which Nest reports an exception that no filter knew: whether a completion record has it. */
const UNHANDLED = new Map<unknown, (error: unknown) => boolean>([
  ["ExceptionsHandler", leaveToRequest],
  ["RpcExceptionsHandler", isOnMessageRecord],
  ["WsExceptionsHandler", isOnMessageRecord],
]);

/** For Nest's `logger` option: its own logs, and those of `new Logger(context)`, with the context as their source. */
export function nestLogger(options: NestLoggerOptions = {}): NestLogger {
  checkOptions("nestLogger()", options, { source: aName });
  const sources = new Map<string, Logger>();

  function loggerFor(source: string | undefined): Logger {
    if (source === undefined) return Logger.current;
    const logger = sources.get(source) ?? Logger.for(source);
    if (sources.size < MOST_SOURCES) sources.set(source, logger);
    return logger;
  }

  function method(level: Level): NestLogMethod {
    return function log(...given: unknown[]) {
      attempt("a log call of Nest", () => {
        const { policy, limits } = routeOf(scopeOf(loggerFor(options.source)).settings);
        const [context, args] = splitContext(given, policy);
        const isRecorded = level === "error" ? UNHANDLED.get(context) : undefined;
        if (isRecorded?.(readCall(args, NEST, limits).fields?.err ?? args[0] ?? "")) return;
        writeArguments(loggerFor(context ?? options.source), severityOf(level), args, NEST, log);
      });
    };
  }

  return {
    verbose: method("trace"),
    debug: method("debug"),
    log: method("info"),
    warn: method("warning"),
    error: method("error"),
    fatal: method("critical"),
  };
}
