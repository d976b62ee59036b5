/// <reference lib="esnext.disposable" preserve="true" />

import { keyOf } from "../capture/keys.js";
import { randomBits } from "../core/clock.js";
import type { LogEvent } from "../core/event.js";
import { type Field, type MarkedValue, mergeFields } from "../core/fields.js";
import { ERROR, severityOf } from "../core/levels.js";
import type { Metadata } from "../core/metadata.js";
import type { Failure, Scope } from "../core/model.js";
import { INTERVAL_CHECKS, type IntervalOptions, type MirroredInterval } from "../core/options.js";
import { addLayer, NO_KEYS } from "../core/scope.js";
import { currentContext, state, storage } from "../core/state.js";
import { aFunction, aName, check, checkOptions } from "../core/validate.js";
import { Logger, scopeOf } from "../logger/logger.js";
import { capture, routeOf } from "../logger/route.js";
import { maskText } from "../privacy/mask.js";
import { buildRecord } from "../record/build.js";
import { walkerFor } from "../record/capture.js";
import { captureMessage, entryOf } from "../record/entry.js";
import { eventOf } from "../record/event.js";
import { attempt } from "../record/failures.js";
import { addAnnotations } from "./annotate.js";
import { generated, ownCall, writeFields } from "./own-records.js";
import { type Settled, whenSettled } from "./settle.js";
import { type Ending, Task, WARNING } from "./task.js";

/** A stretch of timed work. With `using` it ends with the block, and fails if its last `run` did. */
export interface Interval extends Disposable {
  readonly id: string;
  /** The logger of its scope. */
  readonly logger: Logger;
  /** Runs a block in the interval's scope. An error passes through, and the interval stays open. */
  run<T>(block: (logger: Logger) => T): Settled<T>;
  /** Logs a point of interest, with the time since the beginning. */
  point(message: string, metadata?: Metadata): void;
  /** Logs the end, once. An error, or an `error` field, makes it a failure. */
  end(metadata?: Metadata | Error): void;
}

const NAME = "interval.name";
const PHASE = "interval.phase";
const MIRROR = "an interval's mirror";

function randomId(): string {
  const half = (): string => randomBits().toString(16).padStart(8, "0");
  return half() + half();
}

class IntervalTask extends Task {
  readonly #name: string;
  readonly #severity: number;
  readonly #mirrors: MirroredInterval[] = [];

  constructor(outer: Scope, name: string, metadata: unknown, options: IntervalOptions | undefined, byHand: boolean) {
    super("interval", outer.work, byHand);
    const parent = this.intervalId;
    this.intervalId = randomId();
    const own = [generated(keyOf("interval.id"), this.intervalId), generated(keyOf(NAME), name)];
    if (parent !== undefined) own.push(generated(keyOf("interval.parent_id"), parent));
    const defaults = outer.settings.choices.intervals ?? state.configuration.choices.intervals;
    this.#name = name;
    this.#severity = severityOf(options?.level ?? defaults?.level ?? "info");
    this.open(outer, addLayer(outer.layer, NO_KEYS, mergeFields(capture(outer, metadata), own)));
    for (const mirror of options?.mirrors ?? defaults?.mirrors ?? []) {
      attempt(MIRROR, () => this.#mirrors.push(mirror(maskText(name, routeOf(outer.settings).policy))));
    }
    if (this.#mirrors.length > 0) this.context = storage.run(this.frame, () => this.inMirrors(currentContext));
    this.run(() => writeFields(this.scope, this.#severity, `${name} started`, [generated(keyOf(PHASE), "begin")]));
    this.start = performance.now();
  }

  nameIn(fields: Readonly<Record<string, unknown>>): string {
    return String(fields[NAME]);
  }

  point(message: string, metadata: Metadata | undefined): void {
    const own = [generated(keyOf(PHASE), "point"), generated(keyOf("elapsed_ms"), this.elapsed())];
    const { scope } = this;
    this.run(() => {
      const fields = mergeFields(capture(scope, metadata), own);
      const text = captureMessage(walkerFor(scope, routeOf(scope.settings).limits), message);
      this.#record(this.#severity, text, fields, (mirror, event) => mirror.point?.(event));
    });
  }

  inMirrors<T>(block: () => T, index = 0): T {
    const mirror = this.#mirrors[index];
    if (mirror === undefined) return block();
    const inner = (): T => this.inMirrors(block, index + 1);
    return mirror.run === undefined ? inner() : mirror.run(inner);
  }

  protected endFields(): readonly Field[] {
    return [generated(keyOf(PHASE), "end")];
  }

  protected conclude({ outcome, isDeliberate, fields }: Ending): void {
    const least = outcome === "error" ? ERROR : outcome === "aborted" && !isDeliberate ? WARNING : 0;
    const severity = Math.max(least, this.#severity);
    this.#record(severity, `${this.#name} completed`, fields, (mirror, event) => mirror.end(event));
  }

  #record(
    severity: number,
    message: string | MarkedValue,
    fields: readonly Field[],
    tell: (mirror: MirroredInterval, event: LogEvent) => void,
  ): void {
    const { scope } = this;
    writeFields(scope, severity, message, fields);
    for (const mirror of this.#mirrors) {
      attempt(MIRROR, () => tell(mirror, eventOf(buildRecord(entryOf(ownCall(scope, severity, message, fields))))));
    }
  }
}

/** What the application holds of an interval. */
class Handle implements Interval {
  readonly id: string;
  readonly logger: Logger;
  readonly #task: IntervalTask;
  #lastFailure: Failure | undefined;

  constructor(name: string, metadata: unknown, options: IntervalOptions | undefined, byHand: boolean) {
    check("an interval's name", name, aName);
    if (options !== undefined) checkOptions("an interval", options, INTERVAL_CHECKS);
    this.#task = new IntervalTask(scopeOf(Logger.current), name, metadata, options, byHand);
    this.id = this.#task.intervalId as string;
    this.logger = this.#task.frame.logger;
  }

  run<T>(block: (logger: Logger) => T): Settled<T> {
    const task = this.#task;
    const remember = (failure: Failure | undefined): void => {
      this.#lastFailure = failure;
      if (failure !== undefined && !task.isOpen()) task.fail(failure.thrown);
    };
    return task.enter(() => task.inMirrors(() => whenSettled(() => block(this.logger), remember)));
  }

  point(message: string, metadata?: Metadata): void {
    this.#task.point(message, metadata);
  }

  end(metadata?: Metadata | Error): void {
    const task = this.#task;
    if (metadata !== undefined) task.run(() => addAnnotations(task.scope, metadata, Number.POSITIVE_INFINITY));
    task.end();
  }

  [Symbol.dispose](): void {
    if (this.#lastFailure !== undefined) this.#task.fail(this.#lastFailure.thrown);
    this.#task.end();
  }
}

/** Begins an interval by hand. Choose it over `measure` when the work is not one function. */
export function beginInterval(name: string, metadata?: Metadata, options?: IntervalOptions): Interval {
  return new Handle(name, metadata, options, true);
}

type Block<T> = (interval: Interval) => T;

/** Times sync or async work as a scope, and logs its beginning and its end. The result or error passes through. */
export function measure<T>(name: string, run: Block<T>, options?: IntervalOptions): Settled<T>;
export function measure<T>(
  name: string,
  metadata: Metadata | undefined,
  run: Block<T>,
  options?: IntervalOptions,
): Settled<T>;
export function measure(name: string, ...rest: unknown[]): unknown {
  const [metadata, run, options] = typeof rest[0] === "function" || rest.length === 1 ? [undefined, ...rest] : rest;
  check("the work given to measure()", run, aFunction);
  const interval = new Handle(name, metadata, options as IntervalOptions, false);
  const timed = (): unknown => interval.run(() => (run as Block<unknown>)(interval));
  return whenSettled(timed, () => interval[Symbol.dispose]());
}
