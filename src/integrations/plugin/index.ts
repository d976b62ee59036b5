import { relative, sep } from "node:path";
import { createUnplugin, type UnpluginInstance } from "unplugin";
import { type Level, parseLevel } from "../../core/levels.js";
import { aBoolean, aName, checkOptions } from "../../core/validate.js";
import { transform } from "./transform.js";

export interface PluginOptions {
  /** Calls below this level are removed, with their arguments. Default: none are. */
  level?: Level | "off" | undefined;
  /** Stamps file, line and function on the calls that remain. Default: `true`. */
  sourceLocation?: boolean | undefined;
  /** Stamped paths are relative to this folder. Default: the working directory. */
  root?: string | undefined;
}

/** Named by shape, so that only the bundler in use has to be installed. */
export interface BundlerPlugin {
  name: string;
}

function plugin(owner: string, options: PluginOptions): UnpluginInstance<undefined, false> {
  checkOptions(owner, options, { level: aName, sourceLocation: aBoolean, root: aName });
  const { level = "trace", sourceLocation = true, root = process.cwd() } = options;
  const lowest = parseLevel(level, owner);
  return createUnplugin<undefined, false>(() => ({
    name: "logvine",
    // Before TypeScript is compiled, so that lines are those of the source.
    enforce: "pre",
    transform: {
      filter: { id: /\.[cm]?[jt]sx?(?:\?|$)/ },
      handler(code, id) {
        const file = id.replace(/\?.*/, "");
        const stampAs = sourceLocation ? relative(root, file).replaceAll(sep, "/") : undefined;
        return transform(code, file, { lowest, stampAs });
      },
    },
  }));
}

export function vitePlugin(options: PluginOptions = {}): BundlerPlugin {
  return plugin("vitePlugin()", options).vite();
}

/** List it before any plugin that compiles TypeScript. */
export function rollupPlugin(options: PluginOptions = {}): BundlerPlugin {
  return plugin("rollupPlugin()", options).rollup();
}

export function esbuildPlugin(
  options: PluginOptions = {},
): BundlerPlugin & { setup(build: object): void | Promise<void> } {
  return plugin("esbuildPlugin()", options).esbuild();
}
