import { keyOf } from "../../capture/keys.js";
import { ADDRESS } from "../../capture/marks.js";
import { activeTraceFields } from "../../capture/trace.js";
import { type Field, indexOfField, makeField, mergeFields, NO_FIELDS } from "../../core/fields.js";
import { enter, noteEscape } from "../../core/frames.js";
import { singleLevel } from "../../core/level-rules.js";
import { OFF } from "../../core/levels.js";
import type { Layer, Scope, Settings, Work } from "../../core/model.js";
import type { SavedContext } from "../../core/runtime.js";
import { addLayer, changeSettings, makeScope, NO_KEYS } from "../../core/scope.js";
import { allowSeverity, currentContext, currentFrame, type Frame, state, storage } from "../../core/state.js";
import { Logger, type Outcome } from "../../index.js";
import { makeLogger, scopeOf } from "../../logger/logger.js";
import { capture } from "../../logger/route.js";
import { hasSecretParameter } from "../../privacy/routes.js";
import { attempt } from "../../record/failures.js";
import { completionFields, elapsed, type Failure, generated, writeFields } from "../../work/completion.js";
import { signalledStatus } from "../../work/settle.js";
import { TailBuffer } from "../../work/tail-buffer.js";
import { type Arrival, currentArrival, isPlainId, type Overrides, pathOf, type RequestFacts } from "./arrival.js";
import { completionSeverity, type Watcher } from "./completion-level.js";
import { inServerSpan, parseTraceparent, traceIdOf } from "./trace-context.js";

const ID = keyOf("request.id");
const METHOD = keyOf("http.request.method");
const PATH = keyOf("url.path");
const TRACE_ID = keyOf("trace_id");
const STATUS = keyOf("http.response.status_code");
const ROUTE = keyOf("http.route");

const TRACER = "the OpenTelemetry context";
const webCrypto = globalThis.crypto;

/** Kept, so that the requests of a route share their settings and a log call finds them resolved. */
const leveled = new WeakMap<Settings, Settings[]>();

function withThreshold(settings: Settings, threshold: number | undefined): Settings {
  if (threshold === undefined) return settings;
  allowSeverity(threshold);
  const known = leveled.get(settings) ?? [];
  leveled.set(settings, known);
  known[threshold] ??= changeSettings(settings, { level: singleLevel(threshold) });
  return known[threshold];
}

/** The same work and annotations under a new identity, by which `isCurrent` tells the scopes of the two apart. */
function continued(work: Work): Work {
  return {
    intervalId: work.intervalId,
    request: Object.create(work.request ?? null),
    get annotations() {
      return work.annotations;
    },
    set annotations(fields) {
      work.annotations = fields;
    },
  };
}

function refresh(this: Arrival<RequestScope>): void {
  this.open?.noteRoute?.();
}

/** The `trace_id` field for work that a header ties to a trace, unless a tracer's span gives it. */
export function traceIdFields(traceparent: string | undefined): Field[] {
  const isNeeded = traceparent !== undefined && attempt(TRACER, activeTraceFields) === undefined;
  return isNeeded ? [generated(TRACE_ID, traceIdOf(traceparent))] : [];
}

/**
 * One request's scope and completion record, for every framework. An adapter may be handed one that another
 * installed copy made, so its members are never renamed, and those marked optional are newer than the first release.
 */
export class RequestScope {
  id: string;
  frame!: Frame & { readonly logger: Logger };
  route: string | undefined = undefined;
  /** For a framework that knows the route only later. */
  findRoute: (() => string | undefined) | undefined = undefined;
  failure: Failure | undefined = undefined;
  /** Whether a fetch handler has seen it. */
  isFetched?: boolean = false;
  private completed = false;
  private readonly start = performance.now();
  private readonly path: string;
  private readonly arrival: Arrival<RequestScope>;
  /** The latest first. */
  private readonly watchers: Watcher[];
  private scope!: Scope;
  /** The one that holds the path. */
  private readonly layer: Layer;
  private notedRoute: string | undefined = undefined;
  private tail: TailBuffer | undefined = undefined;
  /** The async context that the request arrived in, with the server's span, inside the request's scope. */
  private context!: SavedContext;

  constructor(facts: RequestFacts, watcher: Watcher) {
    const { method, sentId } = facts;
    const outer = currentArrival();
    // Should a request arrive in the context of another, it starts from where that one did.
    const base = outer?.base ?? scopeOf(Logger.current);
    const traceparent = parseTraceparent(facts.traceparent);
    this.id = facts.id ?? (isPlainId(sentId) ? sentId : (outer?.invocationId ?? webCrypto.randomUUID()));
    this.path = pathOf(facts.url);
    this.arrival = { base, method, path: this.path, traceparent, open: this, aborted: false, refresh };
    this.watchers = [watcher];
    const fields = [generated(ID, this.id), generated(METHOD, method), generated(PATH, this.path)];
    const work = { intervalId: base.work?.intervalId, request: this.arrival, annotations: NO_FIELDS };
    if (traceparent !== undefined) fields.push(...traceIdFields(traceparent));
    this.open(base, work, fields, watcher, facts.threshold);
    this.layer = this.scope.layer;
  }

  /** Takes in a later adapter that sees the same request. If that changes the scope, `isCurrent` turns false. */
  join?(watcher: Watcher, { id = this.id, threshold }: Overrides = {}): void {
    if (this.completed) return;
    this.watchers.unshift(watcher);
    const { metadata, tailSampling } = watcher.options;
    if (!metadata && !tailSampling && id === this.id && threshold === undefined) return;
    const fields = id === this.id ? NO_FIELDS : [generated(ID, id)];
    const base = this.isCurrent() ? scopeOf(Logger.current) : this.scope;
    this.id = id;
    this.open(base, continued(this.scope.work as Work), fields, watcher, threshold);
  }

  private open(base: Scope, work: Work, own: readonly Field[], watcher: Watcher, threshold: number | undefined): void {
    const { metadata, tailSampling } = watcher.options;
    const added =
      typeof metadata === "function" ? attempt("a request's metadata", () => metadata(watcher.request)) : metadata;
    const layer = addLayer(base.layer, NO_KEYS, mergeFields(own, capture(base, added)));
    let { tail } = base;
    if (tailSampling && this.tail === undefined) {
      this.tail = new TailBuffer(tailSampling === true ? {} : tailSampling, tail);
      tail = this.tail;
    }
    this.scope = makeScope(layer, withThreshold(base.settings, threshold), tail, work);
    this.frame = { logger: makeLogger(this.scope) };
    this.adoptSpan?.();
  }

  /** Makes the server's span, as it is known now, that of the completion record. */
  adoptSpan?(): void {
    const save = (): SavedContext => storage.run(this.frame, currentContext);
    this.context = attempt(TRACER, () => inServerSpan(save)) ?? save();
  }

  /** Returns the route as it is known now, and from now on hides the segments of the path that it calls credentials. */
  noteRoute?(): string | undefined {
    const { findRoute, layer, path } = this;
    const route = this.route ?? (findRoute && attempt("finding a request's route", findRoute));
    if (route !== this.notedRoute && route !== undefined && hasSecretParameter(route)) {
      const marked = makeField(PATH, { kind: "tagged", attribute: ADDRESS, setting: route, value: path }, true);
      layer.fields = layer.fields.map((field) => (field.key.name === PATH.name && field.generated ? marked : field));
      state.revision = (state.revision ?? 0) + 1;
    }
    this.notedRoute = route;
    return route;
  }

  /** Whether the current scope is this request's, or one opened inside it. */
  isCurrent(): boolean {
    return currentArrival() === this.scope.work?.request;
  }

  /** Runs `run` in the request's scope and span, whatever is current. */
  run<Self, Args extends unknown[], Result>(
    run: (this: Self, ...args: Args) => Result,
    self?: Self,
    ...args: Args
  ): Result {
    return this.context.runInAsyncScope(run, self, ...args);
  }

  /** Runs the application's handler in the request's scope. An error that leaves it remembers that scope. */
  enter<Result>(run: () => Result): Result {
    return enter(this.frame, run, undefined);
  }

  isOpen(): boolean {
    return !this.completed;
  }

  hasFailed(): boolean {
    return this.failure !== undefined;
  }

  /** The first error is the real one; later ones come from handling it. */
  fail(thrown: unknown): void {
    if (this.failure !== undefined || signalledStatus(thrown) !== undefined) return;
    this.failure = { thrown };
    // The framework may have caught it in a scope that a later middleware opened.
    if (this.isCurrent() && currentFrame() !== this.frame) noteEscape(thrown, currentFrame(), this.frame);
  }

  /** Writes the completion record. Only the first call counts. */
  complete(status: number | undefined, aborted: boolean): void {
    if (this.completed) return;
    this.completed = true;
    this.arrival.open = undefined;
    this.arrival.aborted = aborted;
    this.run(this.write, this, status, aborted);
  }

  private write(status: number | undefined, aborted: boolean): void {
    const { scope, failure } = this;
    const route = this.noteRoute?.();
    const erred = failure !== undefined || indexOfField(scope.work?.annotations ?? NO_FIELDS, "error") >= 0;
    const outcome: Outcome = aborted ? "aborted" : erred || (status ?? 0) >= 500 ? "error" : "ok";
    const durationMs = elapsed(this.start);
    const own: Field[] = [];
    if (status !== undefined) own.push(generated(STATUS, status));
    if (route !== undefined) own.push(generated(ROUTE, route));
    const fields = completionFields(scope, own, durationMs, outcome, failure);

    // The story goes before the record. The buffer closes after it, as a predicate may want to see it.
    this.tail?.releaseIf(outcome === "error");
    const severity = completionSeverity(this.watchers, this.path, { outcome, status, route, durationMs }, erred);
    if (severity !== OFF) writeFields(scope, severity, "request completed", fields);
    this.tail?.close(false);
  }
}
