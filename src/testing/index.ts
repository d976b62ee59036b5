export { type MemoryHandler, type MemoryHandlerOptions, memoryHandler } from "../handlers/memory.js";
export { captureLogs } from "./capture-logs.js";
export { type CheckHandlerOptions, checkHandler, type HandlerRuleName } from "./conformance.js";
export type { HandlerSubject } from "./rules.js";
