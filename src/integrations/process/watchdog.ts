/*
 * A thread that notices when the main one stops beating, and has the inspector call it in the middle of the code
 * that blocks it. No port opens. The thread's code is text, so that it survives bundling.
 */
import { builtin } from "../../core/runtime.js";
import { outsideScopes } from "../../core/state.js";
import { MATCHER_SOURCE, matchingThrough } from "./expressions.js";

const CALL = "logvine.interrupt";

// The places in the shared memory.
const STALLED_MS = 0;
const IS_REPORTED = 1;
const WATCHES_HEAP = 2;
const HAS_DEBUGGER = 3;

// Time is counted in this thread's own ticks, so that a process that was suspended has not been blocked.
const SOURCE = `
const { Session } = require("node:inspector");
const { shared, tickMs, beatMs, blockedMs, crowdedBytes, expression, port } = require("node:worker_threads").workerData;
let last = performance.now();
let askedAt = 0;
let isAsking = false;
${MATCHER_SOURCE}
function interrupt() {
  const session = new Session();
  // A session that is left open would delay an exit.
  const call = () => {
    session.post("Runtime.evaluate", { expression, silent: true });
    session.disconnect();
  };
  session.connectToMainThread();
  if (Atomics.load(shared, ${HAS_DEBUGGER}) === 0) return call();
  let isPaused = false;
  isAsking = true;
  session.on("Debugger.paused", () => (isPaused = true));
  session.post("Debugger.enable", () => {
    isAsking = false;
    if (!isPaused) return call();
    Atomics.store(shared, ${STALLED_MS}, 0);
    session.disconnect();
  });
}

setInterval(() => {
  const now = performance.now();
  const passed = Math.min(Math.round(now - last), 10 * tickMs);
  const stalled = Atomics.add(shared, ${STALLED_MS}, passed) + passed;
  last = now;
  if (stalled < askedAt) askedAt = 0;
  // A native call is interrupted only as it returns, so one that lasts is asked less and less often.
  if (isAsking || stalled < beatMs + tickMs || stalled < askedAt + askedAt / 16) return;
  const isBlocked = stalled >= blockedMs + beatMs && Atomics.load(shared, ${IS_REPORTED}) === 0;
  if (!isBlocked && !(Atomics.load(shared, ${WATCHES_HEAP}) === 1 && process.memoryUsage.rss() > crowdedBytes)) return;
  askedAt = stalled;
  interrupt();
}, tickMs);
`;

export interface WatchdogOptions {
  readonly blockedMs: number;
  /** How often `beat` is called. */
  readonly beatMs: number;
  /** While the process is larger than this, a stalled thread is interrupted at once, to look at its heap. */
  readonly crowdedBytes: number;
  /** Runs in the middle of other code. `entry` is the function that the inspector called. */
  interrupt(entry: () => void): void;
  /** The thread has stopped by itself. */
  failed(error: unknown): void;
}

/** Throws where the runtime lacks what it needs. */
export class Watchdog {
  readonly #shared = new Int32Array(new SharedArrayBuffer(16));
  readonly #beatMs: number;
  readonly #worker: import("node:worker_threads").Worker;
  readonly #inspector: typeof import("node:inspector");

  constructor({ blockedMs, beatMs, crowdedBytes, interrupt, failed }: WatchdogOptions) {
    const threads = builtin("node:worker_threads");
    const inspector = "Bun" in globalThis || "Deno" in globalThis ? undefined : builtin("node:inspector");
    if (!threads?.isMainThread || inspector === undefined) throw new Error("it needs the main thread of Node.js");
    this.#beatMs = beatMs;
    this.#inspector = inspector;
    this.#shared[WATCHES_HEAP] = 1;
    this.#noteDebugger();
    const expression = `process[Symbol.for("${CALL}")]?.()`;
    const { port1, port2: port } = outsideScopes(() => new threads.MessageChannel());
    const matchingThere = matchingThrough(port1);
    const entry = (): void => matchingThere(() => interrupt(entry));
    const workerData = { shared: this.#shared, tickMs: beatMs / 4, beatMs, blockedMs, crowdedBytes, expression, port };
    // With no arguments and no environment, it preloads nothing of the application's. With streams of its own, it
    // does not make `process.stdout`, which would change the mode of a pipe.
    const options = {
      eval: true,
      stdout: true,
      stderr: true,
      execArgv: [],
      env: {},
      workerData,
      transferList: [port],
      resourceLimits: { maxYoungGenerationSizeMb: 1 },
    };
    this.#worker = outsideScopes(() => new threads.Worker(SOURCE, options));
    this.#worker.on("error", failed).unref();
    Object.defineProperty(process, Symbol.for(CALL), { value: entry, configurable: true });
  }

  /** For how long the loop has been blocked, at least. */
  blockedMs(): number {
    return Atomics.load(this.#shared, STALLED_MS) - this.#beatMs;
  }

  /** Says that the loop moves, and returns for how long it did not. */
  beat(): number {
    this.#noteDebugger();
    Atomics.store(this.#shared, IS_REPORTED, 0);
    return Atomics.exchange(this.#shared, STALLED_MS, 0) - this.#beatMs;
  }

  blockIsReported(): void {
    Atomics.store(this.#shared, IS_REPORTED, 1);
  }

  heapIsReported(): void {
    Atomics.store(this.#shared, WATCHES_HEAP, 0);
  }

  stop(): void {
    Reflect.deleteProperty(process, Symbol.for(CALL));
    void this.#worker.terminate();
  }

  #noteDebugger(): void {
    Atomics.store(this.#shared, HAS_DEBUGGER, this.#inspector.url() === undefined ? 0 : 1);
  }
}
