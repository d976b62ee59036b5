import { setTimeout as sleep } from "node:timers/promises";
import axios from "axios";
import got from "got";
import { Logger, originalError, privacy, withLogger } from "logvine";
import { captureLogs } from "logvine/testing";
import { expect, test } from "vitest";
import { jsonOutput, record, thrownBy, written } from "../support/record.js";
import { serve } from "../support/server.js";

function throwIn(scope, error: unknown) {
  return withLogger(scope, () => {
    throw error;
  });
}

test("an error keeps its type, code, own fields and causes, in order", () => {
  class PaymentError extends Error {}
  const cause = Object.assign(new TypeError("inner", { cause: 42 }), { attempt: 2 });
  const error = Object.assign(new PaymentError("outer", { cause }), { retry: true, code: "E_PAY", type: "card" });
  const fields = written({ error, other: cause });
  expect(Object.keys(fields.error)).toEqual(["type", "message", "stack", "code", "retry", "fields.type", "cause"]);
  expect(fields.error).toMatchObject({ type: "PaymentError", stack: error.stack, "fields.type": "card" });
  expect(fields.error.cause).toEqual({
    type: "TypeError",
    message: "inner",
    stack: cause.stack,
    attempt: 2,
    cause: 42,
  });
  expect(fields.other).toEqual(fields.error.cause);
});

test("an aggregate keeps fifty members and counts the rest", () => {
  const { errors } = written({ error: new AggregateError(Array(60).fill(new RangeError("one"))) }).error;
  expect(errors.slice(49)).toMatchObject([{ type: "RangeError", message: "one" }, "<truncated: 10 more items>"]);
});

test("a cause that leads back to its error ends", () => {
  const error = new Error("loop");
  error.cause = error;
  expect(written({ error }).error.cause).toBe("<circular>");
});

test.each([
  [undefined, undefined],
  [null, { type: "null", message: "null" }],
  ["text", { type: "string", message: "text" }],
  [Symbol("s"), { type: "symbol", message: "Symbol(s)" }],
  [
    { name: "Ada", status: 500 },
    { type: "Object", message: "", name: "Ada", status: 500 },
  ],
  [privacy.private(new Error("x")), { type: "<private>", message: "<private>" }],
])("a thrown %s gives a record with no invented stack", (error, expected) => {
  expect(written({ error }).error).toEqual(expected);
});

test("an error in a scope is on each of its records, until a call gives another", () => {
  const output = record();
  withLogger({ error: new Error("bound"), a: 1 }, (log) => {
    log.info("test");
    log.info("test", new Error("given"));
    log.without("error").info("test");
  });
  expect(output.records.map((one) => one.error?.message)).toEqual(["bound", "given", undefined]);
});

test("the thrown value is reachable through originalError alone", () => {
  const error = new Error("no");
  const [event] = captureLogs((log) => log.error(error));
  expect(originalError({ ...event })).toBe(error);
  expect(structuredClone(event)).toEqual(event);
  expect(event.error).not.toBeInstanceOf(Error);
});

test("error.scope holds what the throwing scope had beyond the logging one, masked", async () => {
  const output = record();
  const inner = async () => throwIn({ order: 7, step: "pay", email: privacy.private("x") }, new Error("no"));
  const request = () =>
    withLogger({ id: "r1", step: "start" }, () =>
      inner().catch((error) => {
        Logger.for("shop").error("in the request", error);
        throw error;
      }),
    );
  await request().catch((error) => Logger.current.error("at the top", error));
  expect(output.records.map((one) => one.error.scope)).toEqual([
    { step: "pay", order: 7, email: "<private>" },
    { id: "r1", step: "pay", order: 7, email: "<private>" },
  ]);
});

test.each([
  ["the last one", 3000, (errors) => errors.at(-1)],
  ["all the others", 40, (errors) => errors],
])("errors whose scopes each hold %s stay within the limits", (_, count, pick) => {
  const errors: unknown[] = [];
  while (errors.length < count) errors.push(thrownBy(() => throwIn({ earlier: pick(errors) }, new Error("down"))));
  const text = JSON.stringify(written({ error: errors.at(-1) }));
  expect(text).toMatch(/^{"error":{"type":"Error","message":"down".*<truncated/);
  expect(text).not.toContain("}".repeat(18));
});

test("both errors of a failed block and its failed disposal are kept", () => {
  const hidden = {
    name: { value: "SuppressedError" },
    suppressed: { value: new Error("block") },
    error: { value: new Error("dispose") },
  };
  const error = Object.defineProperties(new Error("both"), hidden);
  expect(written({ error }).error.errors).toMatchObject([{ message: "block" }, { message: "dispose" }]);
});

test.each([
  ["postgres://me:CAN/ARY@db/shop", "postgres://db/shop"],
  ["postgres://me:CAN#ARY@db/shop", "postgres://db/shop"],
  ["postgres://me:CAN@RY#x@db/shop", "postgres://db/shop"],
  ["https://example.com/?a=1;token=CANARY", "https://example.com/?a=1;token=<secret>"],
  ["https://example.com:8080/@me?to=a@b", "https://example.com:8080/@me?to=a@b"],
])("%s in an error is written as %s", (url, clean) => {
  const { error } = written({ error: Object.assign(new Error(url, { cause: url }), { input: url }) });
  expect([error.message, error.cause, error.input, error.stack.split(/\s/)[1]]).toEqual(Array(4).fill(clean));
});

test("a wrapped cause keeps the scope that it was thrown in", () => {
  const wrap = () => {
    throw new Error("outer", { cause: thrownBy(() => throwIn({ query: 1 }, new Error("inner"))) });
  };
  const { error } = written({ error: thrownBy(() => withLogger({ id: 1 }, wrap)) });
  expect([error.scope, error.cause.scope]).toEqual([{ id: 1 }, { id: 1, query: 1 }]);
});

test("error.scope keeps the stricter policy of the logger that it came from", () => {
  const strict = new Logger({ privacy: { unmarked: "private" } }).with({ name: "Ada" });
  expect(written({ error: thrownBy(() => throwIn(strict, new Error("no"))) }).error.scope).toEqual({
    name: "<private>",
  });
});

test("an error shared by two requests never carries one's fields into the other's record", async () => {
  const output = record();
  const shared = new Error("shared");
  const failed = sleep(1).then(() => Promise.reject(shared));
  const request = (id: number, nested: boolean) =>
    withLogger({ id }, async (log) => {
      await (nested ? withLogger({ order: id }, () => failed) : failed).catch(() => sleep(2));
      log.error("inside", shared);
      throw shared;
    });
  const all = [request(1, true), request(2, true), request(3, false)];
  await Promise.allSettled(all);
  Logger.current.error("outside", shared);
  expect(output.records.map((one) => [one.id, one.error.scope]).sort()).toEqual([
    [undefined, undefined],
    [1, { order: 1 }],
    [2, { order: 2 }],
    [3, undefined],
  ]);
});

test("two requests that bind the same logger keep a shared error apart too", () => {
  const output = jsonOutput();
  const common = new Logger({ handler: output.handler });
  const shared = new Error("shared");
  withLogger(common, () => thrownBy(() => throwIn({ order: 1 }, shared)));
  withLogger(common, (log) => log.error(shared));
  expect(output.last.error.scope).toBeUndefined();
});

const headers = { authorization: "Bearer CANARY", "x-custom": "CANARY" };
test.each([
  ["axios", (url) => axios.post(url, { card: "CANARY" }, { headers, proxy: false })],
  [
    "axios with a base URL",
    (url) => axios.post("pay", {}, { baseURL: url.replace("/pay", ""), headers, proxy: false }),
  ],
  ["got", (url) => got.post(url, { json: { card: "CANARY" }, headers })],
])("a 401 from %s gives a small record with no credential", async (_, post) => {
  const url = await serve((_, response) => response.writeHead(401, { "set-cookie": "s=CANARY" }).end("CANARY"));
  const { error } = written({ error: await post(`${url.replace("//", "//me:CANARY@")}/pay?q=CANARY`).catch((e) => e) });
  expect(error).toMatchObject({ method: "POST", url: `${url}/pay`, status: 401 });
  expect(error["<omitted>"]).toMatch(/request|options/);
  expect(JSON.stringify({ ...error, stack: "" }).length).toBeLessThan(700);
  expect(JSON.stringify(error)).not.toContain("CANARY");
});

test("fetch's errors and responses give no credential either", async () => {
  const url = await serve((_, response) => response.writeHead(401, { "set-cookie": "s=CANARY" }).end());
  const response = await fetch(`${url}/pay?token=CANARY`, { headers });
  const refused = await fetch(url.replace("//", "//me:CANARY@")).catch((error) => error);
  const fields = written({ error: new Error("denied", { cause: response }), refused });
  expect(fields.error.cause).toEqual({ url: `${url}/pay`, status: 401 });
  expect(fields.refused.message).toContain(url);
  expect(JSON.stringify(fields)).not.toContain("CANARY");
});
