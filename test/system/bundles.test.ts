/* A program that loads logvine both by `import` and by `require` does the same bundled as it does unbundled. */
import { mkdtempSync, rmSync, symlinkSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { build as esbuild } from "esbuild";
import { build as rolldown } from "rolldown";
import { rollup } from "rollup";
import { afterAll, beforeAll, expect, test } from "vitest";
import { entries } from "../../scripts/entries.js";
import { parseLines, ROOT, start } from "../support/child.js";
import { installPacked } from "../support/packed.js";
import { scratchFolder } from "../support/scratch.js";

const tool = createRequire(join(ROOT, "test/system/browsers/"));
const project = mkdtempSync(join(tmpdir(), "logvine-bundles-"));
const input = join(project, "main.mjs");
// The one belongs to a build, and the other listens on a socket as it loads.
const LOADED = entries.map((entry) => entry.specifier).filter((name) => !/plugin|register/.test(name));

const FILES = {
  "library.cjs": `const log = require("logvine/api").Logger.for("library");
    exports.work = () => {
      const all = [${LOADED.map((name) => `require("${name}")`)}];
      const { Logger, privacy } = require("logvine");
      log.info("loaded", { names: all.map((entry) => Object.keys(entry).sort().join()) });
      Logger.current.info("hashed", { user: privacy.hash("ann"), ...require("logvine/process").hostProvider()(), "process.pid": 0, pid: 0 });
      const handler = require("logvine/file").fileHandler({ path: "app.log", rotate: { maxBytes: 1, gzip: true } });
      for (const message of ["a", "b"]) new Logger({ handler }).info(message);
      return handler.close();
    };`,
  "main.mjs": `import { readdirSync } from "node:fs"; import { configure, Logger, withLogger } from "logvine";
    import library from "./library.cjs";
    configure({ privacy: { hashKey: "0123456789abcdef0123456789abcdef" } });
    withLogger({ job: 7 }, async () => {
      await library.work();
      Logger.current.info("rotated", { archives: readdirSync(".").filter((name) => name.endsWith(".gz")).length });
    });`,
};

const BUNDLERS = {
  async esbuild(format, outfile, more = {}) {
    await esbuild({ entryPoints: [input], bundle: true, platform: "node", format, outfile, ...more });
  },
  // Naming any condition turns off `module`, by which a package could send `require` to its ESM build.
  "esbuild with conditions": (format, file) => BUNDLERS.esbuild(format, file, { conditions: ["own"], minify: true }),
  rolldown: (format, file) => rolldown({ input, platform: "node", output: { format, file } }),
  async rollup(format, file) {
    const resolver = tool("@rollup/plugin-node-resolve").nodeResolve({ exportConditions: ["node"] });
    const bundle = await rollup({ input, plugins: [resolver, tool("@rollup/plugin-commonjs")()], onwarn() {} });
    await bundle.write({ format, file });
  },
  async webpack(format, file) {
    const module = format === "esm";
    const { compilation } = await promisify(tool("webpack"))({
      mode: "production",
      target: "node20",
      entry: input,
      optimization: { minimize: false, nodeEnv: false },
      experiments: { outputModule: module },
      output: { path: join(file, ".."), filename: file.split("/").at(-1), module },
    });
    expect(compilation.errors).toEqual([]);
  },
};

async function outcome(file: string) {
  const { status, stdout, stderr } = await start(process.execPath, [file], { cwd: scratchFolder() }).done;
  return { status, stderr, records: parseLines(stdout).map(({ time, ...record }) => record) };
}

beforeAll(() => {
  installPacked(project, FILES);
  symlinkSync(join(ROOT, "node_modules/@opentelemetry"), join(project, "node_modules/@opentelemetry"));
});
afterAll(() => rmSync(project, { recursive: true, force: true }));

test.each(Object.keys(BUNDLERS).flatMap((name) => ["esm", "cjs"].map((format) => [name, format])))(
  "%s, as %s",
  async (name, format) => {
    const file = join(scratchFolder(), format === "esm" ? "bundle.mjs" : "bundle.cjs");
    await BUNDLERS[name](format, file);
    const [bundled, plain] = await Promise.all([outcome(file), outcome(input)]);
    expect(plain).toMatchObject({ status: 0, records: [{ job: 7, source: "library" }, { job: 7 }, { archives: 1 }] });
    expect(bundled).toEqual(plain);
  },
);
