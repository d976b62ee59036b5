// The least that any context logger must do: a store lookup, a clock read, and a copy of ready bytes.
import { AsyncLocalStorage } from "node:async_hooks";
import { openSync, writeSync } from "node:fs";

export function open({ path, unbuffered, lineBytes }) {
  const descriptor = openSync(path, "a");
  const line = Buffer.from(`${"x".repeat(lineBytes - 1)}\n`);
  const size = unbuffered ? 0 : 65_536;
  const buffer = Buffer.alloc(size + line.length);
  const storage = new AsyncLocalStorage();
  let used = 0;
  function flush() {
    if (used > 0) writeSync(descriptor, buffer, 0, used);
    used = 0;
  }
  function log() {
    buffer.set(storage.getStore(), used);
    buffer[used] = 0x30 + (Date.now() % 8);
    used += line.length;
    if (used >= size) flush();
  }
  return {
    scope: (_, run) => storage.run(line, run),
    info: log,
    debug: () => storage.getStore() === undefined && log(),
    warnError: log,
    flush,
    close: flush,
  };
}
