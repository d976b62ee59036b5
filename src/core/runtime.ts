interface Builtins {
  "node:async_hooks": typeof import("node:async_hooks");
  "node:crypto": typeof import("node:crypto");
  "node:diagnostics_channel": typeof import("node:diagnostics_channel");
  "node:fs": typeof import("node:fs");
  "node:http": typeof import("node:http");
  "node:http2": typeof import("node:http2");
  "node:https": typeof import("node:https");
  "node:inspector": typeof import("node:inspector");
  "node:os": typeof import("node:os");
  "node:timers": typeof import("node:timers");
  "node:tty": typeof import("node:tty");
  "node:util": typeof import("node:util");
  "node:v8": typeof import("node:v8");
  "node:worker_threads": typeof import("node:worker_threads");
}

/** What logvine needs of `AsyncLocalStorage`. */
export interface ContextStorage<Store> {
  getStore(): Store | undefined;
  run<Result>(store: Store, run: () => Result): Result;
  run<Result, Args extends unknown[]>(store: Store, run: (...args: Args) => Result, ...args: Args): Result;
}

/** What logvine needs of `AsyncResource`. */
export interface SavedContext {
  runInAsyncScope<Self, Args extends unknown[], Result>(
    run: (this: Self, ...args: Args) => Result,
    self?: Self,
    ...args: Args
  ): Result;
}

function usableProcess(): NodeJS.Process | undefined {
  const found: NodeJS.Process | undefined = globalThis.process;
  try {
    found?.getBuiltinModule?.("node:timers");
    return found;
  } catch {
    // Next.js gives edge code a `process` whose every method throws.
    return undefined;
  }
}

/** Absent in browsers and on edge runtimes. */
export const host: NodeJS.Process | undefined = usableProcess();

/**
 * A built-in module, or undefined where the runtime has none. A static import would cost start-up time
 * and fail on edge runtimes.
 */
export function builtin<Name extends keyof Builtins>(name: Name): Builtins[Name] | undefined {
  return host?.getBuiltinModule?.(name) as Builtins[Name] | undefined;
}

/** A `Buffer` where there is one, as it takes text faster. */
export function allocate(size: number): Uint8Array {
  return globalThis.Buffer?.alloc(size) ?? new Uint8Array(size);
}

/** Writes `text` as UTF-8 into bytes from `allocate`, which must have room, and returns how many it took. */
export function writeText(bytes: Uint8Array, position: number, text: string): number {
  return (
    (bytes as Buffer).write?.(text, position) ?? new TextEncoder().encodeInto(text, bytes.subarray(position)).written
  );
}

/** As UTF-8. Jest's jsdom environment has a `Buffer`, and neither a `TextEncoder` nor a `TextDecoder`. */
export function encodeText(text: string): Uint8Array {
  return globalThis.Buffer?.from(text) ?? new TextEncoder().encode(text);
}

/** The first `end` bytes of what `allocate` returned, as text. */
export function readText(bytes: Uint8Array, end: number): string {
  return "write" in bytes
    ? (bytes as Buffer).toString("utf8", 0, end)
    : new TextDecoder().decode(bytes.subarray(0, end));
}
