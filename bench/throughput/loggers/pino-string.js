// pino without its own destination, which is much of its cost.
import { openSync, writeSync } from "node:fs";
import { openOver } from "./pino.js";

export function open(options) {
  const descriptor = openSync(options.path, "a");
  const size = options.unbuffered ? 0 : 65_536;
  let text = "";
  function flushSync() {
    if (text !== "") writeSync(descriptor, text);
    text = "";
  }
  function write(line) {
    text += line;
    if (text.length >= size) flushSync();
  }
  return openOver({ write, flushSync }, options);
}
