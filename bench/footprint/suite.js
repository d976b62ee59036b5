import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { against, countLines, inScratchFolder, mebibytes, median, runScript, table, whole } from "../support.js";

const LOADED = {
  logvine: "logvine",
  "`logvine/api`": "logvine/api",
  pino: "pino",
  winston: "winston",
  LogTape: "@logtape/logtape",
};

function importTime(style, rounds) {
  const names = Object.values(LOADED);
  const times = Array.from({ length: 5 * rounds }, () =>
    names.map((name) => runScript(new URL("import-time.js", import.meta.url), [name, style])),
  );
  const cells = names.map((_, index) => `${median(times.map((round) => round[index])).toFixed(1)} ms`);
  return [`\`${style}\``, ...cells, against(median(times.map(([logvine, , pino]) => pino / logvine)))];
}

function memory(lines, keys) {
  return inScratchFolder((folder) => {
    const path = join(folder, "out.log");
    const { heap, peak } = runScript(new URL("memory.js", import.meta.url), [path, lines, keys], ["--expose-gc"]);
    if (countLines(path) !== lines) throw new Error(`expected ${lines} lines`);
    return [`${whole(lines)} lines${keys === "same" ? "" : ", each with a new key"}`, mebibytes(heap), mebibytes(peak)];
  });
}

const BUNDLES = [
  ["a server: `Logger` and `withLogger`", "node", 'export { Logger, withLogger } from "logvine";'],
  ["a browser: `Logger.for(…).info(…)`", "browser", 'import { Logger } from "logvine"; Logger.for("app").info("a");'],
  [
    "a browser, with `configure` and `webhookHandler`",
    "browser",
    'export { configure, Logger } from "logvine"; export { webhookHandler } from "logvine/webhook";',
  ],
  ["a library or a page: all of `logvine/api`", "browser", 'export * from "logvine/api";'],
  ["a browser, the same call with pino", "browser", 'import pino from "pino"; pino().info("a");'],
  [
    "a browser, the same call with LogTape",
    "browser",
    'import { getLogger } from "@logtape/logtape"; getLogger("app").info("a");',
  ],
];

function bundleSize([title, platform, contents]) {
  const folder = contents.includes("logvine") ? "../.." : "..";
  const stdin = { contents, resolveDir: fileURLToPath(new URL(folder, import.meta.url)) };
  const [output] = buildSync({ stdin, bundle: true, minify: true, platform, format: "esm", write: false }).outputFiles;
  return [title, `${(gzipSync(output.contents, { level: 9 }).length / 1000).toFixed(1)} KB`];
}

export async function run({ rounds, publish }) {
  const loading = ["import", "require"].map((style) => importTime(style, rounds));
  const sizes = table(["bundle", "minified by esbuild and gzipped"], BUNDLES.map(bundleSize));
  const published = `${table(["loading", ...Object.keys(LOADED), "against pino"], loading)}\n\n${sizes}`;
  if (publish) return published;
  const held = [];
  for (const keys of ["same", "distinct"]) {
    for (const lines of keys === "same" ? [1e6, 1e7] : [1e6, 3e6]) held.push(await memory(lines, keys));
  }
  return [published, table(["memory (one run each)", "heap after collection", "peak resident"], held)];
}
