import { AsyncLocalStorage } from "node:async_hooks";
import { execFileSync } from "node:child_process";
import { copyFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { afterAll, beforeAll, expect, test } from "vitest";
import { ROOT, start } from "../support/child.js";
import { installPacked } from "../support/packed.js";

const tool = (path: string) => join(ROOT, "test/system/runtimes/node_modules", path);
const webTool = createRequire(join(ROOT, "test/system/browsers/")).resolve;
const project = mkdtempSync(join(tmpdir(), "logvine-runtimes-"));

const IMPORTS = `import early from "./early.mjs"; import * as logvine from "logvine"; import * as testing from "logvine/testing";
  import * as http from "logvine/http"; import behaviour from "./behaviour.cjs";
  const run = (options) => behaviour({ logvine, testing, http }, options).then(early);`;
// Makes its logger before logvine is loaded, and returns a function that logs after an await.
const EARLY = `(({ Logger, privacy, withLogger }, log = Logger.for("early"), user = privacy.private(1)) => () =>
  withLogger({ user }, async () => { await null; log.info("api"); }))`;
const FROM_API = { message: "api", source: "early", user: "<private>" };
const REQUIRES = `const early = ${EARLY}(require("logvine/api")); const run = () => require("./behaviour.cjs")(
  { logvine: require("logvine"), testing: require("logvine/testing"), http: require("logvine/http") }).then(early);`;

const FILES = {
  "early.mjs": `import * as api from "logvine/api"; export default ${EARLY}(api);`,
  "main.mjs": `${IMPORTS} run();`,
  "main.cjs": `${REQUIRES} run();`,
  "thread.cjs": 'new (require("node:worker_threads").Worker)("./main.mjs");',
  "jest.test.cjs": `${REQUIRES} test("behaviour", run);`,
  "edge.mjs": `${IMPORTS} export default { test: (_, options) => run(options) };`,
  "throwing.mjs": `process.getBuiltinModule = process.on = () => { throw new Error("not supported"); };
    await import("./edge.mjs").then((edge) => edge.default.test(undefined, { hashes: false }));`,
  "jsdom.test.cjs": `const { setImmediate } = require("node:timers");
    test("scopes", () => require("logvine").withLogger({ id: 1 }, async () => {
      await new Promise(setImmediate); require("logvine").Logger.current.info("é"); }));
    test("errors", () => { const { Logger, consoleHandler } = require("logvine"); const shown = jest.spyOn(console, "error");
      new Logger({ handler: consoleHandler() }).error(Object.assign(new Error("no"), { ids: [1] }));
      expect(shown).toHaveBeenCalledWith("no", { error: { ids: [1] } }, expect.any(Error)); });`,
  "files.mjs": `import { Logger, shutdown } from "logvine"; import { fileHandler } from "logvine/file";
    const log = new Logger({ handler: fileHandler({ path: process.argv[2], buffered: true, rotate: { maxBytes: 1, gzip: true } }) });
    log.info("archived"); log.info("live"); await shutdown();`,
};

beforeAll(() => {
  installPacked(project, FILES);
  copyFileSync(join(ROOT, "test/system/runtimes/behaviour.cjs"), join(project, "behaviour.cjs"));
});
afterAll(() => rmSync(project, { recursive: true, force: true }));

async function run(command: string, ...args: string[]) {
  const env = { DENO_NO_UPDATE_CHECK: "1", DO_NOT_TRACK: "1" };
  const { status, stdout, stderr } = await start(command, args, { cwd: project, env }).done;
  expect(status, stderr).toBe(0);
  return stdout + stderr;
}

async function expectBehaviour(command: string, ...args: string[]) {
  expect((await run(command, ...args)).match(/{"time".*}/g)?.map((line) => JSON.parse(line))).toMatchObject([
    { level: "info", message: "default handler", id: "é" },
    { message: "buffered handler" },
    FROM_API,
  ]);
}

function bundle(entry: string, outfile: string, options) {
  buildSync({ absWorkingDir: project, entryPoints: [entry], outfile, bundle: true, minify: true, ...options });
  return outfile;
}

test.each([
  [`Node.js ${process.versions.node}`, process.execPath, []],
  ...[22, 24, 26].map((major) => [`Node.js ${major}`, tool(`node${major}/bin/node`), []]),
  ["Bun", tool("@oven/bun-linux-x64/bin/bun"), ["--no-install"]],
  [
    "Deno",
    tool("@deno/linux-x64-glibc/deno"),
    ["run", "--allow-read", "--allow-write", "--allow-env", "--node-modules-dir=manual"],
  ],
])("%s passes by import and by require, and rotates a file", async (name, command, flags) => {
  await expectBehaviour(command, ...flags, "main.mjs");
  await expectBehaviour(command, ...flags, "main.cjs");
  const folder = join(project, name);
  expect(await run(command, ...flags, "files.mjs", join(folder, "app.log"))).toBe("");
  expect(execFileSync("sh", ["-c", "gzip -dc *.gz"], { cwd: folder }) + readFileSync(join(folder, "app.log"))).toMatch(
    /"archived"}\n.*"live"}\n$/,
  );
});

test("Deno passes with no permission but to read the package", () =>
  expectBehaviour(
    tool("@deno/linux-x64-glibc/deno"),
    "run",
    "--no-prompt",
    "--allow-read=.",
    "--node-modules-dir=manual",
    "main.mjs",
  ));

test("a worker thread passes", () => expectBehaviour(process.execPath, "thread.cjs"));

test("Jest passes", () =>
  expectBehaviour(
    process.execPath,
    tool("jest/bin/jest.js"),
    "--config",
    '{"transform":{}}',
    "--no-watchman",
    "jest.test",
  ));

test("Jest keeps real scopes under jsdom, where it asks for the build for browsers", async () => {
  const config = JSON.stringify({ transform: {}, testEnvironment: webTool("jest-environment-jsdom") });
  const jest = [tool("jest/bin/jest.js"), "--config", config, "--no-watchman", "jsdom.test"];
  expect(await run(process.execPath, ...jest)).toContain('"message":"é","id":1}');
});

test("a process whose methods throw passes", () => expectBehaviour(process.execPath, "throwing.mjs"));

test("Vercel's edge sandbox passes, with no module of Node.js, and writes JSON lines through the console", async () => {
  const conditions = ["edge-light", "worker", "browser"];
  bundle("edge.mjs", "light.js", { format: "iife", globalName: "edge", platform: "browser", conditions });
  const { EdgeVM } = await import(webTool("@edge-runtime/vm"));
  const lines: string[] = [];
  const refuse = () => {
    throw new Error("not supported");
  };
  // As Next.js furnishes it.
  const globals = {
    AsyncLocalStorage,
    process: { env: { LOG_FORMAT: "lambda" }, getBuiltinModule: refuse, on: refuse },
    console: { log: (line) => lines.push(line) },
  };
  const sandbox = new EdgeVM({ extend: (context) => Object.assign(context, globals) });
  await sandbox.evaluate(
    `${readFileSync(join(project, "light.js"), "utf8")}; edge.default.test(undefined, { hashes: false })`,
  );
  expect(lines.map((line) => JSON.parse(line))).toMatchObject([
    { level: "INFO", message: "default handler", id: "é" },
    { message: "buffered handler" },
    FROM_API,
  ]);
});

test.each([
  ["esm", "bundle.mjs"],
  ["cjs", "bundle.cjs"],
])("an esbuild bundle in %s passes", (format, outfile) =>
  expectBehaviour(process.execPath, bundle("main.mjs", outfile, { format, platform: "node" })),
);

test.each([
  ["nodejs_als", "2024-09-23", false],
  ["nodejs_compat", "2025-10-01", true],
])("workerd with %s passes, and writes through the console", async (flag, date, hashes) => {
  bundle("edge.mjs", "worker.js", {
    format: "esm",
    conditions: ["workerd", "worker", "browser"],
    external: ["node:*"],
  });
  writeFileSync(
    join(project, "worker.capnp"),
    `using Workerd = import "/workerd/workerd.capnp";
    const config :Workerd.Config = (services = [(name = "main", worker = (
      modules = [(name = "worker.js", esModule = embed "worker.js")],
      bindings = [(name = "hashes", json = "${hashes}")],
      compatibilityDate = "${date}", compatibilityFlags = ["${flag}"]))]);`,
  );
  await expectBehaviour(tool("@cloudflare/workerd-linux-64/bin/workerd"), "test", "worker.capnp");
});
