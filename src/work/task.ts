/* The one life cycle of requests, invocations and intervals. Each kind says only what its records hold. */
import { keyOf } from "../capture/keys.js";
import { type Field, indexOfField, mergeFields, NO_FIELDS } from "../core/fields.js";
import { enter, noteEscape } from "../core/frames.js";
import { ERROR, severityOf } from "../core/levels.js";
import type { Entry, Failure, Layer, Link, Listed, Scope, Settings, Work, WorkKind } from "../core/model.js";
import type { SavedContext } from "../core/runtime.js";
import { makeScope } from "../core/scope.js";
import { currentContext, currentFrame, type Frame, storage } from "../core/state.js";
import { type Logger, makeLogger } from "../logger/logger.js";
import { capture } from "../logger/route.js";
import { list, nearestOpen, unlist } from "./listing.js";
import { generated, writeFields } from "./own-records.js";
import { signalledStatus } from "./settle.js";
import { TailBuffer, type TailSamplingOptions } from "./tail-buffer.js";

export type Outcome = "ok" | "error" | "aborted";
export type Aborter = "client" | "server" | "exit";

/** How a task ended. */
export interface Ending {
  readonly outcome: Outcome;
  readonly durationMs: number;
  /** Something was thrown, or annotated as its error. */
  readonly erred: boolean;
  /** It ended the process itself. */
  readonly isDeliberate: boolean;
  /** Those of its completion record. */
  readonly fields: readonly Field[];
}

export const WARNING: number = /* @__PURE__ */ severityOf("warning");

const DURATION = /* @__PURE__ */ keyOf("duration_ms");
const OUTCOME = /* @__PURE__ */ keyOf("outcome");
const FORGOTTEN: Failure = { thrown: undefined };
const MOST_REMEMBERED = 8;

export abstract class Task implements Listed, Work {
  readonly task: Listed = this;
  readonly kind: WorkKind;
  /** It may have ended. */
  parent: Listed | undefined;
  intervalId: string | undefined;
  request: Work["request"];
  annotations: readonly Field[] | undefined = NO_FIELDS;
  start = performance.now();
  last: string | Entry | undefined = undefined;
  older: Link | undefined = undefined;
  younger: Link | undefined = undefined;
  reference: WeakRef<Listed> | undefined = undefined;
  failure: Failure | undefined = undefined;
  crash: Failure | undefined = undefined;
  inner: Listed["inner"] = undefined;
  scope!: Scope;
  frame!: Frame & { readonly logger: Logger };
  /** Its own records are written in here, so they carry its span wherever it is ended from. */
  protected context!: SavedContext;
  private tail: TailBuffer | undefined = undefined;
  private ended = false;
  /** The failures that its records have told, held weakly. */
  private failures: unknown[] | undefined = undefined;
  private readonly byHand: boolean;

  constructor(kind: WorkKind, outer: Work | undefined, byHand = false) {
    this.kind = kind;
    this.parent = nearestOpen(outer?.task);
    this.intervalId = outer?.intervalId;
    this.request = outer?.request;
    this.byHand = byHand;
  }

  /** Gives the task its scope, inside `base`. The first call that asks for tail sampling starts it. */
  protected open(
    base: Scope,
    layer: Layer,
    sampling?: boolean | TailSamplingOptions,
    settings: Settings = base.settings,
    work: Work = this,
  ): void {
    let { tail } = base;
    const isNew = this.scope === undefined;
    if (sampling && this.tail === undefined) {
      this.tail = new TailBuffer(sampling === true ? {} : sampling, tail);
      tail = this.tail;
    }
    this.scope = makeScope(layer, settings, tail, work);
    this.frame = { logger: makeLogger(this.scope) };
    this.context = this.saveContext();
    if (isNew) list(this, this.byHand);
  }

  protected saveContext(): SavedContext {
    return storage.run(this.frame, currentContext);
  }

  /** The fields that its kind adds to the completion record. */
  protected abstract endFields(): readonly Field[];

  /** Writes the completion record, if its kind has one for this ending. */
  protected abstract conclude(ending: Ending): void;

  abstract nameIn(fields: Readonly<Record<string, unknown>>): string;

  /** Whether it went wrong although nothing was thrown. */
  protected answeredBadly(): boolean {
    return false;
  }

  /** Whether it has given its caller anything. */
  protected hasAnswered(): boolean {
    return false;
  }

  mayLast(): boolean {
    return this.hasAnswered();
  }

  /** Milliseconds since it began, to the microsecond. */
  elapsed(): number {
    return Math.round((performance.now() - this.start) * 1000) / 1000;
  }

  isOpen(): boolean {
    return !this.ended;
  }

  hasFailed(): boolean {
    return this.failure !== undefined;
  }

  /** Runs `run` in the task's scope and span, whatever is current. */
  run<Self, Args extends unknown[], Result>(
    run: (this: Self, ...args: Args) => Result,
    self?: Self,
    ...args: Args
  ): Result {
    return this.context.runInAsyncScope(run, self, ...args);
  }

  /** Runs the application's code in the task's scope. An error that leaves it remembers that scope. */
  enter<Result>(run: () => Result): Result {
    return enter(this.frame, run, undefined);
  }

  /** While it is open, the first error is the real one; later ones come from handling it. `fields` are for a late record. */
  fail(thrown: unknown, fields = NO_FIELDS): void {
    if ((!this.ended && this.failure !== undefined) || signalledStatus(thrown) !== undefined) return;
    const current = currentFrame();
    // A framework may have caught it in a scope that a later middleware opened.
    if (current !== this.frame && current.logger._scope.work?.task === this) noteEscape(thrown, current, this.frame);
    if (!this.ended) this.failure = { thrown };
    else if (!this.hasTold(thrown)) this.run(this.writeLate, this, thrown, fields);
  }

  /** Whether its completion record, or a late record of it or of work inside it, has that failure. */
  hasTold(thrown: unknown): boolean {
    return this.failures?.some((one) => (one instanceof WeakRef ? one.deref() : one) === thrown) ?? false;
  }

  release(): void {
    this.scope.tail?.release?.();
    for (const tail of this.inner ?? []) tail.release?.();
  }

  sayRunning(more: readonly Field[] = NO_FIELDS): void {
    const { last } = this;
    const fields = [generated(keyOf("elapsed_ms"), this.elapsed()), ...more];
    this.run(() => writeFields(this.scope, WARNING, "still running", fields));
    this.last = last;
  }

  /** Work that had failed already ends as a failure. Any other is cut short, with the error that crashed it, if one did. */
  protected exitAborts(): boolean {
    const hadFailed = this.hasFailed();
    this.failure ??= this.crash;
    return !hadFailed;
  }

  abort(isDeliberate: boolean): void {
    this.end(this.exitAborts() ? "exit" : undefined, isDeliberate);
  }

  /** Only the first call counts. */
  end(aborter?: Aborter, isDeliberate = false): void {
    if (this.ended) return;
    this.ended = true;
    unlist(this);
    this.run(this.finish, this, aborter, isDeliberate);
  }

  private finish(aborter: Aborter | undefined, isDeliberate: boolean): void {
    const { failure, annotations = NO_FIELDS } = this;
    const annotated = annotations[indexOfField(annotations, "error")]?.value;
    const erred = failure !== undefined || annotated !== undefined;
    const outcome = aborter !== undefined ? "aborted" : erred || this.answeredBadly() ? "error" : "ok";
    const durationMs = this.elapsed();
    const own = [...this.endFields(), generated(DURATION, durationMs), generated(OUTCOME, outcome)];
    if (aborter !== undefined) own.push(generated(keyOf("aborted_by"), aborter));
    this.annotations = undefined;
    let fields = mergeFields(annotations, own);
    if (failure !== undefined) fields = mergeFields(fields, capture(this.scope, { error: failure.thrown }));
    if (erred) this.remember(failure === undefined ? (annotated as { thrown?: unknown })?.thrown : failure.thrown);

    // The story goes before the record. The buffer closes after it, as a predicate may want to see it.
    const isCutShort = aborter !== undefined && !isDeliberate && (erred || !this.hasAnswered());
    if (isCutShort) for (const tail of this.inner ?? []) tail.release?.();
    this.tail?.releaseIf(isCutShort || outcome === "error");
    this.conclude({ outcome, durationMs, erred, isDeliberate, fields });
    this.tail?.close(false);

    // Work that outlives this keeps it alive, and must not keep what it held.
    if (this.parent?.isOpen() === false) this.parent.parent = nearestOpen(this.parent);
    this.failure &&= FORGOTTEN;
    this.last = this.crash = undefined;
  }

  remember(thrown: unknown): void {
    const isObject = typeof thrown === "object" && thrown !== null;
    this.failures = [...(this.failures?.slice(-MOST_REMEMBERED) ?? []), isObject ? new WeakRef(thrown) : thrown];
  }

  private writeLate(thrown: unknown, fields: readonly Field[]): void {
    // It is on its way out through the work around this, which has often ended too.
    for (let task: Listed | undefined = this; task !== undefined; task = task.parent) task.remember(thrown);
    writeFields(this.scope, ERROR, "failed after its end", mergeFields(fields, capture(this.scope, { error: thrown })));
  }
}
