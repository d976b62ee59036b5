export { type OtelProviderOptions, otelProvider } from "./provider.js";
