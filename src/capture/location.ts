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

/** Where `callee` was called from. It parses the stack's text, because that is where source maps are applied. */
export function callerLocation(callee: unknown): SourceLocation | undefined {
  const holder: { stack?: unknown } = {};
  const limit = Error.stackTraceLimit;
  Reflect.set(Error, "stackTraceLimit", 1);
  Error.captureStackTrace(holder, callee as () => void);
  Reflect.set(Error, "stackTraceLimit", limit);
  const frame = /\n[ \t]+at (?:async )?(.*)/.exec(String(holder.stack))?.[1] ?? "";
  const [, name, file, line] = /^(?:([^(]+) \((?=.*\)$))?(.+):(\d+):\d+\)?$/.exec(frame) ?? [];
  if (file === undefined) return undefined;
  return {
    file: filePath(file),
    line: Number(line),
    function: name?.endsWith("<anonymous>") ? undefined : name,
  };
}
