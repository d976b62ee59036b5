// Loaded with --import: reports the process's peak resident memory, in bytes, on descriptor 3.
import { writeSync } from "node:fs";

process.on("exit", () => writeSync(3, String(process.resourceUsage().maxRSS * 1024)));
