export { logProcessEvents, type ProcessEventOptions } from "./events.js";
export { type HostProviderOptions, hostProvider } from "./host-provider.js";
