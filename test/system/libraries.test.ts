/* Compiles a program for each library of docs/libraries.md, strictly and with that page's recipes, and runs it. */
import { once } from "node:events";
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { NODE_24, parseLines, ROOT, start } from "../support/child.js";

const HOME = join(ROOT, "test/system/libraries");
const options = { strict: true, target: "ES2022", module: "NodeNext", types: ["node"], skipLibCheck: true };

let cwd: string;
let compiled: { status: number; stdout: string };
let database: ReturnType<typeof start>;

beforeAll(async () => {
  mkdirSync(join(ROOT, ".scratch"), { recursive: true });
  cwd = mkdtempSync(join(ROOT, ".scratch/libraries-"));
  cpSync(join(HOME, "programs"), cwd, { recursive: true });
  symlinkSync(join(HOME, "node_modules"), join(cwd, "node_modules"));
  const page = readFileSync(join(ROOT, "docs/libraries.md"), "utf8");
  for (const [, name, text] of page.matchAll(/^```typescript\n\/\/ (\S+)\n(.*?)^```/gms)) {
    writeFileSync(join(cwd, name), text);
  }
  const compilerOptions = { ...options, rootDir: ".", outDir: "out" };
  writeFileSync(join(cwd, "tsconfig.json"), JSON.stringify({ compilerOptions }));
  database = start(NODE_24, ["database.js"], { cwd: HOME, timeout: 600_000 });
  const ready = once(database.child.stdout, "data");
  compiled = await start(process.execPath, [join(ROOT, "node_modules/typescript/bin/tsc")], { cwd }).done;
  await ready;
});

afterAll(async () => {
  database.child.stdin.end();
  await database.done;
  rmSync(cwd, { recursive: true, force: true });
});

test("every program and recipe compiles under strict", () => {
  expect(compiled).toMatchObject({ status: 0, stdout: "" });
});

const text = (pattern: RegExp) => expect.stringMatching(pattern);
const thrown = (message: unknown, type: unknown = text(/./)) => ({ type, message, stack: text(/\n +at /) });
const select = text(/^select .*users.*password/);

const EXPECTED = {
  apollo: [
    { level: "info", message: "starting" },
    { level: "error", message: text(/no stock/) },
  ],
  yoga: [{ level: "debug" }, { level: "error", message: "no stock", error: thrown("no stock") }],
  aws: [
    { level: "info", message: "ListQueuesCommand", input: { QueueNamePrefix: "orders" } },
    { level: "error", message: "no queue", commandName: "ListQueuesCommand", error: thrown("no queue") },
  ],
  diag: [
    { level: "debug", message: text(/Registered a global for diag/) },
    { level: "trace", message: "sampled 3 spans" },
    { level: "error", message: "exporter export failed", error: thrown("no route", "RangeError") },
  ],
  slack: [
    { level: "debug", message: text(/^http request result/) },
    { level: "warning", message: "missing_charset" },
  ],
  temporal: [
    { level: "info", message: "charging", order: 7, activityType: text(/./) },
    { level: "warning", message: "Activity failed", error: thrown("no funds", "RangeError") },
  ],
  octokit: [
    { level: "debug", message: "request", method: "GET", url: "/user" },
    { level: "info", message: text(/^GET \/user - 200/) },
    { level: "error", message: text(/^GET \/emojis - 404/) },
  ],
  knex: [
    { level: "debug", message: "select", sql: select },
    { level: "warning", message: text(/^A valid integer/) },
  ],
  nodemailer: [
    { level: "info", message: text(/^Connection established to 127.0.0.1:\d+$/), component: "smtp-connection" },
    { level: "error", message: text(/^Send Error: .*554/), error: thrown(text(/554/)) },
  ],
  proxy: [
    { level: "info", message: text(/GET \/up .*200/) },
    { level: "error", message: text(/\/down to http:.*ECONNRESET/) },
  ],
  umzug: [
    { message: "migrating", name: "add-users" },
    { message: "migrated", durationSeconds: expect.any(Number) },
  ],
  debug: [
    { source: "shop:cart", message: 'added 2 of {"id":7,"password":"<secret>"}' },
    { source: "shop:cart", message: "no stock", error: thrown("no stock", "RangeError") },
  ],
  typeorm: [
    { level: "debug", message: "query", query: select },
    { level: "error", message: "query failed", query: "select id from nowhere", error: thrown(text(/nowhere/)) },
  ],
  drizzle: [{ level: "debug", message: "query", query: select }],
  sequelize: [{ level: "debug", message: "query", query: select, duration_ms: expect.any(Number) }],
  kafkajs: [
    { level: "debug", message: "Connecting", namespace: "Connection" },
    { level: "error", message: text(/^Connection error/), error: thrown(text(/ECONNRESET/)) },
  ],
  "pino-http": [
    { message: "working", req: { method: "GET" }, seen: 200 },
    { message: "request errored", res: { statusCode: 500 }, seen: 500, error: thrown(text(/500/), "Error") },
  ],
  probot: [
    { message: "pinged", hook: 7, name: "event" },
    { level: "error", error: thrown(text(/no stock/)) },
  ],
};

test.each(Object.entries(EXPECTED))("%s logs whole, masked records, and nothing else", async (name, expected) => {
  const env = { LOG_LEVEL: "trace", AWS_EC2_METADATA_DISABLED: "true", DATABASE_URL: database.output.stdout.trim() };
  const { status, stdout, stderr } = await start(NODE_24, ["--no-deprecation", `out/${name}.js`], { cwd, env }).done;
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  const records = parseLines(stdout);
  const matches = (record: object, shape: object) => {
    try {
      expect(record).toMatchObject(shape);
      return true;
    } catch {
      return false;
    }
  };
  expect(
    expected.filter((shape) => !records.some((record) => matches(record, shape))),
    stdout,
  ).toEqual([]);
  expect(stdout).not.toContain("CANARY");
  for (const { message, error } of records) {
    expect(message).not.toMatch(/^$|%[sdjoO]|\[object |undefined$/);
    if (error !== undefined) expect(error).toHaveProperty("stack");
  }
});
