/*
 * The ways in which a handler can end. Lambda may freeze the process as soon as it hears of one, so each is passed on
 * after a flush, and in the order in which they came: the runtime takes the first.
 */
import type { Writable } from "node:stream";
import type { Failure } from "../../core/model.js";
import type { Invocation } from "./invocation.js";

export type Callback = (...args: unknown[]) => unknown;

const unlessAbsent = (thrown: unknown): Failure | undefined =>
  thrown === undefined || thrown === null ? undefined : { thrown };

/** What each method of the context says of its first argument. */
const CONTEXT_ENDINGS: Readonly<Record<string, (first: unknown) => Failure | undefined>> = {
  succeed: () => undefined,
  fail: (thrown) => ({ thrown: thrown ?? "handled" }),
  done: unlessAbsent,
};

/** `callback`, made to wait for the flush. */
export function afterFlush(invocation: Invocation, callback: Callback, failureOf = unlessAbsent): Callback {
  return (...args) => {
    const [isFirst, wasSettled] = [invocation.isOpen(), invocation.isSettled];
    const settled = invocation.settle(failureOf(args[0]));
    if (wasSettled) return callback(...args);
    return void settled.then(() => (isFirst ? callback(...args) : setImmediate(callback, ...args)));
  };
}

/** The handler holds the context itself, so its methods are replaced until the invocation has settled. */
export function watchContext(invocation: Invocation, context: Record<string, unknown>): void {
  for (const [name, failureOf] of Object.entries(CONTEXT_ENDINGS)) {
    const method = context[name];
    if (typeof method !== "function") continue;
    const waiting = afterFlush(invocation, method.bind(context), failureOf);
    Reflect.set(context, name, new Proxy(method, { apply: (_method, _self, args) => waiting(...args) }));
    invocation.undoings.push(() => Reflect.set(context, name, method));
  }
}

let stopWaiting: (() => void) | undefined;

/**
 * The client for Node.js 22 and before answers from a listener for `beforeExit`, which leaves no time for a flush. So
 * the listeners sit out the first such event, and get the one that follows the flush.
 */
export function watchEmptyLoop(invocation: Invocation): void {
  stopWaiting?.();
  const emitter: NodeJS.EventEmitter = process;
  const listeners = emitter.rawListeners("beforeExit") as Callback[];
  function onEmpty(): void {
    stopWaiting?.();
    const flushed = invocation.isOpen() ? invocation.settle(undefined) : invocation.flush();
    // The event comes again only if the loop has turned.
    void flushed.then(() => setImmediate(() => {}));
  }
  emitter.removeAllListeners("beforeExit").on("beforeExit", onEmpty);
  stopWaiting = () => {
    stopWaiting = undefined;
    emitter.off("beforeExit", onEmpty);
    for (const listener of listeners.toReversed()) emitter.prependListener("beforeExit", listener);
  };
}

/** Settles when a response stream has ended, in whichever way. */
export function streamEnd(stream: Writable): Promise<void> {
  if (stream.writableFinished || stream.destroyed) return Promise.resolve();
  return new Promise((resolve) => stream.once("finish", resolve).once("close", resolve));
}

/** Passes a result or a rejection on, once `rest` of the work is done and the handlers are flushed. */
export async function settleWith(invocation: Invocation, result: unknown, rest?: () => unknown): Promise<unknown> {
  let value: unknown;
  try {
    value = await result;
  } catch (thrown) {
    await invocation.settle({ thrown });
    throw thrown;
  }
  if (rest !== undefined) await rest();
  // Only after a callback or a stream does the runtime wait for an empty loop.
  else if (invocation.isOpen()) stopWaiting?.();
  await invocation.settle(undefined);
  return value;
}
