import { AsyncLocalStorage } from "node:async_hooks";
import { getStreamFileSink } from "@logtape/file";
import { configure, dispose, getLogger, jsonLinesFormatter, withContext } from "@logtape/logtape";
import { traceFieldsReader } from "../trace-fields.js";

export async function open({ path, traced }) {
  await configure({
    sinks: { file: getStreamFileSink(path, { formatter: jsonLinesFormatter }) },
    loggers: [
      { category: "app", lowestLevel: "info", sinks: ["file"] },
      { category: ["logtape", "meta"], lowestLevel: "error", sinks: [] },
    ],
    contextLocalStorage: new AsyncLocalStorage(),
  });
  const logger = getLogger("app");
  const ids = traced && (await traceFieldsReader());
  return {
    scope: withContext,
    info: (message, fields) => logger.info(message, ids ? Object.assign(ids(), fields) : fields),
    debug: (message, fields) => logger.debug(message, fields),
    warnError: (message, error) => logger.warn(message, { error }),
    close: dispose,
  };
}
