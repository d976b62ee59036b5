export { type OtelHandlerOptions, type OtelLoggerProvider, otelHandler } from "./handler.js";
export { type OtelMirrorOptions, otelMirror } from "./mirror.js";
export { type OtelProviderOptions, otelProvider } from "./provider.js";
