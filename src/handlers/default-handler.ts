/* For a browser, the build takes `default-handler.browser.ts` in place of this file. */

import { followWorkers } from "./threads.js";

// At import, as a thread that starts workers need not log anything itself.
followWorkers();

export { streamHandler as makeDefaultHandler } from "./stream.js";
