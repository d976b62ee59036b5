export { type MemoryHandler, type MemoryHandlerOptions, memoryHandler } from "../handlers/memory.js";
export { captureLogs } from "./capture-logs.js";
