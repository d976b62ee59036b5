import { fileHandler } from "../../../dist/esm/handlers/file/index.js";
import { configure, flush, Logger, shutdown, withLogger } from "../../../dist/esm/index.js";

export function open({ path, unbuffered, redact, rotate }) {
  configure({ privacy: { rules: redact?.map((key) => ({ keys: [key], as: "private" })) } });
  configure({ handler: fileHandler({ path, buffered: !unbuffered, rotate }) });
  return {
    scope: withLogger,
    info: (message, fields) => Logger.current.info(message, fields),
    debug: (message, fields) => Logger.current.debug(message, fields),
    warnError: (message, error) => Logger.current.warning(message, error),
    flush,
    close: shutdown,
  };
}
