import { EventEmitter } from "node:events";
import { inspect } from "node:util";
import axios from "axios";
import fastify from "fastify";
import { Hono } from "hono";
import Koa from "koa";
import { Logger, maskedError } from "logvine";
import { captureConsole } from "logvine/interop";
import { captureLogs } from "logvine/testing";
import { expect, test } from "vitest";
import { record, written } from "../support/record.js";
import { serve } from "../support/server.js";

const request = { method: "GET", url: "/a" };

test("each framework's request, response and context is a summary", async () => {
  const seen: Record<string, unknown> = {};
  const koa = new Koa().use((context) => {
    context.status = 201;
    seen.koa = written({ context, request: context.request, response: context.response });
  });
  await fetch(`${await serve(koa.callback())}/a?q=1`);
  const app = fastify().get("/a", async (request, reply) =>
    Object.assign(seen, { fastify: written({ request, reply }) }),
  );
  await app.inject("/a?q=1");
  const hono = new Hono().get("/a", (context) =>
    context.json(Object.assign(seen, { hono: written({ context, request: context.req }) })),
  );
  await hono.request("/a?q=1");
  const absolute = { method: "GET", url: "http://localhost/a" };
  expect(seen).toEqual({
    koa: { context: { ...request, status: 201 }, request, response: { ...request, status: 201 } },
    fastify: { request, reply: expect.objectContaining({ status: 200 }) },
    hono: { context: absolute, request: absolute },
  });
});

test("an axios response and its request are summaries, also as the whole metadata", async () => {
  const url = await serve((_, response) => response.end("body"));
  const response = await axios.post(`${url}/a?q=1`, { note: "body" }, { proxy: false });
  const sent = { method: "POST", url: `${url}/a` };
  const received = { ...sent, status: 200, "<omitted>": "config, request, headers, data, statusText" };
  expect(written({ response, config: response.config })).toMatchObject({ response: received, config: sent });
  expect(written(response)).toMatchObject(received);
  expect(JSON.stringify(written({ response, config: response.config }))).not.toMatch(/body|q=1/);
  expect(written({ status: 404, statusText: "Not Found", a: 1 })).toEqual({
    status: 404,
    statusText: "Not Found",
    a: 1,
  });
});

test("a service is a stand-in, and data with a like name or with events is not", () => {
  class Pool extends EventEmitter {
    end() {}
  }
  class Database {
    query() {}
  }
  class Client {
    tier = "gold";
  }
  class Job extends EventEmitter {
    id = 1;
  }
  expect(written({ a: new Pool(), b: new Database(), c: new Client(), d: new Job() })).toMatchObject({
    a: "<Pool>",
    b: "<Database>",
    c: { tier: "gold" },
    d: { id: 1 },
  });
});

test("an event keeps the facts behind its getters", () => {
  class ErrorEvent extends Event {
    get message() {
      return "refused";
    }
    get error() {
      return new RangeError("inner");
    }
  }
  class CloseEvent extends Event {
    get code() {
      return 1006;
    }
  }
  expect(written({ event: new CloseEvent("close") })).toEqual({ event: { type: "close", code: 1006 } });
  expect(written(new ErrorEvent("error")).error).toMatchObject({
    type: "ErrorEvent",
    message: "refused",
    error: { type: "RangeError" },
  });
});

test("an error keeps the one that it wraps under an unlisted name", () => {
  const error = Object.defineProperty(new Error("outer"), "originalError", { value: new TypeError("inner") });
  expect(written({ error }).error.originalError).toMatchObject({ type: "TypeError", message: "inner" });
});

test("toJSON hides the items of an array, and hides or changes an error's fields without adding one", () => {
  class Cards extends Array {
    toJSON() {
      return this.length;
    }
  }
  const toJSON = () => ({ last4: "**", extra: 1 });
  const error = Object.assign(new Error("no"), { card: "4111", last4: "1111", toJSON });
  const fields = written({ cards: Cards.of("4111"), error });
  expect(fields).toEqual({ cards: 1, error: { type: "Error", message: "no", stack: error.stack, last4: "**" } });
});

test("a captured console shows no more than the real one, at any depth, and the policy still reaches fields", () => {
  class Hidden {
    value = "inside";
    constructor(shown: unknown) {
      this[inspect.custom] = () => shown;
    }
  }
  class Named {
    value = "inside";
    toString() {
      return "named";
    }
  }
  const output = record({ privacy: { rules: [{ keys: ["email"], as: "private" }] } });
  const restore = captureConsole();
  console.log({ a: [new Hidden("[hidden]")] }, new Hidden({ email: "a" }), new Hidden("{ email: 'a' }"));
  console.log("%s", new Named());
  console.error(Object.assign(new Error("no"), new Hidden("[hidden]")));
  restore();
  expect(output.messages).toEqual(['{"a":["[hidden]"]} {"email":"<private>"} <Hidden>', "named", "no"]);
  expect(output.text).not.toContain("inside");
});

test("maskedError rebuilds the error, its cause and its members from what was masked", () => {
  const cause = new AggregateError([new RangeError("token=abc123def")], "all failed");
  const thrown = Object.assign(new TypeError("no", { cause }), { code: "E", password: "x" });
  const [event, plain] = captureLogs(() => {
    Logger.current.error(thrown);
    Logger.current.error("no error");
  });
  const error = maskedError(event);
  expect(error).toBeInstanceOf(Error);
  expect([error.name, error.stack, { ...error }]).toEqual([
    "TypeError",
    thrown.stack,
    { code: "E", password: "<secret>" },
  ]);
  expect(error.cause.errors.map(String)).toEqual(["RangeError: token=<secret>"]);
  expect(maskedError(plain)).toBeUndefined();
});
