import type { Writable } from "node:stream";
import { aFunction, anInteger, check, checkOptions, isObject } from "../../core/validate.js";
import type { Metadata, TailSamplingOptions } from "../../index.js";
import { attempt } from "../../record/failures.js";
import { checkTailOptions } from "../../work/tail-buffer.js";
import { aMetadataOption, aTailOption } from "../http/options.js";
import { afterFlush, type Callback, settleWith, streamEnd, watchContext, watchEmptyLoop } from "./endings.js";
import { Invocation, isOnLambda, type LambdaContext } from "./invocation.js";

export type { LambdaContext };

export interface LambdaLoggerOptions<Event = unknown> {
  /** More fields for the invocation's scope. */
  metadata?: Metadata | ((event: Event, context: LambdaContext) => Metadata | undefined) | undefined;
  /** Holds each invocation's records below the level, and writes them if it fails or is about to time out. */
  tailSampling?: boolean | TailSamplingOptions | undefined;
  /** How long before the time-out the handlers are flushed: at most half of the time given. Default: 500. */
  timeoutMarginMs?: number | undefined;
}

const STREAMING = Symbol.for("aws.lambda.runtime.handler.streaming");

function isThenable(value: unknown): boolean {
  return typeof (value as Partial<PromiseLike<unknown>> | undefined)?.then === "function";
}

interface Manner {
  /** The runtime waits for its stream. */
  readonly isStreaming: boolean;
  readonly takesCallback: boolean;
}

/** Runs a handler, and returns what tells the runtime of its end. */
function invoke(
  invocation: Invocation,
  run: Callback,
  args: unknown[],
  { isStreaming, takesCallback }: Manner,
): unknown {
  const [event, second, third] = args;
  const hasCallback = typeof third === "function";
  if (isObject(second)) watchContext(invocation, second);
  let result: unknown;
  try {
    result = hasCallback
      ? run(event, second, afterFlush(invocation, third as Callback), ...args.slice(3))
      : run(...args);
  } catch (thrown) {
    // Told now, as a callback that is called later must not come first.
    void invocation.settle({ thrown });
    result = Promise.reject(thrown);
  }
  const mayCallBack = hasCallback || (third === undefined && isObject(second) && "succeed" in second);
  // A promise of ours would end the invocation, where the runtime would have waited. Only the runtime ignores a value.
  const waits =
    mayCallBack && !isThenable(result) && (result === undefined || (hasCallback && (isOnLambda() || takesCallback)));
  if (waits || (isOnLambda() && (hasCallback || isStreaming))) watchEmptyLoop(invocation);
  if (waits) return result;
  return settleWith(invocation, result, isStreaming ? () => streamEnd(second as Writable) : undefined);
}

/**
 * Gives each invocation of an AWS Lambda handler a scope, logs its failure, and flushes the handlers before it
 * returns. The result or the error passes through.
 */
export function withLambdaLogger<Args extends unknown[], Result>(
  handler: (...args: Args) => Result,
  options: LambdaLoggerOptions<Args[0]> = {},
): (...args: Args) => Promise<Awaited<Result>> {
  check("the first argument of withLambdaLogger()", handler, aFunction);
  checkOptions("withLambdaLogger()", options, {
    metadata: aMetadataOption,
    tailSampling: aTailOption,
    timeoutMarginMs: anInteger(0),
  });
  const { metadata, tailSampling, timeoutMarginMs = 500 } = options;
  if (isObject(tailSampling)) checkTailOptions("tailSampling", tailSampling);

  function wrapped(this: unknown, ...args: unknown[]): unknown {
    const [event, second, third] = args;
    const hasStream = isObject(second) && typeof second.write === "function";
    const given = hasStream ? third : second;
    const context: LambdaContext = isObject(given) ? given : {};
    const fields =
      typeof metadata === "function" ? attempt("an invocation's metadata", () => metadata(event, context)) : metadata;
    const invocation = new Invocation(context, { metadata: fields, tailSampling, timeoutMarginMs });
    const run = (...passed: unknown[]): unknown => invocation.enter(() => Reflect.apply(handler, this, passed));
    const isStreaming = hasStream && STREAMING in wrapped && typeof second.once === "function";
    return invoke(invocation, run, args, { isStreaming, takesCallback: handler.length > 2 });
  }
  // The runtime tells the kinds of handler apart by their parameters, and by the marks of `streamifyResponse`.
  Object.defineProperty(wrapped, "length", { value: handler.length });
  Object.assign(wrapped, handler);
  for (const [name, method] of Object.entries(handler)) {
    if (typeof method !== "function") continue;
    // Such as middy's `use`, which returns the handler for the next call in a chain.
    Reflect.set(wrapped, name, (...args: unknown[]) => {
      const result: unknown = method.apply(handler, args);
      return result === handler ? wrapped : result;
    });
  }
  return wrapped as (...args: Args) => Promise<Awaited<Result>>;
}
