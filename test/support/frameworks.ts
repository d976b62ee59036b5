/*
 * The same small application on each framework. `work(request)` runs in its one route, `/orders/:id`,
 * after the framework's own body parser, and returns text or an async iterable to stream.
 */
import { createServer } from "node:http";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { createAdaptorServer } from "@hono/node-server";
import Router from "@koa/router";
import express5 from "express";
import express4 from "express4";
import fastify from "fastify";
import { Hono } from "hono";
import Koa from "koa";
import { requestLogger as expressLogger } from "logvine/express";
import { requestLogger as fastifyPlugin } from "logvine/fastify";
import { requestLogger as honoLogger } from "logvine/hono";
import { withFetchLogger, withRequestLogger } from "logvine/http";
import { requestLogger as koaLogger } from "logvine/koa";

const asNode = (result) => (typeof result === "string" ? result : Readable.from(result));
const asWeb = (result) =>
  typeof result === "string" ? result : ReadableStream.from(result).pipeThrough(new TextEncoderStream());
const idOf = (url: string) => /orders\/(\w+)/.exec(url)?.[1];

/** In the style of old body parsers, whose callback comes from the socket. */
function readBody(request, done) {
  let text = "";
  request.on("data", (chunk) => {
    text += chunk;
  });
  request.on("end", () => done(text));
}

function send(response, result) {
  if (typeof result === "string") response.end(result);
  else pipeline(Readable.from(result), response).catch(() => {});
}

function onNode(options, work) {
  const listener = withRequestLogger(
    (request, response) =>
      new Promise((resolve, reject) => {
        readBody(request, (body) => work({ id: idOf(request.url), body }).then(resolve, reject));
      }).then((result) => send(response, result)),
    options,
  );
  return createServer((request, response) => listener(request, response).catch(() => response.writeHead(503).end()));
}

const onExpress = (express) => (options, work) =>
  createServer(
    express()
      .use(expressLogger(options), express.text({ limit: "9mb" }))
      .all("/orders/:id", (request, response, next) => {
        work({ id: request.params.id, body: request.body }).then((result) => send(response, result), next);
      })
      .use((_error, _request, response, _next) => response.sendStatus(503)),
  );

async function onFastify(options, work) {
  const app = fastify({ bodyLimit: 9e6 });
  app.register(fastifyPlugin(options));
  app.setErrorHandler((_error, _request, reply) => reply.code(503).send());
  app.all("/orders/:id", async (request) => asNode(await work({ id: request.params.id, body: request.body })));
  await app.ready();
  return app.server;
}

function onKoa(options, work) {
  const app = new Koa();
  app.silent = true;
  const router = new Router().all("/orders/:id", async (context) => {
    const result = await new Promise((resolve, reject) => {
      readBody(context.req, (body) => work({ id: context.params.id, body }).then(resolve, reject));
    }).catch((error) => Promise.reject(Object.assign(error, { status: 503 })));
    context.body = asNode(result);
  });
  return createServer(app.use(koaLogger(options)).use(router.routes()).callback());
}

function honoApp(options, work) {
  return new Hono()
    .use(honoLogger(options))
    .onError((_, context) => context.text("", 503))
    .all("/orders/:id", async (context) => {
      const result = await work({ id: context.req.param("id"), body: await context.req.text() });
      return context.body(asWeb(result));
    });
}

const fetchServer = (fetch) => createAdaptorServer({ fetch, overrideGlobalObjects: false });

function onFetch(options, work) {
  const handler = withFetchLogger(
    async (request) => new Response(asWeb(await work({ id: idOf(request.url), body: await request.text() }))),
    options,
  );
  return fetchServer((request) => handler(request).catch(() => new Response("", { status: 503 })));
}

function onHonoWithoutNode(options, work) {
  const app = honoApp(options, work);
  return fetchServer((request) => app.fetch(request));
}

const route = "/orders/:id";

/** `answersErrors` is false where the error is answered outside the adapter's sight. */
export const frameworks = [
  { name: "node:http", make: onNode },
  { name: "a fetch handler", make: onFetch, answersErrors: false },
  { name: "Express 5", make: onExpress(express5), route },
  { name: "Express 4", make: onExpress(express4), route },
  { name: "Fastify", make: onFastify, route },
  { name: "Koa", make: onKoa, route },
  { name: "Hono on Node.js", make: (options, work) => fetchServer(honoApp(options, work).fetch), route },
  { name: "Hono elsewhere", make: onHonoWithoutNode, route },
];
