import { keyOf } from "../../capture/keys.js";
import { environment } from "../../core/environment.js";
import { type Field, mergeFields, NO_FIELDS } from "../../core/fields.js";
import { ERROR, INFO } from "../../core/levels.js";
import type { Failure } from "../../core/model.js";
import { addLayer, makeScope, NO_KEYS } from "../../core/scope.js";
import { currentFrame } from "../../core/state.js";
import { settlesWithin, startTimer } from "../../handlers/timers.js";
import { flush, type Metadata, type TailSamplingOptions } from "../../index.js";
import { capture } from "../../logger/route.js";
import { generated, writeFields } from "../../work/own-records.js";
import { type Ending, Task } from "../../work/task.js";
import type { Arrival } from "../http/arrival.js";
import { traceIdFields } from "../http/trace-context.js";
import { readXRayHeader } from "./x-ray.js";

/** The part of Lambda's context that logvine reads. */
export interface LambdaContext {
  readonly awsRequestId?: string | undefined;
  readonly functionName?: string | undefined;
  readonly xRayTraceId?: string | undefined;
  getRemainingTimeInMillis?(): number;
}

interface InvocationOptions {
  readonly metadata: Metadata | undefined;
  readonly tailSampling: boolean | TailSamplingOptions | undefined;
  readonly timeoutMarginMs: number;
}

/** Left for the runtime to send the result, however slow a destination is. */
const TIME_TO_ANSWER = 100;
const REJECTION = "unhandledRejection";

let isFirst = true;

/** False where a test calls the handler. */
export function isOnLambda(): boolean {
  return process.env.AWS_LAMBDA_RUNTIME_API !== undefined;
}

/** Provisioned concurrency starts a process ahead of its first caller, who then waits for nothing. */
function takeColdStart(): boolean {
  const isCold = isFirst && environment().AWS_LAMBDA_INITIALIZATION_TYPE !== "provisioned-concurrency";
  isFirst = false;
  return isCold;
}

/** One invocation, from its beginning to the flush at its end. */
export class Invocation extends Task {
  /** Whether it has ended and was flushed. */
  isSettled = false;
  /** What is done then. */
  readonly undoings: (() => unknown)[] = [];
  readonly #deadline: number;
  readonly #cancelAlarm: (() => void) | undefined;
  #isAnnotated = false;
  #settled: Promise<void> | undefined;
  readonly #onRejection = (thrown: unknown): void => {
    this.crash = { thrown };
  };

  constructor(context: LambdaContext, { metadata, tailSampling, timeoutMarginMs }: InvocationOptions) {
    super("invocation", undefined);
    const outer = currentFrame().logger._scope;
    const id = context.awsRequestId ?? crypto.randomUUID();
    const name = context.functionName ?? environment().AWS_LAMBDA_FUNCTION_NAME;
    // The variable changes with each invocation, and is not set where several run at once.
    const { root, traceparent } = readXRayHeader(context.xRayTraceId ?? process.env._X_AMZN_TRACE_ID);
    const own: Field[] = [generated(keyOf("request.id"), id), generated(keyOf("faas.coldstart"), takeColdStart())];
    if (name !== undefined) own.push(generated(keyOf("faas.name"), name));
    if (root !== undefined) own.push(generated(keyOf("xray_trace_id"), root), ...traceIdFields(traceparent));
    this.open(outer, addLayer(outer.layer, NO_KEYS, mergeFields(own, capture(outer, metadata))), tailSampling);
    const { layer, settings, tail } = this.scope;
    this.request = { base: makeScope(layer, settings, tail, undefined), traceparent, invocationId: id } as Arrival;

    const remaining = context.getRemainingTimeInMillis?.() ?? Number.POSITIVE_INFINITY;
    this.#deadline = this.start + remaining;
    const alarm = Math.max(remaining - timeoutMarginMs, remaining / 2);
    this.#cancelAlarm = Number.isFinite(alarm) ? startTimer(alarm, false, () => this.#beforeTimeout()) : undefined;
    // A runtime that listens fails the invocation and exits. With no such listener, this one would stop the crash.
    const isListening = isOnLambda() && process.listenerCount(REJECTION) > 0;
    if (isListening) process.prependListener(REJECTION, this.#onRejection);
  }

  nameIn(fields: Readonly<Record<string, unknown>>): string {
    return String(fields["faas.name"] ?? "invocation");
  }

  /** Ends it, and settles once the handlers are flushed or time is up. A later failure is told as a late one. */
  settle(failure: Failure | undefined): Promise<void> {
    const isLate = !this.isOpen() && failure !== undefined && !this.hasTold(failure.thrown);
    if (failure !== undefined) this.fail(failure.thrown);
    this.end();
    this.#settled ??= this.flush().then(() => {
      this.isSettled = true;
      for (const undo of this.undoings) undo();
    });
    return isLate ? this.#settled.then(() => this.flush()) : this.#settled;
  }

  async flush(): Promise<void> {
    await settlesWithin(Math.max(this.#deadline - performance.now() - TIME_TO_ANSWER, 0), flush());
  }

  /** Lambda fails an invocation whose process ends, whoever ended it. */
  override abort(): void {
    this.release();
    this.failure ??= this.crash;
    this.end(this.failure === undefined ? "exit" : undefined);
  }

  /** Lambda ends the process at the time-out with no signal, so the story has to go out before. */
  #beforeTimeout(): void {
    this.release();
    this.sayRunning([generated(keyOf("remaining_ms"), Math.max(0, Math.round(this.#deadline - performance.now())))]);
    void flush();
  }

  protected endFields(): readonly Field[] {
    this.#isAnnotated = this.annotations !== undefined && this.annotations.length > 0;
    return NO_FIELDS;
  }

  /** Lambda writes a record of its own for a good one. */
  protected conclude({ outcome, fields }: Ending): void {
    this.#cancelAlarm?.();
    process.off(REJECTION, this.#onRejection);
    if (outcome !== "ok") writeFields(this.scope, ERROR, "invocation failed", fields);
    else if (this.#isAnnotated) writeFields(this.scope, INFO, "invocation completed", fields);
  }
}
