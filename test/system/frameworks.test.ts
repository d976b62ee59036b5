import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { NODE_24, parseLines, ROOT } from "../support/child.js";
import { runWithPeers } from "../support/with-peers.js";

const read = (path: string) => readFileSync(join(ROOT, "test", path), "utf8");

/** Runs a fixture beside the oldest or the newest packages, some of them taken from under another name. */
function run(age: "oldest" | "newest", fixture: string, script: string, aliases = {}) {
  const names = Object.keys(JSON.parse(read(`system/frameworks-${age}/package.json`)).dependencies);
  const peers = Object.fromEntries(
    names.map((name) => [name, `frameworks-${age}/node_modules/${aliases[name] ?? name}`]),
  );
  const source = `${read(`fixtures/frameworks/${fixture}.mjs`)}\n${script}`;
  return runWithPeers(peers, source, age === "newest" ? NODE_24 : process.execPath);
}

function expectBothRequests(records) {
  const completed = { message: "request completed", "http.route": "/orders/:id" };
  expect(records.filter((one) => one["url.path"] !== undefined || one.level !== "info")).toMatchObject([
    { message: "working", source: "app", "request.id": "good" },
    { ...completed, "request.id": "good", outcome: "ok", "http.response.status_code": 200 },
    { message: "working", source: "app", "request.id": "bad" },
    { ...completed, "http.response.status_code": 500, error: { type: "RangeError", message: "no stock" } },
  ]);
}

describe.each(["oldest", "newest"] as const)("the %s", (age) => {
  test.each(["express", "fastify", "koa", "hono"])("%s gives a scope, a route and an error", async (name) => {
    expectBothRequests(parseLines(await run(age, "versions", `await run("${name}");`)));
  });

  test.each(["express", "fastify"])("Nest on %s logs through logvine, and an error once", async (platform) => {
    const records = parseLines(await run(age, "versions", `await run("nest on ${platform}");`));
    expectBothRequests(records);
    expect(records).toContainEqual(expect.objectContaining({ source: "NestApplication" }));
  });

  test("Nest's messages and events have a scope and one record, and a 5xx has its exception", async () => {
    const records = parseLines(await run(age, "nest-messages", "")).filter(
      (one) => !one.source || one.level !== "info",
    );
    const message = (name: string, error?: object) => [
      { message: "working", "messaging.destination.name": name, open: [name] },
      { message: "message completed", outcome: error ? "error" : "ok", ...(error && { level: "error", error }) },
    ];
    const noStock = { message: "no stock" };
    expect(records).toMatchObject([
      { "http.response.status_code": 503, error: { message: "try later" } },
      { "http.response.status_code": 404, outcome: "ok" },
      ...message('{"cmd":"price"}'),
      ...message('{"cmd":"price"}', noStock),
      ...message("order.paid"),
      { "http.response.status_code": 101 },
      ...message("say"),
      ...message("say", noStock),
      { answers: ["good", "good"] },
    ]);
    expect(records.at(-2)).not.toHaveProperty(["url.path"]);
  });
});

test("the first Fastify 5 gives a scope, a route and an error", async () => {
  expectBothRequests(parseLines(await run("oldest", "versions", 'await run("fastify");', { fastify: "fastify5" })));
});

test.each([
  ["express", "logvine/express needs Express 4.6 or later", 2],
  ["hono", "logvine/hono needs Hono 4 or later", 2],
  ["fastify", "logvine/fastify needs Fastify 4.10 or later; this is 4.9.2", 0],
])("a %s that is too old is named, once", async (name, problem, completions) => {
  const script = `const tell = (error) => console.log(JSON.stringify({ problem: error.message }));
    (await import("logvine")).configure({ onError: tell });
    await run("${name}").catch(tell);`;
  const lines = parseLines(await run("oldest", "versions", script, { [name]: `${name}-too-old` }));
  expect(lines.filter((one) => one.problem)).toEqual([{ problem: expect.stringContaining(problem) }]);
  expect(lines.filter((one) => one.outcome)).toHaveLength(completions);
});

describe.each(["OpenTelemetry", "Sentry"])("beside %s", (tracer) => {
  test.each(["express", "koa", "logRequests"])("%s fails no span, and completes in the server's", async (name) => {
    const result = JSON.parse(await run("newest", "instrumented", `await run("${tracer}", "${name}");`));
    expect(result).toMatchObject({
      failures: [],
      records: [
        { message: "in the route", user: 7 },
        { outcome: "ok", span: "server" },
      ],
    });
    if (name === "express") expect(result.spans).toBeGreaterThan(2);
  });
});
