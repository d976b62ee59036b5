import { AsyncLocalStorage } from "node:async_hooks";
import { once } from "node:events";
import { setImmediate as nextTurn } from "node:timers/promises";
import winston from "winston";
import { traceFieldsReader } from "../trace-fields.js";

// winston writes an Error in a field as "{}".
const describe = (error) =>
  error && { ...error, message: error.message, stack: error.stack, cause: describe(error.cause) };

export async function open({ path, traced }) {
  const file = new winston.transports.File({ filename: path });
  const logger = winston.createLogger({ format: winston.format.json({ deterministic: false }), transports: [file] });
  await once(file, "open");
  const storage = new AsyncLocalStorage();
  const ids = traced ? await traceFieldsReader() : () => undefined;
  const log = (level, message, fields) =>
    logger.log(Object.assign({ level, message, time: Date.now() }, storage.getStore(), ids(), fields));
  // Ending the logger while it still holds records fails with "write after end".
  async function flush() {
    while (logger._readableState.length + logger._writableState.length + file._writableState.length > 0)
      await nextTurn();
  }
  return {
    scope: (fields, run) => storage.run(Object.assign({}, storage.getStore(), fields), run),
    info: (message, fields) => log("info", message, fields),
    debug: (message, fields) => logger.isDebugEnabled() && log("debug", message, fields),
    warnError: (message, error) => log("warn", message, { error: describe(error) }),
    flush,
    async close() {
      await flush();
      const finished = once(file, "finish");
      logger.end();
      await finished;
    },
  };
}
