/* Writing a record in the middle of somebody else's code, which must find all as it left it. */
import { activeTraceFields } from "../../capture/trace.js";
import { wallTime } from "../../core/clock.js";
import type { Field } from "../../core/fields.js";
import type { Scope } from "../../core/model.js";
import { state, storage } from "../../core/state.js";
import { routeOf } from "../../logger/route.js";
import type { Policy } from "../../privacy/policy.js";
import { buildRecord } from "../../record/build.js";
import { deliverAtOnce } from "../../record/deliver.js";
import type { FullRoute } from "../../record/route.js";

const MOST_FRAMES = 32;
// A log call that lasts this long is inside the application's own getter or handler, where it is safe to log.
const PATIENCE_MS = 100;

/** The first frame is the inspector's expression. Node.js's own hook would run expressions, to follow source maps. */
function writeFrames(_: Error, frames: readonly NodeJS.CallSite[]): string {
  return frames
    .slice(1)
    .map((frame) => `    at ${frame}`)
    .join("\n");
}

/** The frames of the interrupted code. `entry` is the function that the inspector called. */
export function interruptedStack(entry: () => void): string {
  const holder: { stack?: unknown } = {};
  const hooks = ["prepareStackTrace", "stackTraceLimit"].map(
    (name) => [name, Object.getOwnPropertyDescriptor(Error, name)] as const,
  );
  try {
    Reflect.defineProperty(Error, "prepareStackTrace", { value: writeFrames, configurable: true, writable: true });
    Reflect.defineProperty(Error, "stackTraceLimit", { value: MOST_FRAMES + 1 });
    Error.captureStackTrace(holder, entry);
    return String(holder.stack);
  } finally {
    for (const [name, hook] of hooks) {
      if (hook === undefined) Reflect.deleteProperty(Error, name);
      else Reflect.defineProperty(Error, name, hook);
    }
  }
}

/** Whether only Node.js's own code is running, in no scope: so it is from one microtask to the next. */
export function isBetweenTasks(stack: string): boolean {
  // A built-in function has no position, and so no colon.
  const isNodes = (frame: string): boolean => frame.includes("node:") || !frame.includes(":");
  return storage.getStore() === undefined && stack.split("\n").every(isNodes);
}

let waitingSince = 0;

/** Runs `run` now, or else as soon as the log call in progress has ended. Calling it again replaces `run`. */
export function betweenCalls(run: () => void): void {
  if (state.afterCall === undefined) waitingSince = performance.now();
  state.afterCall = () => {
    state.afterCall = undefined;
    run();
  };
  if (state.nesting === 0 || performance.now() - waitingSince >= PATIENCE_MS) state.afterCall();
}

const cautious = new WeakMap<Policy, Policy>();

/** A pattern's `when` is the application's code, so every match is masked. */
export function withoutCallbacks(policy: Policy): Policy {
  if (policy.patterns.every(({ when }) => when === undefined)) return policy;
  const patterns = policy.patterns.map((pattern) => ({ ...pattern, when: undefined }));
  const rulebook = { rules: policy.rulebook.rules, narrowed: new Map() };
  if (!cautious.has(policy)) cautious.set(policy, { ...policy, rulebook, patterns });
  return cautious.get(policy) as Policy;
}

/**
 * Writes a record to the descriptors and files of a scope, with none of the application's code: no provider, format or
 * handler of its own. Returns what is left to do once the loop moves.
 */
export function writeAtOnce(scope: Scope, severity: number, message: string, fields: readonly Field[]): (() => void)[] {
  const tapped = routeOf(scope.settings);
  const usual = tapped.tap?.route ?? tapped;
  const route: FullRoute = { ...usual, policy: withoutCallbacks(usual.policy) };
  const trace = route.traceContext ? activeTraceFields() : undefined;
  const record = buildRecord({ scope, route, severity, message, fields, trace, time: wallTime(), location: undefined });
  const later = severity >= route.threshold ? deliverAtOnce(route.handler, record) : [];
  return tapped.tap === undefined ? later : [...later, () => tapped.tap?.show(record, scope)];
}
