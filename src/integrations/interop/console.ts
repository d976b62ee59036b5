import { PRESENTED } from "../../capture/marks.js";
import { classOf, typeOf } from "../../capture/types.js";
import { newStorage } from "../../core/async-context.js";
import { severityOf } from "../../core/levels.js";
import { builtin } from "../../core/runtime.js";
import { state } from "../../core/state.js";
import { aName, checkOptions } from "../../core/validate.js";
import { Logger } from "../../index.js";
import { mark } from "../../privacy/marks.js";
import { attempt } from "../../record/failures.js";
import { type Adapter, writeArguments } from "./write.js";

export interface CaptureConsoleOptions {
  /** Default: `console`. */
  source?: string | undefined;
}

// Node.js routes `group`, `count`, `time` and `assert` through these.
const LEVEL_OF = {
  trace: "trace",
  debug: "debug",
  log: "info",
  info: "info",
  dir: "info",
  dirxml: "info",
  table: "info",
  warn: "warning",
  error: "error",
} as const;

type Method = keyof typeof LEVEL_OF;

/** Set while a captured call is handled, through awaits too, so that a handler's own output is never captured. */
const handling = newStorage<true>();

const INSPECT = Symbol.for("nodejs.util.inspect.custom");

/** What an object's own `inspect.custom` shows. Text with fields in it is out of the policy's reach, and is left out. */
function inspected(value: object): unknown {
  const custom = (value as { [INSPECT]?: unknown })[INSPECT];
  const { inspect } = builtin("node:util") ?? {};
  if (typeof custom !== "function" || !["Object", "Array", "Map", "Set", "Error"].includes(typeOf(value))) return value;
  const shown: unknown = custom.call(value, 2, { ...inspect?.defaultOptions, stylize: String }, inspect);
  return typeof shown === "string" && /: |=> /.test(shown) ? `<${classOf(value)}>` : shown;
}

function asShown(value: unknown): unknown {
  return typeof value === "object" && value !== null ? mark(PRESENTED, inspected, value) : value;
}

const CONSOLE: Adapter = { prepare: asShown };

/** Turns `console.log` and its siblings into records of the current scope. Returns a function that undoes it. */
export function captureConsole(options: CaptureConsoleOptions = {}): () => void {
  checkOptions("captureConsole()", options, { source: aName });
  const log = Logger.for(options.source ?? "console");
  let active = true;
  const patches = (Object.keys(LEVEL_OF) as Method[]).map((method) => {
    const original = console[method] as (...args: unknown[]) => void;
    function captured(...args: unknown[]): void {
      if (!active || state.nesting > 0 || state.reporting || handling.getStore()) original.apply(console, args);
      else {
        const shown = method === "dir" || method === "table" ? args.slice(0, 1) : args;
        const write = (): void => writeArguments(log, severityOf(LEVEL_OF[method]), shown, CONSOLE, captured);
        handling.run(true, () => attempt("a captured console call", write));
      }
    }
    console[method] = Object.defineProperty(captured, "name", { value: method });
    return { method, original, captured };
  });
  return () => {
    active = false;
    // Whoever has wrapped ours since keeps their wrapper, and ours now passes calls through.
    for (const { method, original, captured } of patches) if (console[method] === captured) console[method] = original;
  };
}
