// logvine as it was at the commit that `--beside` names.
import { pathToFileURL } from "node:url";
import { open as openLogvine } from "./logvine.js";

export const open = (options) => openLogvine(options, pathToFileURL(`${process.env.BENCH_BESIDE}/dist/esm/`));
