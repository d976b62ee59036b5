import { newStorage, saveContext } from "./async-context.js";
import type { LogError, LogHandler } from "./event.js";
import { OFF } from "./levels.js";
import type { Link, Listed, Overlay, Route, Scope, Settings } from "./model.js";
import type { ContextStorage, SavedContext } from "./runtime.js";

/** One run of `withLogger`. Two runs of the same logger are two frames, which keeps their errors apart. */
export interface Frame {
  readonly logger: { readonly _scope: Scope };
  /** The outputs whose own work this is. A frame inherits them from the one that it is entered from. */
  causes?: readonly unknown[];
}

/** For one thrown object: by the frame it reached, the frame it came from. Null when there were several. */
export type Trail = WeakMap<Frame, Frame | null>;

interface State {
  readonly storage: ContextStorage<Frame | undefined>;
  root: Frame | undefined;
  /** Each `configure` call makes a new one, which tells all that was worked out from it that it is out of date. */
  configuration: Settings;
  /**
   * No logger keeps a record below `floor`, so such a call returns without looking at its scope. It is 0
   * until the configuration has been read. `lowestChosen` is the lowest level any logger ever asked for.
   */
  floor: number;
  lowestChosen: number;
  /** The route of the log call in progress, and how many calls are in progress inside one another. */
  route: Route | undefined;
  nesting: number;
  /** True while `onError` runs. */
  reporting: boolean;
  readonly reported: Set<string>;
  readonly handlers: Set<WeakRef<LogHandler>>;
  readonly handlerReferences: WeakMap<LogHandler, WeakRef<LogHandler>>;
  readonly trails: WeakMap<object, Trail>;
  readonly originals: WeakMap<LogError, unknown>;
  randomHashKey: Uint8Array | undefined;
  /** Set by `logvine/live`. */
  overlay: Overlay | undefined;
  /** Changes whenever an open scope's own fields do, which outdates what was masked of it and of those inside it. */
  revision?: number;
  /** The open work, from when the first began. */
  open?: { readonly held: Link; readonly weak: Set<WeakRef<Listed>>; beforeShutdown(): void } | undefined;
  /** Set by an interruption that has to wait for the end of the log call in progress. */
  afterCall?: (() => void) | undefined;
}

const shared = globalThis as { [key: symbol]: State | undefined };
const STATE = Symbol.for("logvine.state.v1");

shared[STATE] ??= {
  storage: newStorage(),
  root: undefined,
  configuration: { choices: {}, resolved: undefined },
  floor: 0,
  lowestChosen: OFF,
  route: undefined,
  nesting: 0,
  reporting: false,
  reported: new Set(),
  handlers: new Set(),
  handlerReferences: new WeakMap(),
  trails: new WeakMap(),
  originals: new WeakMap(),
  randomHashKey: undefined,
  overlay: undefined,
  revision: 0,
  open: undefined,
  afterCall: undefined,
};

/** Shared by every installed copy of the package, and by its ESM and CommonJS builds. */
export const state: State = shared[STATE];
export const storage: State["storage"] = state.storage;

/** Must be called before any logger can keep records of a level that the configuration does not give it. */
export function allowSeverity(severity: number): void {
  state.lowestChosen = Math.min(state.lowestChosen, severity);
  state.floor = Math.min(state.floor, severity);
}

/** Returns a function that calls `make` at its first use after each `configure`, and keeps the result. */
export function perConfiguration<Result>(make: () => Result): () => Result {
  let known: { readonly configuration: Settings; readonly result: Result } | undefined;
  return () => {
    const { configuration } = state;
    if (known?.configuration !== configuration) known = { configuration, result: make() };
    return known.result;
  };
}

export function currentFrame(): Frame {
  return storage.getStore() ?? (state.root as Frame);
}

/** The current scope and span, to run in later. */
export function currentContext(): SavedContext {
  return saveContext(storage);
}

/** Timers and sockets made in `run` belong to no scope, so they keep none alive. */
export function outsideScopes<Result>(run: () => Result): Result {
  return storage.run(undefined, run);
}
