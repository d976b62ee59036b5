/* A worker's standard output is a stream into its parent's, and its lines can wait on either side. */

import type { Readable } from "node:stream";
import type { BroadcastChannel, Worker } from "node:worker_threads";
import type { LogHandler } from "../core/event.js";
import { host } from "../core/runtime.js";
import { outsideScopes } from "../core/state.js";
import { nextTurn } from "./end-of-turn.js";
import { settleHandlers, trackHandler } from "./lifecycle.js";
import type { StandardName, StandardStream } from "./standard-stream.js";
import { queueOf } from "./stream-queue.js";
import { settlesWithin } from "./timers.js";

// A parent that has not loaded logvine never answers.
const ANSWER_WAIT_MS = 1000;
// What Node.js and Bun call the method that a worker's stream runs when its parent wants more.
const HANDOVER_NAMES = ["kStdioWantsMoreDataCallback", "kFlushSync"];
const NAMES = ["stdout", "stderr"] as const;
const FOLLOWS_WORKERS = Symbol.for("logvine.followsWorkers");

const threads = (): typeof import("node:worker_threads") =>
  (host as NodeJS.Process).getBuiltinModule("node:worker_threads");

/** A worker says `write`, and its parent `heard` and then `written`. Installed copies of the package share this. */
const channelOf = (thread: number): BroadcastChannel => new (threads().BroadcastChannel)(`logvine.output.${thread}`);

function hiddenMember(stream: StandardStream, names: readonly string[]): unknown {
  const symbols = [stream, Object.getPrototypeOf(stream)].flatMap(Object.getOwnPropertySymbols);
  const symbol = symbols.find(({ description }) => names.includes(description as string));
  return symbol && Reflect.get(stream, symbol);
}

/** For a worker's stream, a function that sends on all it holds: `terminate()` would lose what waits for the parent. */
export function handoverOf(stream: StandardStream): (() => void) | undefined {
  const method = hiddenMember(stream, HANDOVER_NAMES) as (() => void) | undefined;
  if (method === undefined) return undefined;
  return () => {
    // The first call may only send what was queued.
    for (let calls = 0; calls < 2 && stream.writableLength > 0; calls++) method.call(stream);
  };
}

/** Settles when the parent has written what this worker handed over. */
export async function parentHasWritten(): Promise<void> {
  const channel = channelOf(threads().threadId);
  const answer = (word: string): Promise<void> =>
    new Promise((resolve) => {
      (channel as unknown as EventTarget).addEventListener("message", (event) => {
        if ((event as { data?: unknown }).data === word) resolve();
      });
    });
  const [heard, written] = [answer("heard"), answer("written")];
  channel.postMessage("write");
  if (await settlesWithin(ANSWER_WAIT_MS, heard)) await written;
  channel.close();
}

/** The output of this thread's workers, until it has ended. */
const sources = new Map<Readable, StandardName>();

async function writeWorkersOutput(): Promise<void> {
  // A whole turn brings in what the workers have sent.
  if (sources.size > 0) await nextTurn().then(nextTurn);
  for (const [source, name] of sources) {
    const { pipes } = (source as { _readableState?: { pipes?: unknown[] } })._readableState ?? {};
    // Reading sends a chunk down the pipe, however full that is. What the application captures is its own to read.
    if (pipes?.includes(host?.[name])) while (source.read() !== null);
  }
  await Promise.all(NAMES.map(passOn));
}

async function passOn(name: StandardName): Promise<void> {
  const stream = host?.[name] as StandardStream;
  handoverOf(stream)?.();
  await queueOf(stream, name).drained();
  // Bun queues in a writer behind the stream.
  await (hiddenMember(stream, ["kWriteStreamFastPath"]) as { flush?(): unknown } | undefined)?.flush?.();
}

const workersOutput: LogHandler = { log() {}, flush: writeWorkersOutput };

function follow(worker: Worker): void {
  trackHandler(workersOutput);
  for (const name of NAMES) {
    const source: Readable | null = worker[name];
    if (!source) continue;
    sources.set(source, name);
    const forget = (): boolean => sources.delete(source);
    source.once("end", forget);
    // One that nothing reads never ends.
    worker.once("exit", () => source.listenerCount("data") === 0 && forget());
  }
  let channel: BroadcastChannel | undefined = channelOf(worker.threadId);
  channel.onmessage = async (event) => {
    if ((event as { data?: unknown }).data !== "write") return;
    channel?.postMessage("heard");
    await settleHandlers([workersOutput], "flush");
    if (!threads().isMainThread) await parentHasWritten();
    channel?.postMessage("written");
  };
  channel.unref();
  worker.once("exit", () => {
    channel?.close();
    channel = undefined;
  });
}

/** Makes `flush()` here, and `shutdown()` in a worker, wait for the lines of each worker that this thread starts. */
export function followWorkers(): void {
  if (host?.listeners?.("worker").some((listener) => FOLLOWS_WORKERS in listener) !== false) return;
  const listener = (worker: Worker): void => outsideScopes(() => follow(worker));
  host.on("worker", Object.assign(listener, { [FOLLOWS_WORKERS]: true }));
}
