import { constants } from "node:os";
import { clearProgress } from "./status.js";

const LINGER_MILLISECONDS = 2000;

/** Exit listeners remove drafts and report what was skipped. The signal then ends the process as usual. */
function end(signal: "SIGINT" | "SIGTERM"): void {
  clearProgress();
  process.emit("exit", 128 + constants.signals[signal]);
  process.removeAllListeners(signal).kill(process.pid, signal);
}

export function endOnSignals(): void {
  for (const signal of ["SIGINT", "SIGTERM"] as const) process.on(signal, end);
}

/** Ctrl-C also reaches the program that writes to the pipe, and what it logs as it stops is worth a short wait. */
export function lingerOnInterrupt(): void {
  let interrupted = false;
  process.removeAllListeners("SIGINT").on("SIGINT", () => {
    if (interrupted) end("SIGINT");
    interrupted = true;
    process.exitCode = 128 + constants.signals.SIGINT;
    setTimeout(end, LINGER_MILLISECONDS, "SIGINT").unref();
  });
}
