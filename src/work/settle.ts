import { isPlainPromise } from "../core/frames.js";
import type { Failure } from "../core/model.js";

/** What a function that waits for `T` returns: a value as it is, and a native promise for any thenable. */
export type Settled<T> = T extends PromiseLike<unknown> ? Promise<Awaited<T>> : T;

/** The status of what Next.js throws for `redirect()`, `notFound()` and their kin: an answer, and no failure. */
export function signalledStatus(thrown: unknown): number | undefined {
  try {
    const { digest } = thrown as { digest?: unknown };
    const status = String(digest).match(/^NEXT_(?:REDIRECT|HTTP_ERROR_FALLBACK)\b.*;(\d{3});?$/s);
    return status === null ? undefined : Number(status[1]);
  } catch {
    return undefined;
  }
}

/** Calls `done` once `run` has returned, thrown or settled, and lets its result or error through. */
export function whenSettled<T>(run: () => T, done: (failure: Failure | undefined) => void): Settled<T> {
  const fail = (thrown: unknown): never => {
    done(signalledStatus(thrown) === undefined ? { thrown } : undefined);
    throw thrown;
  };
  const succeed = <Value>(value: Value): Value => {
    done(undefined);
    return value;
  };
  let result: T;
  try {
    result = run();
  } catch (thrown) {
    return fail(thrown);
  }
  if (typeof (result as Partial<PromiseLike<unknown>> | undefined)?.then !== "function")
    return succeed(result) as Settled<T>;
  // A lazy thenable does its work on each `then`, so it is asked once and the caller gets the promise.
  return (isPlainPromise(result) ? result : Promise.resolve(result)).then(succeed, fail) as Settled<T>;
}
