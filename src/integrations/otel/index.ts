export { type OtelMirrorOptions, otelMirror } from "./mirror.js";
export { type OtelProviderOptions, otelProvider } from "./provider.js";
