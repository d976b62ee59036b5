import { AsyncLocalStorage } from "node:async_hooks";
import pino from "pino";
import { traceFieldsReader } from "../trace-fields.js";

export async function openOver(destination, { traced, redact }) {
  const root = pino({ base: null, redact, mixin: traced ? await traceFieldsReader() : undefined }, destination);
  const storage = new AsyncLocalStorage();
  return {
    scope: (fields, run) => storage.run((storage.getStore() ?? root).child(fields), run),
    info: (message, fields) =>
      fields === undefined ? storage.getStore().info(message) : storage.getStore().info(fields, message),
    debug: (message, fields) => storage.getStore().debug(fields, message),
    warnError: (message, err) => storage.getStore().warn({ err }, message),
    flush: () => destination.flushSync(),
    close: () => destination.flushSync(),
  };
}

export function open(options) {
  const minLength = options.unbuffered ? 0 : 4096;
  return openOver(pino.destination({ dest: options.path, sync: true, minLength }), options);
}
