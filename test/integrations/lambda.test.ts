import { setTimeout as sleep } from "node:timers/promises";
import { annotate, configure, Logger, memoryHandler, openWork } from "logvine";
import { propagationHeaders, withFetchLogger } from "logvine/http";
import { withLambdaLogger } from "logvine/lambda";
import { expect, test, vi } from "vitest";
import { parseLines, runScript } from "../support/child.js";
import { fieldsOf, record } from "../support/record.js";

const log = Logger.for("app");
const ROOT = "1-5759e988-bd862e3fe1be46a994272793";
const TRACE_ID = "5759e988bd862e3fe1be46a994272793";

const context = (remaining = 60_000) => ({
  awsRequestId: "r-1",
  functionName: "orders",
  xRayTraceId: `Root=${ROOT};Parent=53995c3f42cd8ad8;Sampled=1`,
  getRemainingTimeInMillis: () => remaining,
});

test("an invocation has a scope, only the first is cold, and a good one adds no record", async () => {
  const output = record({ privacy: { unmarked: "private" } });
  const handler = withLambdaLogger(
    () => {
      log.info("working");
      return propagationHeaders();
    },
    { metadata: (event) => ({ size: event.length }) },
  );
  await handler([], context());
  const headers = await handler([], context());
  const scope = { source: "app", "request.id": "r-1", "faas.name": "orders", xray_trace_id: ROOT, trace_id: TRACE_ID };
  expect(output.records.map(fieldsOf)).toMatchObject(
    [true, false].map((cold) => ({ ...scope, "faas.coldstart": cold })),
  );
  expect(output.last).toHaveProperty("size");
  expect(headers).toEqual({ "x-request-id": "r-1", traceparent: `00-${TRACE_ID}-53995c3f42cd8ad8-01` });
});

test("a failure is logged once, after its story and with its annotations, and passes through", async () => {
  const output = record();
  const error = new Error("no stock");
  const work = async (event) => {
    log.debug(event);
    annotate({ order: 7 });
    if (event === "bad") throw error;
  };
  const handler = withLambdaLogger(work, { tailSampling: true });
  await handler("good", context());
  await expect(handler("bad", context())).rejects.toBe(error);
  expect(output.records).toMatchObject([
    { level: "info", message: "invocation completed", order: 7, outcome: "ok" },
    { message: "bad", replayed: true },
    { level: "error", message: "invocation failed", order: 7, error: { message: "no stock" } },
  ]);
});

test("a handler with a callback keeps its shape, and the callback waits for the flush", async () => {
  const steps: string[] = [];
  const memory = memoryHandler();
  configure({ handler: { log: memory.log, flush: async () => void steps.push(await sleep(5, "flushed")) } });
  const handler = withLambdaLogger((_event, _context, callback) => void setImmediate(callback, new Error("no")));
  await new Promise((resolve) => {
    expect(handler({}, context(), (error) => resolve(steps.push(error.message)))).toBeUndefined();
  });
  expect([handler.length, steps, memory.events.length]).toEqual([3, ["flushed", "no"], 1]);
});

test("a request inside an invocation passes on its parent and its sampling decision", async () => {
  record();
  const app = withFetchLogger(() => Response.json(propagationHeaders()));
  const response = await withLambdaLogger(() => app(new Request("http://localhost/a")))({}, context());
  expect((await response.json()).traceparent).toBe(`00-${TRACE_ID}-53995c3f42cd8ad8-01`);
});

test("one that is about to time out says so, after its story", async () => {
  const output = record();
  await withLambdaLogger(() => log.debug("reading") ?? sleep(120), { tailSampling: true })({}, context(100));
  expect(output.records).toMatchObject([
    { message: "reading" },
    { level: "warning", message: "still running", remaining_ms: expect.any(Number) },
  ]);
});

test("a request inside an invocation keeps its id and fields", async () => {
  const output = record();
  const app = withFetchLogger(() => new Response(null));
  await withLambdaLogger(() => app(new Request("http://localhost/a")))({}, context());
  expect(output.records).toMatchObject([{ "request.id": "r-1", "faas.name": "orders", "url.path": "/a" }]);
});

test("a test's mocks are left as they were, and a plain value ends its invocation", async () => {
  record();
  const succeed = vi.fn();
  const mocked = { ...context(), succeed };
  expect(await withLambdaLogger(() => 200)({}, mocked, vi.fn())).toBe(200);
  expect([mocked.succeed === succeed, openWork()]).toEqual([true, []]);
});

test("a destination that hangs does not turn a result into a time-out", async () => {
  let hangs = true;
  configure({ handler: { log() {}, flush: () => (hangs ? new Promise(() => {}) : undefined) } });
  expect(await withLambdaLogger(() => "done")({}, context(150))).toBe("done");
  hangs = false;
});

test("it runs with no context, and names a bad option", async () => {
  expect(await withLambdaLogger(() => Logger.current.get("request.id"))()).toHaveLength(36);
  expect(() => withLambdaLogger(() => {}, { timeoutMarginMs: -1 })).toThrow('"timeoutMarginMs" in withLambdaLogger()');
});

test.each([
  [{}, [{ level: "WARN", timestamp: expect.any(String) }]],
  [{ LOG_LEVEL: "info", LOG_FORMAT: "json" }, [{ level: "info" }, { level: "warning" }]],
])("Lambda's level and format hold unless logvine's own are set: %j", async (own, records) => {
  const env = { AWS_LAMBDA_LOG_LEVEL: "WARN", AWS_LAMBDA_LOG_FORMAT: "JSON", ...own };
  expect(parseLines((await runScript('log.info("a"); log.warning("b");', { env })).stdout)).toMatchObject(records);
});
