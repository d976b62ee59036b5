/*
 * Ties a request and its response to their scope. Express replaces the prototype of both, and on Node.js 20 each
 * property that is then added to one makes a new hidden class, at more cost than a log call. Such objects are
 * therefore left as they are: their classes are hooked, once, and the scope is kept on the request's stream state.
 */
import type { EventEmitter } from "node:events";
import type { IncomingMessage } from "node:http";
import { young } from "../../core/young.js";
import type { RequestScope } from "./request-scope.js";

type Emit = (this: EventEmitter, ...args: unknown[]) => boolean;

/** Hears of an event of the request or its response, after their listeners. */
export interface Observer {
  readonly scope: RequestScope;
  readonly request: IncomingMessage;
  readonly response: EventEmitter;
  after(emitter: EventEmitter, event: unknown, detail: unknown): void;
}

/** Other installed copies look for it on the request. */
const SCOPE = Symbol.for("logvine.request.v1");
const OBSERVER = Symbol("logvine.observer");

interface Notes {
  [SCOPE]?: RequestScope | undefined;
  [OBSERVER]?: Observer;
  _readableState?: Notes;
  req?: Notes;
}

const hookedClasses = new WeakSet<object>();

/** The prototype of its class, if that is no longer its own. */
function replacedPrototypeOf(emitter: object): EventEmitter | undefined {
  const { prototype } = emitter.constructor;
  return Object.getPrototypeOf(emitter) === prototype || Object.hasOwn(emitter, "emit") ? undefined : prototype;
}

export function requestScopeOf(request: IncomingMessage): RequestScope | undefined {
  const notes = request as unknown as Notes;
  return notes._readableState?.[SCOPE] ?? notes[SCOPE];
}

export function setRequestScope(request: IncomingMessage, scope: RequestScope): void {
  const notes = request as unknown as Notes;
  const prototype = notes._readableState && replacedPrototypeOf(request);
  if (prototype === undefined) notes[SCOPE] = scope;
  else {
    (notes._readableState as Notes)[SCOPE] = scope;
    if (!Object.hasOwn(prototype, SCOPE)) Object.defineProperty(prototype, SCOPE, SCOPE_IN_STATE);
  }
}

const SCOPE_IN_STATE = {
  configurable: true,
  get(this: Notes): RequestScope | undefined {
    return this._readableState?.[SCOPE];
  },
  set(this: Notes, scope: RequestScope): void {
    if (this._readableState === undefined) Object.defineProperty(this, SCOPE, { value: scope });
    else this._readableState[SCOPE] = scope;
  },
};

/** Stream events come from the socket's context. This keeps body parsers and uploads in the request's. */
function emitFor(observer: Observer, emitter: EventEmitter, emit: Emit, args: unknown[]): boolean {
  const { scope } = observer;
  try {
    const isAway = emitter.listenerCount(args[0] as string) > 0 && !scope.isCurrent();
    return isAway ? scope.run(emit, emitter, ...args) : emit.apply(emitter, args);
  } finally {
    observer.after(emitter, args[0], args[1]);
  }
}

function hookClass(prototype: EventEmitter, stateOf: (emitter: Notes) => Notes | undefined): void {
  hookedClasses.add(prototype);
  const own = Object.hasOwn(prototype, "emit") ? (prototype.emit as Emit) : undefined;
  const parent: EventEmitter = Object.getPrototypeOf(prototype);
  prototype.emit = function (this: EventEmitter, ...args: unknown[]): boolean {
    const observer = stateOf(this as Notes)?.[OBSERVER];
    const emit = own ?? (parent.emit as Emit);
    const isObserved = observer !== undefined && (observer.request === this || observer.response === this);
    return isObserved ? emitFor(observer, this, emit, args) : emit.apply(this, args);
  };
}

function hookInstance(emitter: EventEmitter, observer: Observer): void {
  const emit = emitter.emit as Emit;
  emitter.emit = young(function (this: EventEmitter, ...args: unknown[]): boolean {
    return emitFor(observer, this, emit, args);
  });
}

/** Runs the listeners of a request and its response in its scope, and tells `observer` of each event. */
export function observe(observer: Observer): void {
  const { request, response } = observer;
  const state = (response as Notes).req === request ? (request as unknown as Notes)._readableState : undefined;
  const requests = state && replacedPrototypeOf(request);
  const responses = requests && replacedPrototypeOf(response);
  if (state === undefined || requests === undefined || responses === undefined) {
    hookInstance(request, observer);
    hookInstance(response, observer);
    return;
  }
  state[OBSERVER] = observer;
  if (!hookedClasses.has(requests)) hookClass(requests, (emitter) => emitter._readableState);
  if (!hookedClasses.has(responses)) hookClass(responses, (emitter) => emitter.req?._readableState);
}
