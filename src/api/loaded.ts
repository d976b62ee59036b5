import type { state } from "../core/state.js";
import type { Logger } from "../logger/logger.js";

const STATE = Symbol.for("logvine.state.v1");

/** Only a full copy makes the state, as that takes an `AsyncLocalStorage`. */
export function sharedState(): typeof state {
  return (globalThis as { [STATE]?: typeof state })[STATE] as typeof state;
}

/** The root logger of the first copy that was loaded, if any was. */
export function loadedRoot(): Logger | undefined {
  return sharedState()?.root?.logger as Logger | undefined;
}

export function loadedClass(): typeof Logger | undefined {
  return loadedRoot()?.constructor as typeof Logger | undefined;
}
