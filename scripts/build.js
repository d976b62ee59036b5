// Builds dist/esm and dist/cjs, each with its own declarations.
import { execFileSync } from "node:child_process";
import { cpSync, rmSync, writeFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { isAbsolute } from "node:path";
import { rolldown } from "rolldown";
import { buildCli } from "./build-cli.js";
import { buildWeb } from "./build-web.js";
import { constantBindings } from "./constant-bindings.js";
import { entries } from "./entries.js";

rmSync("dist", { recursive: true, force: true });

const declarations = ["--noEmit", "false", "--emitDeclarationOnly", "--noCheck", "--outDir", "dist/esm"];
execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", ...declarations], { stdio: "inherit" });
cpSync("dist/esm", "dist/cjs", { recursive: true });
writeFileSync("dist/cjs/package.json", '{ "type": "commonjs" }\n');

/**
 * An ESM bundle has neither `require` nor `__filename`, and esbuild leaves both in the CommonJS modules that it takes
 * in. So these modules use them only where the runtime offers nothing else.
 */
const bundleableCommonJs = {
  name: "bundleable-commonjs",
  renderChunk: (code) =>
    code
      .replace(/require\("([\w:/]+)"\)/g, (call, id) =>
        isBuiltin(id) ? `(globalThis.process?.getBuiltinModule?.("${id}") ?? ${call})` : call,
      )
      .replaceAll("__filename", '(typeof __filename === "string" ? __filename : process.argv[1])'),
};

/** One character beyond Latin-1 makes the engine keep, and scan, a whole file at two bytes a character. */
const asciiOnly = {
  name: "ascii-only",
  generateBundle(_options, files) {
    for (const file of Object.values(files)) {
      file.code = file.code.replace(/[^\0-~]/g, (one) => `\\u${one.charCodeAt(0).toString(16).padStart(4, "0")}`);
    }
  },
};

const constants = constantBindings("logvine");

async function buildEntries(own, output) {
  const bundle = await rolldown({
    input: Object.fromEntries(own.map(({ path }) => [path, `src/${path}.ts`])),
    external: (id) => !id.startsWith(".") && !id.startsWith("src/") && !isAbsolute(id),
    platform: "node",
    preserveEntrySignatures: "strict",
    transform: { target: "node20" },
  });
  await bundle.write({ ...output, format: "esm", dir: "dist/esm", plugins: [constants, asciiOnly] });
  const plugins = [constants, bundleableCommonJs, asciiOnly];
  await bundle.write({ ...output, format: "cjs", strict: true, dir: "dist/cjs", plugins });
}

const isApi = ({ specifier }) => specifier === "logvine/api";
await buildEntries(
  entries.filter((entry) => !isApi(entry)),
  {
    chunkFileNames: "chunks/[name].js",
    // Each file costs import time, so all that the main entry needs is one chunk.
    codeSplitting: { groups: [{ name: "logvine", test: /src[\\/]index\.ts$/ }] },
  },
);
// Built alone, so that it imports no chunk. The one file serves every runtime.
await buildEntries(entries.filter(isApi), { minify: true });

await buildWeb();
await buildCli();
