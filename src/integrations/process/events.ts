import { constants } from "node:os";
import { aBoolean, anArrayOf, checkOptions } from "../../core/validate.js";
import { settlesWithin } from "../../handlers/timers.js";
import { flush, Logger, privacy } from "../../index.js";
import { abortOpenWork, noteCrash } from "../../work/listing.js";

/** Everything is logged unless it is switched off here. */
export interface ProcessEventOptions {
  start?: boolean | undefined;
  exit?: boolean | undefined;
  warnings?: boolean | undefined;
  /** Uncaught exceptions and unhandled rejections. */
  errors?: boolean | undefined;
  /** Default: `SIGINT`, `SIGTERM` and `SIGHUP`. */
  signals?: readonly string[] | undefined;
}

type Stop = () => void;
type Listener = (...args: never[]) => void;

const LAST_FLUSH_MS = 1000;
const log = Logger.for("process");
const emitter: NodeJS.EventEmitter = process;

let stopCurrent: Stop | undefined;

/** Ours goes first, so that the record is written before an application's listener can exit. */
function listen(event: string, listener: Listener): Stop {
  emitter.prependListener(event, listener as () => void);
  return () => emitter.off(event, listener as () => void);
}

async function endBy(signal: string): Promise<void> {
  abortOpenWork();
  await settlesWithin(LAST_FLUSH_MS, flush());
  // More may have arrived meanwhile.
  abortOpenWork();
  void flush();
  process.kill(process.pid, signal);
}

/** Such a library raises the signal again from its listener, and no `exit` event follows. Returns the undoing. */
function watchKill(signal: string): Stop {
  const { kill } = process;
  const watched: typeof kill = (pid, raised) => {
    if (pid === process.pid && raised === signal && emitter.listenerCount(signal) === 0) {
      abortOpenWork();
      void flush();
    }
    return kill.call(process, pid, raised);
  };
  process.kill = watched;
  return () => {
    if (process.kill === watched) process.kill = kill;
  };
}

/** Listening to a signal switches off its default, so with no other listener the signal is raised again. */
function watchSignal(signal: string): Stop {
  let stopped = false;
  function onSignal(_name?: string, number?: number): void {
    log.notice("signal received", { signal: privacy.public(signal) });
    // Node.js gives a real signal its number. One that is only emitted would have ended nothing.
    if (number === undefined && !("Bun" in globalThis || "Deno" in globalThis)) return;
    // Stepping aside lets a library that exits only when it listens alone do so.
    emitter.off(signal, onSignal);
    if (emitter.listenerCount(signal) === 0) return void endBy(signal);
    const restore = watchKill(signal);
    process.nextTick(() => {
      restore();
      if (!stopped) listen(signal, onSignal);
    });
  }
  const stop = listen(signal, onSignal);
  return () => {
    stopped = true;
    stop();
  };
}

/** A listener for rejections would stop the crash, so ours is there only while the application has one. */
function watchHandledRejections(): Stop {
  const EVENT = "unhandledRejection";
  function onRejection(error: unknown): void {
    log.error("unhandled rejection", { error });
    noteCrash(error);
  }
  const others = (): number => emitter.listenerCount(EVENT) - emitter.listenerCount(EVENT, onRejection);
  function follow(wanted: boolean): void {
    if (!wanted) emitter.off(EVENT, onRejection);
    else if (emitter.listenerCount(EVENT, onRejection) === 0) listen(EVENT, onRejection);
  }
  const isTheirs = (event: string, listener: unknown): boolean => event === EVENT && listener !== onRejection;
  const stops = [
    listen("newListener", (event: string, listener: unknown) => isTheirs(event, listener) && follow(true)),
    listen("removeListener", (event: string, listener: unknown) => isTheirs(event, listener) && follow(others() > 0)),
  ];
  follow(others() > 0);
  return () => {
    for (const stop of stops) stop();
    follow(false);
  };
}

function onUncaught(error: unknown, origin: string): void {
  log.critical(origin === "unhandledRejection" ? "unhandled rejection" : "uncaught exception", { error });
}

function onExit(code: number): void {
  const uptime = Math.round(process.uptime() * 1000);
  log.log(code === 0 ? "info" : "error", "process exiting", { "process.exit.code": code, uptime_ms: uptime });
}

/**
 * Logs the life of the process under the source `process`, and changes neither its exit status nor what the
 * application's own listeners see. Returns a function that stops it. A second call replaces the first.
 */
export function logProcessEvents(options: ProcessEventOptions = {}): () => void {
  const catchable = (name: unknown): boolean =>
    Object.hasOwn(constants.signals, name as string) && name !== "SIGKILL" && name !== "SIGSTOP";
  checkOptions("logProcessEvents()", options, {
    start: aBoolean,
    exit: aBoolean,
    warnings: aBoolean,
    errors: aBoolean,
    signals: anArrayOf([catchable, "a signal that can be caught, such as SIGTERM"]),
  });
  const {
    start = true,
    exit = true,
    warnings = true,
    errors = true,
    signals = ["SIGINT", "SIGTERM", "SIGHUP"],
  } = options;
  stopCurrent?.();
  const stops = [...new Set(signals)].map(watchSignal);
  if (exit) stops.push(listen("exit", onExit));
  if (warnings) stops.push(listen("warning", (error: Error) => log.warning("process warning", error)));
  if (errors) stops.push(listen("uncaughtExceptionMonitor", onUncaught), watchHandledRejections());
  // Not the arguments: they often hold credentials.
  const facts = { "process.pid": process.pid, "process.runtime.version": privacy.public(process.versions.node) };
  if (start) log.info("process started", facts);
  stopCurrent = () => {
    for (const stop of stops.splice(0)) stop();
  };
  return stopCurrent;
}
