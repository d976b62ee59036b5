import { builtin, host } from "../core/runtime.js";
import { outsideScopes } from "../core/state.js";
import { startTimer } from "./timers.js";

// Taken at import, so that fake timers installed later do not hold lines back.
const later = builtin("node:timers")?.setImmediate ?? ((task: () => void) => setTimeout(task, 0));

const turnTasks = new Set<() => void>();
const exitTasks = new Set<() => void>();
let watchingExit = false;
let exiting = false;
/** From `beforeExit` until the event loop turns again, if it ever does. */
let idle = false;

function wake(): void {
  idle = false;
}

function runAll(tasks: Set<() => void>): void {
  const due = [...tasks];
  tasks.clear();
  for (const task of due) task();
}

/** Adds `task` to `tasks`, or runs it now when the `exit` event has begun and nothing else will follow. */
function enqueue(tasks: Set<() => void>, task: () => void): void {
  // Node's own flag covers an `exit` listener that runs before ours, or without ours.
  if (exiting || (host as { _exiting?: boolean } | undefined)?._exiting) {
    task();
    return;
  }
  tasks.add(task);
  if (watchingExit) return;
  watchingExit = true;
  // First, as a listener that throws or calls `process.exit` keeps the later ones from running.
  host?.prependListener?.("exit", () => {
    exiting = true;
    runAll(turnTasks);
    runAll(exitTasks);
  });
  host?.prependListener?.("beforeExit", () => {
    idle = true;
    // Not an immediate: on Bun even one that holds nothing open counts as a turn.
    startTimer(0, false, wake);
  });
}

/** Runs `task` when this turn of the event loop ends, or when the process exits if that comes first. */
export function atEndOfTurn(task: () => void): void {
  // One more turn would bring one more `beforeExit`, and a listener that logs would never let the process end.
  if (idle) task();
  else {
    if (turnTasks.size === 0) outsideScopes(() => later(() => runAll(turnTasks)));
    enqueue(turnTasks, task);
  }
}

/** Settles after this turn of the event loop. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => later(() => resolve()));
}

export function atExit(task: () => void): void {
  enqueue(exitTasks, task);
}

export function cancelAtExit(task: () => void): void {
  exitTasks.delete(task);
}
