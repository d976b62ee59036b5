/* Each way to write a response, with and without logvine, compared by the bytes on the wire. */
import { once } from "node:events";
import { createServer } from "node:http";
import { connect } from "node:net";
import { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { createAdaptorServer } from "@hono/node-server";
import express5 from "express";
import express4 from "express4";
import fastify from "fastify";
import { Hono } from "hono";
import Koa from "koa";
import { requestLogger as forExpress } from "logvine/express";
import { requestLogger as forFastify } from "logvine/fastify";
import { requestLogger as forHono } from "logvine/hono";
import { logRequests, withRequestLogger } from "logvine/http";
import { requestLogger as forKoa } from "logvine/koa";
import { describe, expect, onTestFinished, test } from "vitest";
import { record } from "../support/record.js";
import { serve } from "../support/server.js";

const COOKIES = ["Set-Cookie", "a=1", "X-Plan", "pro", "set-cookie", "b=2"];
const PAIRS = [COOKIES.slice(0, 2), COOKIES.slice(2, 4), COOKIES.slice(4)];

const PROGRAMS = {
  "end alone": (response) => response.end("ok"),
  "a status and a message": (response) => Object.assign(response, { statusCode: 418, statusMessage: "Tea" }).end(),
  "an object": (response) => response.writeHead(200, { "Set-Cookie": ["a=1", "b=2"], "X-Count": 2 }).end("ok"),
  "names that differ in case": (response) => response.writeHead(200, { "x-a": "1", "X-A": "2" }).end(),
  "a flat list": (response) => response.writeHead(200, COOKIES).end("ok"),
  "a flat list after a reason": (response) => response.writeHead(200, "Fine", COOKIES).end("ok"),
  "a flat list after no reason": (response) => response.writeHead(200, undefined, COOKIES).end("ok"),
  "an empty list": (response) => response.writeHead(200, []).end("ok"),
  pairs: (response) => response.writeHead(201, PAIRS).end("ok"),
  "two pairs": (response) => response.writeHead(201, "Made", PAIRS.slice(1)).end("ok"),
  "frozen headers": (response) => response.writeHead(200, Object.freeze([...COOKIES])).end(),
  "an odd list": (response) => response.writeHead(200, ["a"]).end(),
  "a bad name": (response) => response.writeHead(200, { "a b": "1" }).end(),
  "an empty name": (response) => response.writeHead(200, { "": "1" }).end(),
  "no value": (response) => response.writeHead(200, { a: undefined }).end(),
  "a bad status": (response) => response.writeHead(99, COOKIES).end(),
  "two heads": (response) => response.writeHead(200, COOKIES).writeHead(201, COOKIES).end(),
  "setHeader, then an object": (response) => response.setHeader("X-A", "1").writeHead(200, { "x-a": "2" }).end(),
  "setHeader, then a list": (response) => response.setHeader("X-A", "1").writeHead(200, COOKIES).end(),
  appendHeader: (response) => response.appendHeader("Set-Cookie", "a=1").appendHeader("Set-Cookie", "b=2").end(),
  setHeaders: (response) => response.setHeaders(new Headers(PAIRS)).end(),
  removeHeader: (response) => response.removeHeader("Transfer-Encoding") ?? response.writeHead(200, COOKIES).end("ok"),
  flushHeaders: (response) => response.flushHeaders() ?? setImmediate(() => response.end("ok")),
  chunks: (response) => response.write("6f", "hex", () => response.end(new Uint8Array([0x6b]))),
  corked: (response) => [response.cork(), response.write("a"), response.write("b"), response.uncork(), response.end()],
  trailers: (response) => [
    response.writeHead(200, ["Trailer", "X-Sum"]),
    response.addTrailers(PAIRS),
    response.end("a"),
  ],
  "early hints": (response) => response.writeEarlyHints({ link: "</a.css>; rel=preload" }) ?? response.end(),
  "interim answers": (response) => response.writeContinue() ?? response.writeProcessing() ?? response.end(),
  "no body allowed": (response) => response.writeHead(204, COOKIES).end("dropped"),
  "a length that is wrong": (response) =>
    Object.assign(response, { strictContentLength: true }).writeHead(200, ["Content-Length", "1"]).end("ok"),
  "a pipe": (response) => Readable.from(["a", "b"]).pipe(response.writeHead(200, COOKIES)),
  destroy: (response) => response.destroy(),
  "the bare socket": (response) => response.socket.end("HTTP/1.1 200 Raw\r\n\r\n"),
};

function answer(request, response) {
  try {
    PROGRAMS[decodeURIComponent(request.url.slice(1))](response);
  } catch (error) {
    response.socket.end(`threw ${error.code}`);
  }
}

const onExpress = (express) => (on) =>
  createServer(
    express()
      .disable("x-powered-by")
      .use(on ? [forExpress(), answer] : answer),
  );

const SERVERS = {
  withRequestLogger: (on) => createServer(on ? withRequestLogger(answer) : answer),
  logRequests(on) {
    if (on) onTestFinished(logRequests());
    return createServer(answer);
  },
  "Express 5": onExpress(express5),
  "Express 4": onExpress(express4),
  async Fastify(on) {
    const app = on ? fastify().register(forFastify()) : fastify();
    await app.get("/*", (request, reply) => void answer(request.raw, reply.hijack().raw)).ready();
    return app.server;
  },
  Koa: (on) =>
    createServer(
      (on ? new Koa().use(forKoa()) : new Koa())
        .use((context) => answer(context.req, Object.assign(context, { respond: false }).res))
        .callback(),
    ),
  Hono(on) {
    const app = (on ? new Hono().use(forHono()) : new Hono()).get("/*", ({ env }) => {
      answer(env.incoming, env.outgoing);
      return new Response(null, { headers: { "x-hono-already-sent": "true" } });
    });
    return createAdaptorServer({ fetch: app.fetch, overrideGlobalObjects: false });
  },
};

async function wire(server, method: string) {
  const { port } = new URL(await serve(await server));
  const seen = {};
  for (const name of Object.keys(PROGRAMS)) {
    const socket = connect(Number(port), "127.0.0.1");
    socket.write(`${method} /${encodeURIComponent(name)} HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n`);
    seen[name] = (await text(socket)).replace(/Date: .*/, "Date:");
  }
  return seen;
}

describe.each(Object.entries(SERVERS))("under %s", (name, make) => {
  test.each(["GET", "HEAD"])("each answer to a %s has the same bytes, but for the id", async (method) => {
    const output = record();
    const bare = await wire(make(false), method);
    const logged = await wire(make(true), method);
    const withoutId = Object.entries(logged).map(([program, bytes]) => [
      program,
      bytes.replace(/x-request-id: .*\r\n/, ""),
    ]);
    expect(Object.fromEntries(withoutId)).toEqual(bare);
    expect(bare["a flat list"]).toMatch(/a=1.*pro.*b=2/s);
    if (name !== "Fastify") expect(logged.pairs).toContain("x-request-id");
    await expect
      .poll(() => output.messages.filter((one) => one === "request completed"))
      .toHaveLength(withoutId.length);
  });
});

test("the application can still read, change and remove the id", async () => {
  record();
  const programs = {
    "/read": (response) => response.writeHead(200, PAIRS).end(response.getHeader("x-request-id")),
    "/change": (response) => response.writeHead(200, ["X-Request-Id", "mine"]).end(),
    "/remove": (response) => response.removeHeader("x-request-id") ?? response.writeHead(200, PAIRS).end(),
  };
  const url = await serve(withRequestLogger((request, response) => programs[request.url](response)));
  const ask = (path) => fetch(url + path, { headers: { "x-request-id": "r1" } });
  const [read, changed, removed] = await Promise.all(Object.keys(programs).map(ask));
  const ids = [changed, removed].map(({ headers }) => headers.get("x-request-id"));
  expect([await read.text(), ...ids]).toEqual(["r1", "mine", null]);
});

test("a server whose emit was pinned before logRequests() is seen, and one pinned after it is seen once", async () => {
  const output = record();
  const pinned = () => {
    const server = createServer((_request, response) => response.end());
    return Object.assign(server, { emit: new Proxy(server.emit, {}) });
  };
  const early = await serve(pinned());
  const stop = logRequests({ metadata: () => ({ seen: ++seen }) });
  let seen = 0;
  for (const url of [early, early, await serve(pinned())]) await (await fetch(url)).text();
  await expect.poll(() => output.records.map((one) => one.seen)).toEqual([1, 2, 3]);
  stop();
  await (await fetch(early)).text();
  expect(seen).toBe(3);
});

test("a server that loses its listener for client errors is answered for by Node.js again", async () => {
  record();
  const own = () => {};
  const server = createServer(withRequestLogger((_request, response) => response.end())).on("clientError", own);
  const url = await serve(server);
  await (await fetch(url)).text();
  server.off("clientError", own);
  const socket = connect(Number(new URL(url).port), "127.0.0.1");
  socket.write("nonsense\r\n\r\n");
  expect(String((await once(socket, "data"))[0])).toContain("400 Bad Request");
});
