// Builds dist/browser and dist/edge: the same source, with the few files that know the runtime exchanged.
import { existsSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { build } from "rolldown";
import { entries } from "./entries.js";

// For each folder, its export condition, and the suffixes that replace a file: `a.web.ts` stands in for `a.ts`.
const TARGETS = {
  browser: { condition: "browser", suffixes: ["browser", "web"] },
  edge: { condition: "edge-light", suffixes: ["web"] },
};

export function exchangeFiles(suffixes) {
  return {
    name: "exchange-files",
    resolveId(id, importer) {
      if (importer === undefined) return null;
      if (id.startsWith("node:")) this.error(`${importer} imports ${id}, which a browser lacks; use builtin()`);
      if (!id.startsWith(".")) return { id, external: true };
      const path = resolve(dirname(importer), id);
      return suffixes.map((suffix) => path.replace(/js$/, `${suffix}.ts`)).find(existsSync) ?? null;
    },
  };
}

export async function buildWeb() {
  for (const [folder, { condition, suffixes }] of Object.entries(TARGETS)) {
    const own = entries.filter(({ conditions }) => conditions.includes(condition));
    await build({
      input: Object.fromEntries(own.map(({ path }) => [path, `src/${path}.ts`])),
      platform: "neutral",
      plugins: [exchangeFiles(suffixes)],
      preserveEntrySignatures: "strict",
      // The defaults of these two leave bare imports behind, at which esbuild warns.
      treeshake: { moduleSideEffects: false },
      optimization: { inlineConst: false },
      transform: { target: "es2022" },
      // These are always bundled again. A file for each module lets a bundler drop those that are not used.
      output: { dir: `dist/${folder}`, preserveModules: true, preserveModulesRoot: "src" },
    });
    // `logvine/api` finds a copy by its root logger, which any import of `logvine` must therefore bring.
    const sideEffects = ["./index.js", "./logger/logger.js"];
    writeFileSync(`dist/${folder}/package.json`, `${JSON.stringify({ type: "module", sideEffects })}\n`);
  }
}
