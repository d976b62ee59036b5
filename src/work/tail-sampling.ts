import { makeScope } from "../core/scope.js";
import { aFunction, check } from "../core/validate.js";
import { Logger, makeLogger, scopeOf } from "../logger/logger.js";
import { withLogger } from "../logger/with-logger.js";
import { type Settled, whenSettled } from "./settle.js";
import { checkTailOptions, TailBuffer, type TailSamplingOptions } from "./tail-buffer.js";

/**
 * Holds the records of `run` that are below the active level. They are written, marked `replayed`, if it
 * throws, logs an error, runs too long or meets the predicate; otherwise they are discarded.
 */
export function withTailSampling<T>(options: TailSamplingOptions, run: (logger: Logger) => T): Settled<T> {
  checkTailOptions("withTailSampling()", options);
  check("the second argument of withTailSampling()", run, aFunction);
  const { layer, settings, tail: outer, work } = scopeOf(Logger.current);
  const tail = new TailBuffer(options, outer);
  const task = work?.task;
  if (task !== undefined) task.inner = (task.inner ?? new Set()).add(tail);
  return withLogger(makeLogger(makeScope(layer, settings, tail, work)), (logger) =>
    whenSettled(
      () => run(logger),
      (failure) => {
        task?.inner?.delete(tail);
        tail.close(failure !== undefined);
      },
    ),
  );
}
