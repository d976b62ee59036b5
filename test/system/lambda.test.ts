/* AWS's own runtime interface client runs a function, against a stand-in for the runtime API. */
import { EventEmitter, once } from "node:events";
import { readFileSync } from "node:fs";
import type { ServerResponse } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { NODE_24, parseLines, ROOT, start } from "../support/child.js";
import { httpReceiver } from "../support/receivers.js";
import { serve } from "../support/server.js";

const CLIENTS = {
  3: [process.execPath, "test/fixtures/lambda/client-3.cjs"],
  4: [NODE_24, "test/system/platforms/node_modules/aws-lambda-ric/index.mjs"],
};
const X_RAY_ROOT = "1-5759e988-bd862e3fe1be46a994272793";

async function startFunction(name: string, variables = {}, client = 4) {
  const webhook = await httpReceiver();
  const waiting: ServerResponse[] = [];
  const calls = new EventEmitter();
  const api = await serve(async (request, response) => {
    const [id, kind] = request.url.split("/").slice(4);
    // Lambda may freeze the process after either call, so each notes what had been delivered by then.
    if (id === "next") {
      waiting.push(response);
      calls.emit("next", webhook.messages());
    } else {
      calls.emit(id, { kind, body: JSON.parse(await text(request)), delivered: webhook.messages() });
      response.writeHead(202, { "content-type": "application/json", connection: "close" }).end('{"status":"OK"}');
    }
  });
  const env = {
    AWS_LAMBDA_RUNTIME_API: new URL(api).host,
    AWS_LAMBDA_FUNCTION_NAME: "orders",
    AWS_LAMBDA_FUNCTION_VERSION: "$LATEST",
    AWS_LAMBDA_FUNCTION_MEMORY_SIZE: "128",
    AWS_LAMBDA_LOG_GROUP_NAME: "/aws/lambda/orders",
    AWS_LAMBDA_LOG_STREAM_NAME: "stream",
    AWS_LAMBDA_LOG_FORMAT: "JSON",
    LAMBDA_TASK_ROOT: join(ROOT, "test/fixtures/lambda"),
    _HANDLER: `function.${name}`,
    WEBHOOK: webhook.url,
  };
  const { child, output, done } = start(CLIENTS[client][0], [CLIENTS[client][1]], { env: { ...env, ...variables } });
  onTestFinished(async () => void (child.kill("SIGKILL") && (await done)));

  async function invoke(id: string, event: object, timeoutMs = 30_000) {
    const next = await vi.waitFor(() => waiting.shift() ?? expect.unreachable(output.stderr), 30_000);
    const headers = {
      "content-type": "application/json",
      "lambda-runtime-aws-request-id": id,
      "lambda-runtime-deadline-ms": Date.now() + timeoutMs,
      "lambda-runtime-invoked-function-arn": "arn:aws:lambda:eu-west-1:000000000000:function:orders",
      "lambda-runtime-trace-id": `Root=${X_RAY_ROOT};Parent=53995c3f42cd8ad8;Sampled=1`,
    };
    next.writeHead(200, headers).end(JSON.stringify({ name: id, ...event }));
    return (await once(calls, id))[0];
  }
  const lines = () => parseLines(output.stdout);
  return { invoke, calls, webhook, lines, printed: () => expect.poll(lines, { timeout: 30_000 }) };
}

test("a good invocation is flushed before its result, and adds no record", async () => {
  const { invoke, printed } = await startFunction("handler");
  expect(await invoke("a", {})).toEqual({ kind: "response", body: "a", delivered: ["done"] });
  expect(await invoke("b", {})).toEqual({ kind: "response", body: "b", delivered: ["done", "done"] });
  const record = { timestamp: expect.any(String), level: "INFO", "faas.name": "orders", xray_trace_id: X_RAY_ROOT };
  await printed().toMatchObject([
    { ...record, "request.id": "a", "faas.coldstart": true },
    { ...record, "request.id": "b", "faas.coldstart": false },
  ]);
});

test("a streaming handler stays one, and is flushed before the runtime asks for more work", async () => {
  const { invoke, calls, printed } = await startFunction("streaming");
  expect(await invoke("a", {})).toMatchObject({ kind: "response", body: "a" });
  expect(await once(calls, "next")).toEqual([["done"]]);
  await printed().toMatchObject([{ "request.id": "a" }]);
});

test("a failure has one record after its story, reaches the runtime, and obeys Lambda's level", async () => {
  const { invoke, printed } = await startFunction("handler", { AWS_LAMBDA_LOG_LEVEL: "WARN" });
  expect((await invoke("good", {})).delivered).toEqual([]);
  expect(await invoke("bad", { fails: true })).toMatchObject({
    kind: "error",
    body: { errorType: "RangeError", errorMessage: "no stock" },
    delivered: ["reading", "invocation failed"],
  });
  await printed().toMatchObject([
    { level: "DEBUG", message: "reading", "request.id": "bad", replayed: true },
    { level: "ERROR", message: "invocation failed", "request.id": "bad", error: { type: "RangeError" } },
    // The runtime's own line.
    { level: "ERROR", requestId: "bad", message: { errorType: "RangeError" } },
  ]);
});

test("the story of an invocation that will time out is delivered while it still runs", async () => {
  const { invoke, webhook } = await startFunction("handler");
  void invoke("slow", { takesMs: 600_000 }, 3000);
  await expect.poll(webhook.messages, { timeout: 30_000 }).toEqual(["reading", "still running"]);
});

test("invocations that run at once in a worker thread keep their own scopes", async () => {
  const variables = { AWS_LAMBDA_MAX_CONCURRENCY: "2", AWS_LAMBDA_NODEJS_WORKER_COUNT: "1" };
  const { invoke, printed } = await startFunction("handler", variables);
  await Promise.all(["a", "b"].map((id) => invoke(id, { takesMs: 1000 })));
  const scopes = ["a", "b"].map((id) => ({ name: id, "request.id": id, xray_trace_id: X_RAY_ROOT }));
  await printed().toEqual(expect.arrayContaining(scopes.map((scope) => expect.objectContaining(scope))));
});

test.each([3, 4])("under client %i, a stray rejection fails the invocation, after its story", async (client) => {
  const { invoke, lines } = await startFunction("stray", {}, client);
  void invoke("a", {});
  await expect
    .poll(() => lines().filter((line) => line["request.id"] === "a"), { timeout: 30_000 })
    .toMatchObject([
      { message: "reading", replayed: true },
      { message: "invocation failed", outcome: "error", error: { message: "stray" } },
    ]);
});

const ENDINGS = [...readFileSync(join(ROOT, "test/fixtures/lambda/endings.mjs"), "utf8").matchAll(/^ {2}"(.+)": \(/gm)];
const NEEDS_CLIENT_3 = /callback|context|empty|never/;

describe.each([3, 4])("under client %i", (client) => {
  const endings = ENDINGS.map(([, name]) => name).filter((name) => client === 3 || !NEEDS_CLIENT_3.test(name));

  test.each(endings)("%s ends an invocation as it does without logvine, and is flushed", async (ENDING) => {
    const [bare, wrapped] = await Promise.all(
      ["", "yes"].map(async (WRAPPED) => {
        const variables = { _HANDLER: "endings.handler", ENDING, WRAPPED };
        const { invoke, calls } = await startFunction("", variables, client);
        const { kind, body, delivered } = await invoke("a", {});
        // A stream is answered as it goes, and the process runs until it asks for more.
        const atFreeze = ENDING.includes("stream") ? (await once(calls, "next"))[0] : delivered;
        return { seen: { kind, body: body?.errorType ? [body.errorType, body.errorMessage] : body }, atFreeze };
      }),
    );
    expect(wrapped.seen).toEqual(bare.seen);
    expect(wrapped.atFreeze).toContain("last of a");
  });
});
