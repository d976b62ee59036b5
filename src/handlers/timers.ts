import { outsideScopes } from "../core/state.js";

// Taken at import, so that delivery and `flush()` work under fake timers installed later.
const { setTimeout: realSetTimeout, clearTimeout: realClearTimeout } = globalThis;

/** Starts a timer outside every scope, and returns a function that cancels it. */
export function startTimer(milliseconds: number, holdsProcess: boolean, task: () => void): () => void {
  const timer = outsideScopes(() => realSetTimeout(task, Math.min(milliseconds, 2 ** 31 - 1)));
  if (!holdsProcess) timer.unref?.();
  return () => realClearTimeout(timer);
}

export function sleep(milliseconds: number): Promise<void> {
  return new Promise((resolve) => startTimer(milliseconds, true, resolve));
}

/** Whether `work` settled in time. A rejection passes through. */
export function settlesWithin(milliseconds: number, work: unknown): Promise<boolean> {
  return new Promise((resolve, reject) => {
    const cancel = startTimer(milliseconds, true, () => resolve(false));
    Promise.resolve(work)
      .then(() => resolve(true), reject)
      .finally(cancel);
  });
}
