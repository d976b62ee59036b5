import { open as openLogvine } from "./logvine.js";

export const open = (options) => openLogvine({ ...options, rotate: { maxBytes: 10 * 2 ** 20 } });
