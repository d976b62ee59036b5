import { builtin, host } from "../core/runtime.js";
import { outsideScopes } from "../core/state.js";

// Taken at import, so that fake timers installed later do not hold lines back.
const later = builtin("node:timers")?.setImmediate ?? ((task: () => void) => setTimeout(task, 0));

const tasks = new Set<() => void>();
let watchingExit = false;
let exiting = false;

function runTasks(): void {
  const due = [...tasks];
  tasks.clear();
  for (const task of due) task();
}

/** Runs `task` when this turn of the event loop ends, or when the process exits if that comes first. */
export function atEndOfTurn(task: () => void): void {
  // No turn follows the `exit` event. Node says so itself if ours was never registered.
  if (exiting || (host as { _exiting?: boolean } | undefined)?._exiting) {
    task();
    return;
  }
  if (!watchingExit) {
    watchingExit = true;
    host?.on?.("exit", () => {
      exiting = true;
      runTasks();
    });
  }
  if (tasks.size === 0) outsideScopes(() => later(runTasks));
  tasks.add(task);
}
