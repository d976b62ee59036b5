/// <reference lib="esnext.disposable" preserve="true" />

import { keyOf } from "../capture/keys.js";
import { randomBits } from "../core/clock.js";
import type { LogEvent } from "../core/event.js";
import { type Field, indexOfField, type MarkedValue, mergeFields, NO_FIELDS } from "../core/fields.js";
import { enter } from "../core/frames.js";
import { ERROR, severityOf } from "../core/levels.js";
import type { Metadata } from "../core/metadata.js";
import type { Scope } from "../core/model.js";
import { INTERVAL_CHECKS, type IntervalOptions, type MirroredInterval } from "../core/options.js";
import type { SavedContext } from "../core/runtime.js";
import { addLayer, makeScope, NO_KEYS } from "../core/scope.js";
import { currentContext, type Frame, state, storage } from "../core/state.js";
import { aFunction, aName, check, checkOptions } from "../core/validate.js";
import { Logger, makeLogger, scopeOf } from "../logger/logger.js";
import { capture, routeOf } from "../logger/route.js";
import { maskText } from "../privacy/mask.js";
import { buildRecord } from "../record/build.js";
import { walkerFor } from "../record/capture.js";
import { captureMessage, entryOf } from "../record/entry.js";
import { eventOf } from "../record/event.js";
import { attempt } from "../record/failures.js";
import { completionFields, elapsed, type Failure, generated, ownCall, writeFields } from "./completion.js";
import { type Settled, whenSettled } from "./settle.js";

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

const PHASE = "interval.phase";
const MIRROR = "an interval's mirror";

function randomId(): string {
  const half = (): string => randomBits().toString(16).padStart(8, "0");
  return half() + half();
}

function intervalScope(outer: Scope, id: string, name: string, metadata: Metadata | undefined): Scope {
  const parent = outer.work?.intervalId;
  const own = [generated(keyOf("interval.id"), id), generated(keyOf("interval.name"), name)];
  if (parent !== undefined) own.push(generated(keyOf("interval.parent_id"), parent));
  const layer = addLayer(outer.layer, NO_KEYS, mergeFields(capture(outer, metadata), own));
  const work = { intervalId: id, request: outer.work?.request, annotations: NO_FIELDS };
  return makeScope(layer, outer.settings, outer.tail, work);
}

class OpenInterval implements Interval {
  readonly id = randomId();
  readonly logger: Logger;
  readonly #name: string;
  readonly #severity: number;
  readonly #frame: Frame;
  readonly #mirrors: MirroredInterval[] = [];
  /** Its own records are written in here, so they carry its span wherever it is ended from. */
  readonly #context: SavedContext;
  readonly #start: number;
  #lastFailure: Failure | undefined;
  #ended = false;

  constructor(name: string, metadata: Metadata | undefined, options: IntervalOptions | undefined) {
    check("an interval's name", name, aName);
    if (options !== undefined) checkOptions("an interval", options, INTERVAL_CHECKS);
    const scope = intervalScope(scopeOf(Logger.current), this.id, name, metadata);
    const defaults = scope.settings.choices.intervals ?? state.configuration.choices.intervals;
    this.logger = makeLogger(scope);
    this.#name = name;
    this.#severity = severityOf(options?.level ?? defaults?.level ?? "info");
    this.#frame = { logger: this.logger };
    for (const mirror of options?.mirrors ?? defaults?.mirrors ?? []) {
      attempt(MIRROR, () => this.#mirrors.push(mirror(maskText(name, routeOf(scope.settings).policy))));
    }
    this.#context = storage.run(this.#frame, () => this.#inMirrors(currentContext));
    const fields = [generated(keyOf(PHASE), "begin")];
    this.#context.runInAsyncScope(() => writeFields(scope, this.#severity, `${name} started`, fields));
    this.#start = performance.now();
  }

  run<T>(block: (logger: Logger) => T): Settled<T> {
    const remember = (failure: Failure | undefined): void => {
      this.#lastFailure = failure;
    };
    const watched = (): Settled<T> => this.#inMirrors(() => whenSettled(() => block(this.logger), remember));
    return enter(this.#frame, watched, undefined);
  }

  point(message: string, metadata?: Metadata): void {
    const own = [generated(keyOf(PHASE), "point"), generated(keyOf("elapsed_ms"), elapsed(this.#start))];
    this.#context.runInAsyncScope(() => {
      const scope = scopeOf(this.logger);
      const fields = mergeFields(capture(scope, metadata), own);
      const text = captureMessage(walkerFor(scope, routeOf(scope.settings).limits), message);
      this.#record(this.#severity, text, fields, (mirror, event) => mirror.point?.(event));
    });
  }

  end(metadata?: Metadata | Error): void {
    this.#finish(metadata, undefined);
  }

  [Symbol.dispose](): void {
    this.#finish(undefined, this.#lastFailure);
  }

  #finish(metadata: unknown, failure: Failure | undefined): void {
    if (this.#ended) return;
    this.#ended = true;
    const duration = elapsed(this.#start);
    this.#context.runInAsyncScope(() => {
      const scope = scopeOf(this.logger);
      const given = capture(scope, metadata);
      const failed =
        failure !== undefined || indexOfField(mergeFields(scope.work?.annotations ?? [], given), "error") >= 0;
      const own = mergeFields(given, [generated(keyOf(PHASE), "end")]);
      const fields = completionFields(scope, own, duration, failed ? "error" : "ok", failure);
      const severity = failed ? Math.max(ERROR, this.#severity) : this.#severity;
      this.#record(severity, `${this.#name} completed`, fields, (mirror, event) => mirror.end(event));
    });
  }

  #record(
    severity: number,
    message: string | MarkedValue,
    fields: readonly Field[],
    tell: (mirror: MirroredInterval, event: LogEvent) => void,
  ): void {
    const scope = scopeOf(this.logger);
    writeFields(scope, severity, message, fields);
    for (const mirror of this.#mirrors) {
      attempt(MIRROR, () => tell(mirror, eventOf(buildRecord(entryOf(ownCall(scope, severity, message, fields))))));
    }
  }

  #inMirrors<T>(block: () => T, index = 0): T {
    const mirror = this.#mirrors[index];
    if (mirror === undefined) return block();
    const inner = (): T => this.#inMirrors(block, index + 1);
    return mirror.run === undefined ? inner() : mirror.run(inner);
  }
}

/** Begins an interval by hand. Choose it over `measure` when the work is not one function. */
export function beginInterval(name: string, metadata?: Metadata, options?: IntervalOptions): Interval {
  return new OpenInterval(name, metadata, options);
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
  const interval = beginInterval(name, metadata as Metadata, options as IntervalOptions);
  const timed = (): unknown => interval.run(() => (run as Block<unknown>)(interval));
  return whenSettled(timed, () => interval[Symbol.dispose]());
}
