import { createServer } from "node:http";
import express5 from "express";
import express4 from "express4";
import fastify from "fastify";
import { Hono } from "hono";
import { Logger, withLogger } from "logvine";
import { requestLogger as expressLogger } from "logvine/express";
import { fastifyLogger, requestLogger as fastifyPlugin } from "logvine/fastify";
import { requestLogger as honoLogger } from "logvine/hono";
import { withFetchLogger } from "logvine/http";
import multer from "multer";
import { describe, expect, onTestFinished, test } from "vitest";
import { parseLines, runScript } from "../support/child.js";
import { fieldsOf, record } from "../support/record.js";
import { serve } from "../support/server.js";

const json = (id: string) => ({
  method: "POST",
  body: "{}",
  headers: { "content-type": "application/json", "x-request-id": id },
});

/** Calls back in the scope of whoever used it first, as a pooled connection does. */
function pool() {
  const waiting: (() => void)[] = [];
  let timer: NodeJS.Timeout;
  onTestFinished(() => clearInterval(timer));
  return (callback: () => void) => {
    timer ??= setInterval(() => waiting.shift()?.(), 1);
    waiting.push(callback);
  };
}

describe.each([
  ["Express 5", express5],
  ["Express 4", express4],
])("%s", (_, express) => {
  const answer = (_request, response) => {
    Logger.current.info("in the route");
    response.end();
  };
  const inRoute = (output) => output.records.filter((one) => one.message === "in the route");

  test.each(["before", "after"])(
    "a body parser %s the logger leaves GET and POST with the same fields",
    async (place) => {
      const output = record();
      const order = place === "before" ? [express.json(), expressLogger()] : [expressLogger(), express.json()];
      const url = await serve(createServer(express().use(order).all("/", answer)));
      await fetch(url, { headers: { "x-request-id": "1" } });
      await fetch(url, json("2"));
      expect(inRoute(output).map((one) => one["request.id"] + one["http.request.method"])).toEqual(["1GET", "2POST"]);
    },
  );

  test("an upload keeps the request's scope and one opened inside it", async () => {
    const output = record();
    const app = express().use(expressLogger(), (_request, _response, next) => withLogger({ user: 7 }, () => next()));
    const url = await serve(createServer(app.post("/", multer().single("file"), answer)));
    const body = new FormData();
    body.set("file", new Blob(["x".repeat(2_000_000)]), "big.txt");
    await fetch(url, { method: "POST", body, headers: { "x-request-id": "1" } });
    expect(inRoute(output)).toMatchObject([{ "request.id": "1", user: 7 }]);
  });

  test("a middleware that calls back in another request's scope passes none of it on", async () => {
    const output = record();
    const query = pool();
    const app = express().use(expressLogger(), (_, __, next) => query(next));
    app.param("id", (_, __, next) => query(next));
    const url = await serve(createServer(app.all("/:id", answer)));
    for (const id of "abc") await fetch(`${url}/${id}`, json(id));
    expect(inRoute(output).map((one) => one["request.id"])).toEqual([..."abc"]);
  });

  test("a body that fails to parse stays out of the record", async () => {
    const output = record();
    const url = await serve(createServer(express().set("env", "test").use(expressLogger(), express.json())));
    for (const body of ['{"password":"CANARY",}', '{"password":CANARY}']) await fetch(url, { ...json("1"), body });
    await expect
      .poll(() => output.records)
      .toMatchObject(Array(2).fill({ error: { type: "SyntaxError", body: "<private>" } }));
    expect(output.text).not.toContain("CANARY");
  });

  test("an error keeps the scopes of later middleware, even on a skipped path", async () => {
    const output = record();
    const app = express()
      .set("env", "test")
      .use(expressLogger({ skip: ["/"] }));
    app.use((_request, _response, next) => withLogger({ user: 7 }, next));
    app.use(() => withLogger({ step: 1 }, () => JSON.parse("{")));
    await fetch(await serve(createServer(app)));
    await expect
      .poll(() => output.records)
      .toMatchObject([{ error: { type: "SyntaxError", scope: { user: 7, step: 1 } } }]);
    expect(() => expressLogger({ headers: {} })).toThrow("pass the result of calling requestLogger()");
  });

  test("mounted twice it logs once, with the declared route and an error that no handler took", async () => {
    const output = record();
    const posts = express.Router().use(expressLogger());
    posts.get("/:post", () => {
      throw Object.assign(new Error("gone"), { status: 410 });
    });
    const app = express().set("env", "test").use(expressLogger());
    const url = await serve(createServer(app.use("/teams/:team", express.Router().use("/users/:user/posts", posts))));
    await fetch(`${url}/teams/7/users/7/posts/9`);
    await fetch(`${url}/nowhere`);
    await expect
      .poll(() => output.records)
      .toMatchObject([
        { level: "warning", "http.route": "/teams/:team/users/:user/posts/:post", error: { message: "gone" } },
        { level: "info", "http.response.status_code": 404 },
      ]);
    expect(output.last).not.toHaveProperty(["http.route"]);
  });
});

test("Fastify's request.log goes through the scope, with route levels and serializers, and adds no second record", async () => {
  const output = record();
  const query = pool();
  const app = fastify({ loggerInstance: fastifyLogger() }).register(fastifyPlugin());
  for (const hook of ["onRequest", "preValidation", "preHandler"])
    app.addHook(hook, (_request, _reply, next) => query(next));
  const route = { logLevel: "debug", logSerializers: { user: (user) => user.id } };
  app.post("/", route, (request, reply) => {
    Logger.current.info("current");
    query(() => {
      request.log.child({ user: { id: 1 } }).debug({ req: request, res: reply, err: new Error("no") }, "took %d ms", 5);
      reply.send(request.id);
    });
  });
  await app.ready();
  const url = await serve(app.server);
  for (const id of "ab") expect(await (await fetch(`${url}/?q=hidden`, json(id))).text()).toBe(id);
  await expect.poll(() => output.messages).toEqual(Array(2).fill(["current", "took 5 ms", "request completed"]).flat());
  expect(output.records.map((one) => one["request.id"]).join("")).toBe("aaabbb");
  expect(output.records[1]).toMatchObject({
    level: "debug",
    user: 1,
    req: { url: "/" },
    res: { statusCode: 200 },
    error: { type: "Error" },
  });
  expect(output.text).not.toMatch(/hidden|reqId/);
});

test("only Fastify's own request lines are left out, and its line for a 404 loses the query", async () => {
  const output = record();
  const app = fastify({ loggerInstance: fastifyLogger() }).register(fastifyPlugin());
  app.log.error({ who: "upstream" }, "request errored");
  await app.inject("/nope?token=CANARY");
  app.log.error({ who: "upstream" }, "request errored");
  expect(output.messages).toEqual([
    "request errored",
    "Route GET:/nope not found",
    "request completed",
    "request errored",
  ]);
});

test("Fastify's inject and Hono's request helper complete without a socket or a reader", async () => {
  const output = record();
  const app = fastify().register(fastifyPlugin());
  await app.get("/a", async () => "ok").inject("/a");
  const hono = new Hono().use(honoLogger(), honoLogger()).get("/b", (context) => context.text("ok"));
  await hono.request("/b");
  await hono.request("/missing");
  await expect
    .poll(() => output.records.map((one) => [one["http.route"], one.outcome]))
    .toEqual([
      ["/a", "ok"],
      ["/b", "ok"],
      [undefined, "ok"],
    ]);
});

test("a fetch handler keeps its further arguments, its cookies and a redirect's fixed headers", async () => {
  const output = record();
  const headers = [
    ["set-cookie", "a=1"],
    ["set-cookie", "b=2"],
  ];
  const handler = withFetchLogger((_, away) =>
    away ? Response.redirect("https://example.com/") : new Response("ok", { headers }),
  );
  const request = new Request("http://localhost/a?b#c", { headers: { "x-request-id": "1" } });
  expect((await handler(request, false)).headers.getSetCookie()).toEqual(["a=1", "b=2"]);
  expect(Object.fromEntries((await handler(request, true)).headers)).toEqual({
    location: "https://example.com/",
    "x-request-id": "1",
  });
  await expect.poll(() => output.records.map(fieldsOf)).toMatchObject([{ "url.path": "/a" }, { "url.path": "/a" }]);
});

const SERVER = `
  import { createServer, get } from "node:http";
  import { withRequestLogger } from "logvine/http";
  const serve = (listener) => {
    const server = createServer(withRequestLogger(listener)).listen(0, "127.0.0.1", () =>
      get({ host: "127.0.0.1", port: server.address().port, agent: false }, (response) => response.resume()));
    return server;
  };`;

test.each(["", "async"])("a%s listener that throws is recorded, and still ends the process", async (kind) => {
  const { stdout, status } = await runScript(`${SERVER} serve(${kind} () => { throw new Error("crash"); });`);
  expect([status, ...parseLines(stdout)]).toMatchObject([1, { outcome: "error", error: { message: "crash" } }]);
});

test("a timer that outlives its request keeps neither the request nor the response alive", async () => {
  const source = `${SERVER}
    let references;
    const server = serve((request, response) => {
      references = [new WeakRef(request), new WeakRef(response)];
      setTimeout(report, 200);
      response.end();
    });
    function report() {
      gc();
      log.info("collected", { id: Logger.current.get("request.id"), gone: references.map((one) => !one.deref()) });
      server.close();
    }`;
  const records = parseLines((await runScript(source, { env: { NODE_OPTIONS: "--expose-gc" } })).stdout);
  expect(records[1]).toMatchObject({ id: records[0]["request.id"], gone: [true, true] });
});

describe("a route parameter with a credential's name", () => {
  const handle = (log) => log.info("in the route");
  test.each([
    [
      "Express",
      () =>
        createServer(
          express5()
            .use(expressLogger())
            .get("/users/:id/reset/:token", (_request, response) => response.end(handle(Logger.current))),
        ),
    ],
    [
      "Fastify",
      async () => {
        const app = fastify().register(fastifyPlugin());
        await app.get("/users/:id/reset/:token", async () => handle(Logger.current) ?? "").ready();
        return app.server;
      },
    ],
  ])("is masked in the path on %s, from the moment that the route is known", async (_, make) => {
    const output = record();
    await (await fetch(`${await serve(await make())}/users/7/reset/0a1b2c3d4e5f`)).text();
    await expect
      .poll(() => output.records.map((one) => one["url.path"]))
      .toEqual(Array(2).fill("/users/7/reset/<secret>"));
  });
});
