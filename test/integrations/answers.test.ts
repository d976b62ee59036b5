/* What a completion record says when the application is not the one that answers, or not in time. */
import { once } from "node:events";
import { createServer } from "node:http";
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import fastify from "fastify";
import { annotate, Logger } from "logvine";
import { fastifyLogger, requestLogger } from "logvine/fastify";
import { logRequests, propagationHeaders, withFetchLogger, withRequestLogger } from "logvine/http";
import { describe, expect, onTestFinished, test } from "vitest";
import { frameworks } from "../support/frameworks.js";
import { record } from "../support/record.js";
import { serve } from "../support/server.js";

const STATUS = "http.response.status_code";
const GET = "GET /orders/1 HTTP/1.1\r\nHost: a\r\n\r\n";

async function send(server, text: string) {
  const socket = connect(Number(new URL(await serve(server)).port), "127.0.0.1").on("error", () => {});
  onTestFinished(() => void socket.destroy());
  socket.write(text);
  return socket;
}

describe.each(frameworks)("$name", ({ make, seesSocket = true }) => {
  test.runIf(seesSocket)(
    "a request that its client leaves releases its story, and tells a later failure once",
    async () => {
      const output = record();
      const work = async () => {
        Logger.current.debug("waiting for the lock");
        socket.destroy();
        await expect.poll(() => output.messages).toContain("request completed");
        throw new Error("the charge failed");
      };
      const socket = await send(await make({ tailSampling: true, start: true }, work), GET);
      await expect.poll(() => output.records).toHaveLength(4);
      await sleep(20);
      const id = { "request.id": output.last["request.id"] };
      expect(output.records).toMatchObject([
        { ...id, level: "info", message: "request started" },
        { ...id, message: "waiting for the lock", replayed: true },
        { ...id, level: "warning", outcome: "aborted", aborted_by: "client" },
        { ...id, level: "error", message: "failed after its end", error: { message: "the charge failed" } },
      ]);
    },
  );

  test.runIf(seesSocket)("a request whose connection the server closes says so", async () => {
    const output = record();
    const server = await make({}, () => new Promise(() => server.closeAllConnections()));
    await send(server, GET);
    await expect.poll(() => output.records).toMatchObject([{ outcome: "aborted", aborted_by: "server" }]);
  });

  test("a route that is annotated counts as the route", async () => {
    const output = record();
    const level = ({ route }) => (route === "/orders/:token" ? "notice" : undefined);
    await send(await make({ level }, async () => String(annotate({ "http.route": "/orders/:token" }))), GET);
    await expect
      .poll(() => output.records)
      .toMatchObject([{ level: "notice", "http.route": "/orders/:token", "url.path": "/orders/<secret>" }]);
  });
});

test("what a Fastify handler throws after its reply is in one record", async () => {
  const output = record();
  const app = fastify({ loggerInstance: fastifyLogger() }).register(requestLogger());
  app.get("/", async (_request, reply) => {
    await reply.send("ok");
    throw new Error("no receipt");
  });
  await app.inject("/");
  await sleep(20);
  expect(output.records).toMatchObject([{ outcome: "ok" }, { message: "failed after its end" }]);
});

test("so is what its hook throws once the response is sent", async () => {
  const output = record();
  const app = fastify({ loggerInstance: fastifyLogger() }).register(requestLogger());
  app.addHook("onResponse", () => Promise.reject(new Error("no metrics"))).get("/", async () => "ok");
  await app.inject("/");
  await expect.poll(() => output.records.flatMap((one) => one.error?.message ?? [])).toEqual(["no metrics"]);
});

describe.each([
  ["Node.js", (server) => server],
  [
    "a listener",
    (server) => server.on("clientError", (_, socket) => socket.end("HTTP/1.1 499 Own\r\n\r\n").destroySoon()),
  ],
])("a body that %s refuses", (_, prepare) => {
  test.each([
    ["is late", "Content-Length: 9\r\n\r\nx"],
    ["is malformed", "Transfer-Encoding: chunked\r\n\r\nzz\r\n"],
  ])("because it %s has the status that was sent", async (_, rest) => {
    const output = record();
    const options = { requestTimeout: 100, headersTimeout: 90, connectionsCheckingInterval: 20 };
    const server = prepare(
      createServer(
        options,
        withRequestLogger((request) => request.resume()),
      ),
    );
    const [head] = await once(await send(server, `POST / HTTP/1.1\r\nHost: a\r\n${rest}`), "data");
    const sent = Number(String(head).slice(9, 12));
    await expect.poll(() => output.records).toMatchObject([{ [STATUS]: sent, aborted_by: "server" }]);
  });
});

test.each([
  [[417], "GET / HTTP/1.1\r\nHost: a\r\nExpect: x\r\n\r\n"],
  [[400], "GET / HTTP/1.1\r\n\r\n"],
  [[200, 503], GET + GET],
])("a request that Node.js answers by itself has a record: %j", async (statuses, text) => {
  const output = record();
  onTestFinished(logRequests());
  await send(
    Object.assign(
      createServer((_, response) => response.end()),
      { maxRequestsPerSocket: 1 },
    ),
    text,
  );
  await expect.poll(() => output.records.map((one) => one[STATUS])).toEqual(statuses);
});

test("the ids that logvine makes are distinct UUIDs of version 4", async () => {
  const output = record();
  const app = withFetchLogger(() => new Response(null));
  for (let count = 0; count < 300; count++) await app(new Request("http://a/"));
  const ids = output.records.map((one) => one["request.id"]);
  const valid = ids.filter((id) => /^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/.test(id));
  expect(new Set(valid).size).toBe(300);
});

test("a pipelined answer that was never sent has no status", async () => {
  const output = record();
  let count = 0;
  const listener = (_request, response) => ++count === 2 && response.end() && socket.destroy();
  const socket = await send(createServer(withRequestLogger(listener)), GET + GET);
  await expect
    .poll(() => output.records.map((one) => [one.outcome, one.aborted_by, one[STATUS]]))
    .toEqual(Array(2).fill(["aborted", "client", undefined]));
});

test.each([
  ["01", "a=1,b=2", { flags: "01", tracestate: "a=1,b=2" }],
  ["00", `a=1,b=${"x".repeat(600)}`, { flags: "00", tracestate: "a=1" }],
  ["fd", "", { flags: "01", tracestate: undefined }],
])("the flags %s and the state of a trace are passed on as far as they are valid", async (sent, state, passed) => {
  record();
  const url = await serve(
    withRequestLogger((_request, response) => response.end(JSON.stringify(propagationHeaders()))),
  );
  const ids = `00-${"1".repeat(32)}-${"2".repeat(16)}`;
  const ask = async (traceparent) => (await fetch(url, { headers: { traceparent, tracestate: state } })).json();
  const { traceparent, tracestate } = await ask(`${ids}-${sent}`);
  expect([traceparent, tracestate]).toEqual([`${ids}-${passed.flags}`, passed.tracestate]);
  expect(Object.keys(await ask("broken"))).toEqual(["x-request-id"]);
});
