export { type CaptureConsoleOptions, captureConsole } from "./console.js";
export { type PinoChildOptions, type PinoFacade, type PinoLogMethod, pinoFacade } from "./facade.js";
export { type ForwardOptions, type PinoTarget, pinoHandler, type WinstonTarget, winstonHandler } from "./handlers.js";
