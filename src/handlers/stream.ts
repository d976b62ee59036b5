import type { FormatContext, LogHandler } from "../core/event.js";
import { builtin, host } from "../core/runtime.js";
import { anInteger, checkOptions, isObject } from "../core/validate.js";
import { defaultFormat, defaultOutput } from "./environment.js";
import { trackHandler } from "./lifecycle.js";
import { LINE_CHECKS, type LineOptions, lineHandler } from "./line-writer.js";
import { descriptorSink, type Sink } from "./sink.js";
import { standardSink } from "./standard-sink.js";
import { streamSink, type TextOutput } from "./stream-sink.js";
import { isTerminal, wantsColor } from "./terminal.js";

export interface StreamHandlerOptions extends LineOptions {
  /**
   * A name, a file descriptor or a stream. Default: `LOG_OUTPUT`, or else `stdout`. A name follows whatever has
   * replaced `process.stdout` or its `write`, and a descriptor does not.
   */
  output?: "stdout" | "stderr" | number | TextOutput | undefined;
}

type Output = NonNullable<StreamHandlerOptions["output"]>;

function isOutput(value: unknown): boolean {
  if (isObject(value)) return typeof value.write === "function";
  return value === "stdout" || value === "stderr" || anInteger(0)[0](value);
}

function open(output: Output): { sink: Sink; terminal: boolean } {
  if (typeof output === "object") {
    const { fd, isTTY, _isStdio } = output as { fd?: number; isTTY?: boolean; _isStdio?: boolean };
    if (_isStdio && (fd === 1 || fd === 2)) return open(fd === 1 ? "stdout" : "stderr");
    return { sink: streamSink(output), terminal: isTTY === true };
  }
  const descriptor = output === "stdout" ? 1 : output === "stderr" ? 2 : output;
  const name = descriptor === 1 ? "stdout" : descriptor === 2 ? "stderr" : undefined;
  const terminal = isTerminal(descriptor);
  if (name === undefined || host === undefined || !(name in host)) {
    return { sink: descriptorSink(descriptor, name ?? `file descriptor ${descriptor}`), terminal };
  }
  // A Windows console reads raw bytes in its own code page; only Node's stream gives it Unicode.
  if (terminal && host.platform === "win32") return { sink: streamSink(host[name]), terminal };
  return { sink: standardSink(name, output === name), terminal };
}

function contextOf(output: Output, terminal: boolean): FormatContext {
  const color = wantsColor(terminal);
  if (!terminal) return { color };
  const stream =
    typeof output === "object" ? output : host?.[output === "stderr" || output === 2 ? "stderr" : "stdout"];
  return {
    color,
    // A window can be resized.
    get columns() {
      return (stream as { columns?: number } | undefined)?.columns;
    },
  };
}

function hasDescriptors(): boolean {
  // Cloudflare's runtime has a `node:fs`, but no standard output behind it.
  const agent = (globalThis as { navigator?: { userAgent?: string } }).navigator?.userAgent;
  return builtin("node:fs") !== undefined && agent !== "Cloudflare-Workers";
}

/**
 * Writes lines to standard output or another stream: pretty on a terminal and JSON elsewhere, unless
 * `format` or `LOG_FORMAT` says otherwise. Unbuffered, a line is with the operating system before the
 * log call returns, unless it has to wait behind text that `process.stdout` has queued.
 */
export function streamHandler(options: StreamHandlerOptions = {}): LogHandler {
  checkOptions("streamHandler()", options, {
    output: [isOutput, '"stdout", "stderr", a file descriptor or a writable stream'],
    ...LINE_CHECKS,
  });
  const output = options.output ?? defaultOutput();
  if (typeof output === "string" && !hasDescriptors()) {
    const format = options.format ?? defaultFormat(false);
    // Taken now, so that capturing the console later does not feed these lines back in.
    const print = console[output === "stdout" ? "log" : "error"].bind(console);
    return { level: options.level, log: (event) => print(format(event, { color: false })) };
  }
  const { sink, terminal } = open(output);
  const format = options.format ?? defaultFormat(terminal);
  const handler = lineHandler(sink, { ...options, format }, contextOf(output, terminal));
  // The default handler is given to no `configure` call, and its lines may wait in a stream too.
  trackHandler(handler);
  return handler;
}
