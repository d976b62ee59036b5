import { Logger } from "tslog";
import { fileTransport } from "tslog/transports/file";
import { traceFieldsReader } from "../trace-fields.js";

export async function open({ path, traced }) {
  const logger = new Logger({ type: "hidden", minLevel: "INFO", stack: { capture: "off" } });
  const file = fileTransport({ path, format: "json" });
  logger.attachTransport(file);
  const ids = traced && (await traceFieldsReader());
  return {
    scope: (fields, run) => logger.runInContext(fields, run),
    info: (message, fields) =>
      fields === undefined ? logger.info(message) : logger.info(message, ids ? Object.assign(ids(), fields) : fields),
    debug: (message, fields) => logger.debug(message, fields),
    warnError: (message, error) => logger.warn(message, error),
    flush: () => file.flush(),
    close: () => file.flush(),
  };
}
