import type { ErrorListener } from "./options.js";
import { state } from "./state.js";
import { escapeControls } from "./text.js";

const MOST_DISTINCT_REPORTS = 100;

function toError(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : new Error(String(thrown), { cause: thrown });
}

function writeOnce(thrown: unknown, during: string): void {
  try {
    const { message } = toError(thrown);
    const line = message.startsWith("logvine: ") ? message : `logvine: failure in ${during}: ${message}`;
    if (state.reported.has(line) || state.reported.size >= MOST_DISTINCT_REPORTS) return;
    state.reported.add(line);
    console.error(escapeControls(line));
  } catch {
    // The thrown value cannot be read or stderr is gone: there is nobody left to tell.
  }
}

/** Who hears of a failure now. Nobody while `onError` runs, so what it logs cannot call it again. */
export function activeListener(): ErrorListener | undefined {
  return state.reporting ? undefined : (state.route ?? state.configuration.choices).onError;
}

/** Tells `listener` of a failure, or stderr when there is none. Never throws. */
export function reportTo(listener: ErrorListener | undefined, thrown: unknown, during: string): void {
  const wasReporting = state.reporting;
  state.reporting = true;
  try {
    if (listener === undefined) writeOnce(thrown, during);
    else {
      const result: unknown = listener(toError(thrown), during);
      if (result instanceof Promise) result.catch((failure) => reportTo(undefined, failure, "onError"));
    }
  } catch (failure) {
    writeOnce(thrown, during);
    writeOnce(failure, "onError");
  } finally {
    state.reporting = wasReporting;
  }
}

export function report(thrown: unknown, during: string): void {
  reportTo(activeListener(), thrown, during);
}

/** For a function that was meant to be synchronous: if it was `async`, its rejection must not end the process. */
export function reportRejection(result: unknown, during: string): void {
  if (typeof (result as PromiseLike<unknown> | undefined)?.then !== "function") return;
  const listener = activeListener();
  (result as PromiseLike<unknown>).then(undefined, (thrown) => reportTo(listener, thrown, during));
}

/** Reports a mistake in the environment, which every `configure` call would find again. */
export function reportOnce(error: Error): void {
  if (state.reported.has(error.message)) return;
  report(error, "the environment");
  state.reported.add(error.message);
}

/** Runs a user's callback. If it throws, that is reported and the result is undefined. */
export function attempt<Result>(during: string, run: () => Result): Result | undefined {
  try {
    return run();
  } catch (thrown) {
    report(thrown, during);
    return undefined;
  }
}
