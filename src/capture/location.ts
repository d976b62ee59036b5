import type { SourceLocation } from "../core/event.js";

/** The key of the extra argument in which the build plugin passes a call's location. */
export const LOCATION_STAMP = "~logvine.location";

export function stampedLocation(argument: unknown): SourceLocation | undefined {
  try {
    return (argument as { [LOCATION_STAMP]?: SourceLocation } | undefined)?.[LOCATION_STAMP];
  } catch {
    return undefined;
  }
}

function filePath(file: string): string {
  return file.startsWith("file://") ? decodeURIComponent(file.slice(7)).replace(/^\/(?=[A-Za-z]:)/, "") : file;
}

const MOST_RELAYS = 6;

/**
 * Where `callee` was called from, beyond the files that `relays` matches. It parses the stack's text, because that is
 * where source maps are applied.
 */
export function callerLocation(callee: unknown, relays?: RegExp): SourceLocation | undefined {
  const holder: { stack?: unknown } = {};
  const [limit, hasLimit] = [Error.stackTraceLimit, "stackTraceLimit" in Error];
  Reflect.set(Error, "stackTraceLimit", relays === undefined ? 1 : 1 + MOST_RELAYS);
  Error.captureStackTrace(holder, callee as () => void);
  if (hasLimit) Reflect.set(Error, "stackTraceLimit", limit);
  else Reflect.deleteProperty(Error, "stackTraceLimit");
  for (const [, frame = ""] of String(holder.stack).matchAll(/\n[ \t]+at (?:async )?(.*)/g)) {
    const [, name, file, line] = frame.match(/^(?:([^(]+) \((?=.*\)$))?(.+):(\d+):\d+\)?$/) ?? [];
    if (file === undefined) break;
    if (relays?.test(file)) continue;
    return { file: filePath(file), line: Number(line), function: name?.endsWith("<anonymous>") ? undefined : name };
  }
  return undefined;
}
