interface Builtins {
  "node:crypto": typeof import("node:crypto");
  "node:fs": typeof import("node:fs");
  "node:timers": typeof import("node:timers");
  "node:tty": typeof import("node:tty");
}

/** Absent on edge runtimes. */
export const host: NodeJS.Process | undefined = globalThis.process;

/**
 * A built-in module, or undefined where the runtime has none. A static import would cost start-up time
 * and fail on edge runtimes.
 */
export function builtin<Name extends keyof Builtins>(name: Name): Builtins[Name] | undefined {
  return host?.getBuiltinModule?.(name) as Builtins[Name] | undefined;
}

export type Environment = Readonly<Record<string, string | undefined>>;

export function readEnvironment(): Environment {
  try {
    return { ...host?.env };
  } catch {
    // Deno throws unless it was started with --allow-env.
    return {};
  }
}
