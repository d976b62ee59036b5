export { type CaptureConsoleOptions, captureConsole } from "./console.js";
export { pinoFacade } from "./facade.js";
export { type ForwardOptions, type PinoTarget, pinoHandler, type WinstonTarget, winstonHandler } from "./handlers.js";
export { type LibraryLogger, type LibraryLogMethod, libraryLogger } from "./library.js";
export type {
  PinoChildOptions,
  PinoFacade,
  PinoFacadeOptions,
  PinoLevelListener,
  PinoLogMethod,
} from "./pino-types.js";
