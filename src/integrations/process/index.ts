export { logProcessEvents, type ProcessEventOptions } from "./events.js";
export { type HostProviderOptions, hostProvider } from "./host-provider.js";
export { type WatchWorkOptions, watchWork } from "./watch-work.js";
