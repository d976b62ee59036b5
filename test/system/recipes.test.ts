/* Runs the files that docs/recipes.md shows. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { expect, test } from "vitest";
import { parseLines, ROOT, start } from "../support/child.js";
import { FAILURE, filesIn, ORDERS, recipeApp } from "../support/recipes.js";
import { scratchProject } from "../support/scratch.js";
import { serve } from "../support/server.js";

const page = readFileSync(join(ROOT, "docs/recipes.md"), "utf8");
const FILES = filesIn("docs/recipes.md");

const TESTS = `const work = async (step) => { await new Promise((resolve) => setTimeout(resolve)); Logger.for("cart").debug("record of " + step); };
  test("adds", () => work("the good one"));
  test("removes", async () => { await work("the bad one"); throw new Error("no"); });`;

async function run(files: Record<string, string>, args: string[], env = {}) {
  const cwd = scratchProject({ ...FILES, ...files });
  const { status, stdout, stderr } = await start(process.execPath, args, { cwd, env: { NO_COLOR: "1", ...env } }).done;
  return { status, output: stdout + stderr };
}

test("Vitest shows the records of a failed test under its name, and no others", async () => {
  const files = { "cart.test.js": `import { test } from "vitest"; import { Logger } from "logvine"; ${TESTS}` };
  const { output } = await run(files, [join(ROOT, "node_modules/vitest/vitest.mjs"), "run", "--reporter=default"]);
  expect(output).toMatch(/stdout \| cart.test.js > removes\n.* DEBUG +\[cart\] record of the bad one/);
  expect(output).not.toContain("record of the good one");
});

test("Jest names the test of each record, and --silent hides them", async () => {
  const files = { "cart.test.cjs": `const { Logger } = require("logvine"); ${TESTS}` };
  const jest = join(ROOT, "test/system/runtimes/node_modules/jest/bin/jest.js");
  const args = [jest, "--no-watchman", "--config=jest.config.cjs", "--transform={}", "--testRegex=cart.test.cjs"];
  expect((await run(files, args)).output).toMatch(/the good one +test=adds.*the bad one +test=removes/s);
  const { output } = await run(files, [...args, "--silent"]);
  expect([output.includes("1 failed, 1 passed"), output.includes("DEBUG")]).toEqual([true, false]);
});

test("node:test shows the records of a failed test as its diagnostics, and no others", async () => {
  const imports = 'import "./node-test.logs.mjs"; import { test } from "node:test"; import { Logger } from "logvine";';
  const { output } = await run({ "cart.mjs": imports + TESTS }, ["--test", "--test-reporter=tap", "cart.mjs"]);
  expect(output).toMatch(/not ok \d - removes\n.*# [\d:.]+ DEBUG +\[cart\] record of the bad one/s);
  expect(output).not.toContain("record of the good one");
});

test.each([
  ["Loki 3", "/otlp/v1/logs", { "x-scope-orgid": "dummy" }],
  ["Grafana Cloud", "/otlp/v1/logs", { authorization: "Basic dummy" }],
  ["Datadog", "/v1/logs", { "dd-api-key": "dummy" }],
])("the row for %s posts masked records to %s", async (service, path, headers) => {
  const received: { url: string; headers: object; body: string }[] = [];
  const origin = await serve(async (request, response) => {
    received.push({ url: request.url, headers: request.headers, body: String(await buffer(request)) });
    response.end();
  });
  const [, endpoint, header] = new RegExp(`^\\| ${service} \\| \`https?://[^/\`]+(.*)\` \\| \`(.*)\``, "m").exec(page);
  const main = `import "./otlp.mjs"; import { Logger, shutdown } from "logvine";
    Logger.for("cart").info("order placed", { password: "hunter2" }); await shutdown();`;
  const { status, output } = await run({ "main.mjs": main }, ["main.mjs"], {
    OTEL_EXPORTER_OTLP_ENDPOINT: origin + endpoint,
    OTEL_EXPORTER_OTLP_LOGS_ENDPOINT: undefined,
    OTEL_EXPORTER_OTLP_HEADERS: header.replace(/<\w+>/, "dummy"),
  });
  expect(status, output).toBe(0);
  expect(received).toMatchObject([{ url: path, headers: { ...headers, "content-type": "application/x-protobuf" } }]);
  expect(received[0].body).toMatch(/service\.name.*shop.*cart.*order placed.*password.*<secret>/s);
});

test("an MCP server keeps standard output for its protocol, and logs each call with its error", async () => {
  const client = `import { Client } from "@modelcontextprotocol/sdk/client/index.js";
    import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
    const client = new Client({ name: "test", version: "1" });
    client.onerror = (error) => console.log(JSON.stringify(error.message));
    await client.connect(new StdioClientTransport({ command: process.execPath, args: ["mcp-server.mjs"] }));
    for (const id of ["42", "13"]) console.log((await client.callTool({ name: "get_order", arguments: { id } })).isError ?? false);
    await client.close();`;
  const app = recipeApp({ ...FILES, "orders.js": `${ORDERS} console.log("a banner");`, "client.js": client });
  const { stdout, stderr } = await app.run(["client.js"]).done;
  expect(parseLines(stdout), stderr).toEqual([false, true]);
  expect(parseLines(stderr).filter((one) => !one.message.endsWith("started"))).toMatchObject([
    { message: "a banner" },
    { message: "loading", "jsonrpc.request.id": 1 },
    { "interval.name": "get_order", outcome: "ok" },
    { message: "loading", "jsonrpc.request.id": 2 },
    { "interval.name": "get_order", outcome: "error", error: FAILURE },
  ]);
});

/** Serves two requests under a tracer that reports to a receiver on loopback. Returns their records, and what it sent. */
async function traced(preload: string, settings: (origin: string) => object, inHandler = "") {
  const received: Buffer[] = [];
  const origin = await serve(async (request, response) => {
    received.push(await buffer(request));
    response.end("{}");
  });
  const main = `import { createServer } from "node:http"; import { logRequests } from "logvine/http";
    import { loadOrder } from "./orders.js";
    logRequests();
    createServer(async (request, response) => { await loadOrder("42"); ${inHandler}; response.end(); })
      .listen(process.env.PORT, process.env.HOST);`;
  const app = recipeApp({ ...FILES, "orders.js": ORDERS, "main.js": main });
  const site = await app.serve(["--import", preload, "main.js"], settings(origin));
  const requests = [await site.visit("/a"), await site.visit("/b")];
  for (const [first, completion] of requests) {
    expect([first.trace_id, completion.trace_id]).toEqual([expect.stringMatching(/^[0-9a-f]{32}$/), first.trace_id]);
  }
  expect(requests[0][0].trace_id).not.toBe(requests[1][0].trace_id);
  return { records: requests.flat(), sent: () => Buffer.concat(received) };
}

test.each([undefined, "1"])("records have the ids that Sentry sends, at the sample rate %s", async (rate) => {
  const { records, sent } = await traced(
    "./sentry.mjs",
    (origin) => ({ SENTRY_DSN: `${origin.replace("//", "//dummy@")}/1`, SENTRY_TRACES_SAMPLE_RATE: rate }),
    '(await import("@sentry/node")).captureMessage(request.url)',
  );
  for (const { trace_id, span_id } of records) {
    await expect.poll(() => String(sent()), { timeout: 20_000 }).toContain(`"trace_id":"${trace_id}"`);
    if (rate) await expect.poll(() => String(sent()), { timeout: 20_000 }).toContain(`"span_id":"${span_id}"`);
  }
});

test("records have the ids that dd-trace sends", async () => {
  const off = ["INSTRUMENTATION_TELEMETRY", "REMOTE_CONFIGURATION", "CRASHTRACKING"];
  const { records, sent } = await traced("./datadog.mjs", (origin) => ({
    ...Object.fromEntries(off.map((name) => [`DD_${name}_ENABLED`, "false"])),
    DD_TRACE_AGENT_URL: origin,
  }));
  // Its MessagePack holds a span's id, and the lower half of the trace's, as eight bytes each.
  for (const id of records.flatMap(({ trace_id, span_id }) => [trace_id.slice(16), span_id])) {
    await expect.poll(() => sent().toString("hex"), { timeout: 20_000 }).toContain(id);
  }
});
