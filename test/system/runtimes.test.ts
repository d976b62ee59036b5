import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { afterAll, beforeAll, expect, test } from "vitest";
import { ROOT, start } from "../support/child.js";

const tool = (path: string) => join(ROOT, "test/system/runtimes/node_modules", path);
const project = mkdtempSync(join(tmpdir(), "logvine-runtimes-"));

const IMPORTS = `import * as logvine from "logvine"; import * as testing from "logvine/testing";
  import * as http from "logvine/http"; import behaviour from "./behaviour.cjs";
  const run = (options) => behaviour({ logvine, testing, http }, options);`;
const REQUIRES = `const run = () => require("./behaviour.cjs")(
  { logvine: require("logvine"), testing: require("logvine/testing"), http: require("logvine/http") });`;

const FILES = {
  "package.json": "{}",
  "main.mjs": `${IMPORTS} run();`,
  "main.cjs": `${REQUIRES} run();`,
  "thread.cjs": 'new (require("node:worker_threads").Worker)("./main.mjs");',
  "jest.test.cjs": `${REQUIRES} test("behaviour", run);`,
  "edge.mjs": `${IMPORTS} export default { test: (_, options) => run(options) };`,
  "files.mjs": `import { Logger, shutdown } from "logvine"; import { fileHandler } from "logvine/file";
    const log = new Logger({ handler: fileHandler({ path: process.argv[2], buffered: true, rotate: { maxBytes: 1, gzip: true } }) });
    log.info("archived"); log.info("live"); await shutdown();`,
};

beforeAll(() => {
  const pack = ["pack", "--silent", "--ignore-scripts", "--pack-destination", project];
  const tarball = execFileSync("npm", pack, { cwd: ROOT, encoding: "utf8" }).trim().split("\n").at(-1);
  mkdirSync(join(project, "node_modules/logvine"), { recursive: true });
  execFileSync("tar", ["-xzf", tarball, "-C", "node_modules/logvine", "--strip-components=1"], { cwd: project });
  copyFileSync(join(ROOT, "test/system/runtimes/behaviour.cjs"), join(project, "behaviour.cjs"));
  for (const [name, text] of Object.entries(FILES)) writeFileSync(join(project, name), text);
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
  expectBehaviour(process.execPath, tool("jest/bin/jest.js"), "--config", '{"transform":{}}', "--no-watchman"));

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
  bundle("edge.mjs", "worker.js", { format: "esm", platform: "neutral", external: ["node:*"] });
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
