/* Runs the real verdaccio twice: as it is, and with the one module that docs/migration.md replaces. */
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { expect, test } from "vitest";
import { NODE_24, parseLines, ROOT, start } from "../support/child.js";
import { scratchProject } from "../support/scratch.js";
import { serve } from "../support/server.js";

const MODULES = join(ROOT, "test/system/libraries/node_modules");
const page = readFileSync(join(ROOT, "docs/migration.md"), "utf8");
const [, MIGRATED] = /^```js\n\/\/ @verdaccio\/logger\n(.*?)^```/ms.exec(page);

const MAIN = `const { registerHooks } = require("node:module");
  const replaced = require.resolve("@verdaccio/logger");
  if (process.argv[2] === "migrated") {
    const url = require("node:url").pathToFileURL(require.resolve("./logger.cjs")).href;
    registerHooks({
      resolve(specifier, context, next) {
        const found = next(specifier, context);
        return found.url.endsWith(replaced) ? { url, shortCircuit: true } : found;
      },
    });
  }
  require("verdaccio").runServer("./config.yaml").then((server) => {
    server.listen(Number(process.argv[3]), "127.0.0.1", () => console.error("ready"));
    process.stdin.resume().on("end", () => server.close(() => process.exit()).closeIdleConnections());
  });`;

const CONFIG = JSON.stringify({
  storage: "./storage",
  auth: { htpasswd: { file: "./htpasswd", slow_verify_ms: 60_000 } },
  uplinks: {},
  packages: { "**": { access: "$all", publish: "$authenticated" } },
  web: { enable: false },
  log: { type: "stdout", format: "json", level: "debug" },
});

async function useRegistry(origin: string) {
  const statuses: number[] = [];
  async function send(method: string, path: string, body?: object, token?: string) {
    const headers = { "content-type": "application/json", ...(token && { authorization: `Bearer ${token}` }) };
    const response = await fetch(origin + path, { method, headers, body: body && JSON.stringify(body) });
    statuses.push(response.status);
    return response.text();
  }
  const user = { name: "tester", password: "dummy-CANARY" };
  const { token } = JSON.parse(await send("PUT", "/-/user/org.couchdb.user:tester", user));
  const release = {
    name: "sample",
    "dist-tags": { latest: "1.0.0" },
    versions: {
      "1.0.0": { name: "sample", version: "1.0.0", dist: { tarball: `${origin}/sample/-/sample-1.0.0.tgz` } },
    },
    _attachments: { "sample-1.0.0.tgz": { data: "AAAA", length: 3 } },
  };
  await send("PUT", "/sample", release);
  await send("PUT", "/sample", release, token);
  await send("PUT", "/sample", release, token);
  for (const path of ["/sample", "/sample/-/sample-1.0.0.tgz", "/missing", "/-/ping"]) await send("GET", path);
  return { statuses, token };
}

async function run(mode: string, port: string) {
  const cwd = scratchProject({ "main.cjs": MAIN, "logger.cjs": MIGRATED, "config.yaml": CONFIG });
  const env = { NODE_PATH: MODULES, NODE_ENV: "production" };
  const { child, output, done } = start(NODE_24, ["--no-deprecation", "main.cjs", mode, port], { cwd, env });
  try {
    await Promise.race([once(child.stderr, "data"), done]);
    expect(output.stderr).toBe("ready\n");
    const { statuses, token } = await useRegistry(`http://127.0.0.1:${port}`);
    child.stdin.end();
    const { stdout, stderr } = await done;
    expect(stderr).toBe("ready\n");
    return { statuses, token, stdout, lines: parseLines(stdout.replaceAll(cwd, "")) };
  } finally {
    child.kill();
  }
}

/** Without what differs from one run to the next. verdaccio has a mask of its own for one header. */
const steady = (line: object) =>
  JSON.parse(JSON.stringify(line), (key, value) => {
    if (["time", "pid", "remotePort"].includes(key)) return typeof value;
    return value === "<Classified>" ? "<secret>" : value;
  });

test("verdaccio answers and logs as it did with pino", async () => {
  const reserved = createServer();
  const { port } = new URL(await serve(reserved));
  await new Promise((resolve) => reserved.close(resolve));
  const before = await run("original", port);
  const after = await run("migrated", port);

  expect(before.statuses).toEqual([201, 401, 201, 409, 200, 200, 404, 200]);
  expect(after.statuses).toEqual(before.statuses);
  expect(before.lines).toContainEqual(expect.objectContaining({ level: 25, error: "no such package available" }));
  // A download may end after the next request has begun.
  const inOrder = (lines: object[]) => lines.map(steady).toSorted((a, b) => a.msg.localeCompare(b.msg));
  expect(inOrder(after.lines)).toEqual(inOrder(before.lines));
  for (const secret of ["CANARY", after.token]) expect(after.stdout).not.toContain(secret);
}, 120_000);
