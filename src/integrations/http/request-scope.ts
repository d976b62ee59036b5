import { keyOf } from "../../capture/keys.js";
import { ADDRESS } from "../../capture/marks.js";
import { contextManager } from "../../capture/trace.js";
import { type Field, fieldValue, makeField, mergeFields, NO_FIELDS } from "../../core/fields.js";
import { singleLevel } from "../../core/level-rules.js";
import type { Layer, Scope, Settings, Work } from "../../core/model.js";
import type { SavedContext } from "../../core/runtime.js";
import { addLayer, changeSettings, NO_KEYS } from "../../core/scope.js";
import { allowSeverity, currentFrame, state } from "../../core/state.js";
import { randomUuid } from "../../core/uuid.js";
import { capture } from "../../logger/route.js";
import { hasSecretParameter } from "../../privacy/routes.js";
import { attempt } from "../../record/failures.js";
import { generated, writeFields } from "../../work/own-records.js";
import { type Aborter, type Ending, Task } from "../../work/task.js";
import { type Arrival, currentArrival, isPlainId, type Overrides, pathOf, type RequestFacts } from "./arrival.js";
import { completionSeverity, isSkipped, metadataOf, startSeverity, type Watcher } from "./completion-level.js";
import { inServerSpan, parseTraceparent, TRACER, traceIdFields } from "./trace-context.js";

const ID = keyOf("request.id");
const METHOD = keyOf("http.request.method");
const PATH = keyOf("url.path");
const STATUS = keyOf("http.response.status_code");
const ROUTE = keyOf("http.route");
const NO_TRACE = { traceparent: undefined, tracestate: undefined };

// What reading a request, or writing its answer, throws because the connection has gone.
const CONNECTION_GONE =
  /^(?:ERR_STREAM_(?:PREMATURE_CLOSE|DESTROYED|UNABLE_TO_PIPE)|ERR_HTTP2_(?:INVALID_STREAM|STREAM_\w+)|ABORT_ERR|AbortError|(?:request |Error: )?aborted|stream is not readable|Client connection prematurely closed\.)$/i;

/** The answer while it is being given. */
export interface Answer {
  /** As it was sent, once it was. */
  status(): number | undefined;
  /** Whether all of it has left the process. */
  isWhole?(): boolean;
}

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
    task: work.task,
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

/** A parser that got half a body answers with 400. */
function followsFromAbort(thrown: unknown): boolean {
  const { code, name, message, status } = Object(thrown) as Record<string, unknown>;
  return (
    status === 400 ||
    [thrown, code, name, message].some((text) => typeof text === "string" && CONNECTION_GONE.test(text))
  );
}

/**
 * One request, for every framework. An adapter may be handed one that another installed copy made, so its members are
 * never renamed, and those marked optional are newer than the first release.
 */
export class RequestScope extends Task {
  id: string;
  route: string | undefined = undefined;
  /** For a framework that knows the route only later. */
  findRoute: (() => string | undefined) | undefined = undefined;
  /** Whether a fetch handler has seen it. */
  isFetched?: boolean = false;
  answer?: Answer | undefined = undefined;
  private status: number | undefined = undefined;
  private readonly path: string;
  private readonly arrival: Arrival<RequestScope>;
  /** The latest first. */
  private watchers: Watcher[];
  /** The one that holds the path. */
  private readonly layer: Layer;
  private notedRoute: string | undefined = undefined;
  private isAnnounced = false;

  constructor(facts: RequestFacts, watcher: Watcher) {
    const { method, sentId } = facts;
    const current = currentFrame().logger._scope;
    const outer: Arrival | undefined = current.work?.request;
    // Should a request arrive in the context of another, it starts from where that one did.
    const base = outer?.base ?? current;
    const invocation = outer?.invocationId === undefined ? undefined : outer;
    super("request", (invocation ? current : base).work);
    const sent = parseTraceparent(facts.traceparent);
    const { traceparent, tracestate } = sent
      ? { traceparent: sent, tracestate: facts.tracestate }
      : (invocation ?? NO_TRACE);
    this.id = facts.id ?? (isPlainId(sentId) ? sentId : (invocation?.invocationId ?? randomUuid()));
    this.path = pathOf(facts.url);
    this.arrival = {
      base,
      method,
      path: this.path,
      traceparent,
      tracestate,
      open: this,
      task: this,
      aborted: false,
      refresh,
    };
    this.request = this.arrival;
    this.watchers = [watcher];
    const fields = [generated(ID, this.id), generated(METHOD, method), generated(PATH, this.path)];
    if (sent !== undefined) fields.push(...traceIdFields(sent));
    this.layer = this.extend(base, this, fields, watcher, facts.threshold);
  }

  /** Takes in a later adapter that sees the same request. If that changes the scope, `isCurrent` turns false. */
  join?(watcher: Watcher, { id = this.id, threshold }: Overrides = {}): void {
    if (!this.isOpen()) return;
    this.watchers.unshift(watcher);
    const { metadata, tailSampling } = watcher.options;
    if (!metadata && !tailSampling && id === this.id && threshold === undefined) return;
    const fields = id === this.id ? NO_FIELDS : [generated(ID, id)];
    const base = this.isCurrent() ? currentFrame().logger._scope : this.scope;
    this.id = id;
    this.extend(base, continued(this.scope.work as Work), fields, watcher, threshold);
  }

  private extend(base: Scope, work: Work, own: readonly Field[], watcher: Watcher, threshold?: number): Layer {
    const layer = addLayer(base.layer, NO_KEYS, mergeFields(own, capture(base, metadataOf(watcher))));
    this.open(base, layer, watcher.options.tailSampling, withThreshold(base.settings, threshold), work);
    return layer;
  }

  /** Writes `request started`, once, if the latest adapter asks for it. */
  announce?(): void {
    if (!this.watchers[0]?.options.start || this.isAnnounced || isSkipped(this.watchers, this.path)) return;
    this.isAnnounced = true;
    this.run(() => writeFields(this.scope, startSeverity(this.watchers), "request started", NO_FIELDS));
  }

  /** With the server's span, and not that of whichever middleware called. */
  protected override saveContext(): SavedContext {
    const save = (): SavedContext => super.saveContext();
    return contextManager() === undefined ? save() : (attempt(TRACER, () => inServerSpan(save)) ?? save());
  }

  /** Makes the server's span, as it is known now, that of the completion record. */
  adoptSpan?(): void {
    this.context = this.saveContext();
  }

  /** Returns the route as it is known now, and from now on hides the segments of the path that it calls credentials. */
  noteRoute?(): string | undefined {
    const { findRoute, layer, path, annotations = NO_FIELDS } = this;
    const annotated = annotations.length === 0 ? undefined : fieldValue(annotations, ROUTE.name);
    const route =
      typeof annotated === "string"
        ? annotated
        : (this.route ?? (findRoute && attempt("finding a request's route", findRoute)));
    if (route !== this.notedRoute && route !== undefined && hasSecretParameter(route)) {
      const marked = makeField(PATH, { kind: "tagged", attribute: ADDRESS, setting: route, value: path }, true);
      layer.fields = layer.fields.map((field) => (field.key.name === PATH.name && field.generated ? marked : field));
      state.revision = (state.revision ?? 0) + 1;
    }
    this.notedRoute = route;
    return route;
  }

  nameIn(fields: Readonly<Record<string, unknown>>): string {
    return `${fields[METHOD.name]} ${fields[PATH.name]}`;
  }

  /** Whether the current scope is this request's, or one opened inside it. */
  isCurrent(): boolean {
    return currentArrival() === this.scope.work?.request;
  }

  override mayLast(): boolean {
    return this.hasAnswered() || isSkipped(this.watchers, this.path);
  }

  override fail(thrown: unknown, fields?: readonly Field[]): void {
    if (this.arrival.aborted && attempt("a request's error", () => followsFromAbort(thrown))) this.remember(thrown);
    else super.fail(thrown, fields);
  }

  /** Writes the completion record. Only the first call counts. Copies of earlier releases say `true` for the client. */
  complete(status: number | undefined, aborted: boolean | Aborter, isDeliberate = false): void {
    if (!this.isOpen()) return;
    this.status = status;
    this.arrival.open = undefined;
    this.arrival.aborted = aborted !== false;
    this.end(aborted === true ? "client" : aborted || undefined, isDeliberate);
  }

  override abort(isDeliberate: boolean): void {
    const isCutShort = this.exitAborts() && !this.answer?.isWhole?.();
    this.complete(this.answer?.status(), isCutShort && "exit", isDeliberate);
  }

  protected override answeredBadly(): boolean {
    return (this.status ?? 0) >= 500;
  }

  /** By the application: what Node.js says in its place does not count. */
  protected override hasAnswered(): boolean {
    return this.answer?.status() !== undefined;
  }

  protected endFields(): readonly Field[] {
    const route = this.noteRoute?.();
    const own: Field[] = [];
    if (this.status !== undefined) own.push(generated(STATUS, this.status));
    if (route !== undefined) own.push(generated(ROUTE, route));
    return own;
  }

  protected conclude(ending: Ending): void {
    const severity = completionSeverity(this.watchers, this.path, ending, this.status, this.notedRoute);
    writeFields(this.scope, severity, "request completed", ending.fields);
    this.watchers = [];
    this.answer = this.findRoute = undefined;
  }
}
