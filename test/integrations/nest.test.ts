import "reflect-metadata";
import { Logger as NestLogger } from "@nestjs/common";
import fc from "fast-check";
import { Logger } from "logvine";
import { withFetchLogger } from "logvine/http";
import { nestLogger } from "logvine/nest";
import { beforeEach, expect, test } from "vitest";
import { fieldsOf, record } from "../support/record.js";

const orders = new NestLogger("Orders");
const error = new RangeError("no stock");

beforeEach(() => NestLogger.overrideLogger(nestLogger({ source: "app" })));

test("each of Nest's levels has its own", () => {
  const output = record({ level: "trace" });
  for (const name of ["verbose", "debug", "log", "warn", "error", "fatal"]) orders[name]("text");
  expect(output.records.map((one) => one.level)).toEqual(["trace", "debug", "info", "warning", "error", "critical"]);
  expect(output.records.map(fieldsOf)).toEqual(Array(6).fill({ source: "Orders" }));
});

const described = { type: "RangeError", message: "no stock", stack: expect.stringContaining("nest.test.ts") };

test.each([
  ["no context", () => NestLogger.log("a"), "a", { source: "app" }],
  ["fields and values", () => orders.log("a", { id: 1 }, 2, "b"), "a", { id: 1, args: [2, "b"] }],
  ["an object", () => orders.log({ message: "a", id: 1 }), "a", { id: 1 }],
  ["an instance", () => orders.log(Object.assign(new (class Order {})(), { id: 1 })), "", { id: 1 }],
  ["an array", () => orders.log([1, 2]), "[1,2]", {}],
  ["a percent sign", () => orders.log("%d", 1), "%d", { args: [1] }],
  ["an error under err", () => orders.log("a", { err: error }), "a", { error: described }],
  ["a lazy message", () => orders.log(() => "a"), "a", {}],
  ["an error", () => orders.error(error), "no stock", { error: described }],
  ["an error and its stack", () => orders.error(error, error.stack), "no stock", { error: described }],
  ["text and an error", () => orders.warn("a", error), "a", { error: described }],
  ["text and a stack", () => orders.error("a", error.stack), "a", { error: described }],
  ["a stack and no context", () => NestLogger.error("a", error.stack), "a", { source: "app", error: described }],
])("a call with %s loses nothing", (_, call, message, fields) => {
  const output = record();
  call();
  expect([output.messages, fieldsOf(output.last)]).toEqual([[message], { source: "Orders", ...fields }]);
});

test.each([
  [{}, "failed", "card declined for CANARY"],
  [{}, "welcome", "CANARY@example.com"],
  [{}, "calling", "https://example.com/CANARY"],
  [{}, "password:", "CANARY"],
  [{ patterns: [{ match: /CANARY/, as: "private" }] }, "welcome", "CANARY"],
  [{ unmarked: "private" }, "welcome", "theCANARY"],
  [{ unmarked: "private" }, "welcome", "Ada CANARY"],
])("under %j, the text after %j is a value and no source: %j", (privacy, message, text) => {
  const output = record({ privacy });
  new NestLogger().log(message, text);
  expect(output.last).toMatchObject({ message, source: "app", args: [expect.any(String)] });
  if (Object.keys(privacy).length > 0 || message === "password:") expect(output.text).not.toContain("CANARY");
});

test("a name is a context, however it is spelled", () => {
  const output = record();
  const names = ["db", "orders.repository", "Order Service", "@shop/cart", "Worker[1]", "AuthService", "Token"];
  for (const name of names) new NestLogger(name).log("result:");
  expect(output.records.map((one) => one.source)).toEqual(names);
});

test("any arguments give one record", () => {
  const property = fc.property(fc.array(fc.anything(), { minLength: 1, maxLength: 4 }), (args) => {
    const output = record();
    nestLogger().error(...args);
    expect([output.lines.length, output.failures]).toEqual([1, []]);
  });
  fc.assert(property);
});

test("a request's first exception goes to its record, and any other is logged by itself", async () => {
  const output = record();
  const unhandled = (text: string) => new NestLogger("ExceptionsHandler").error(new Error(text));
  await withFetchLogger(() => {
    unhandled("first");
    unhandled("second");
    return new Response(null);
  })(new Request("http://localhost/"));
  unhandled("outside");
  expect(output.records.map((one) => [one.message, one.error.message])).toEqual([
    ["second", "second"],
    ["request completed", "first"],
    ["outside", "outside"],
  ]);
});

test("a Logger that is given to Nest as it is keeps the text, and the report does not repeat it", () => {
  const output = record();
  NestLogger.overrideLogger(Logger.current as never);
  orders.log("CANARY has started");
  orders.log("Started");
  NestLogger.log("Alone");
  expect(output.records).toMatchObject([
    { message: "CANARY has started" },
    { args: ["Started"] },
    { message: "Alone" },
  ]);
  expect(output.lines[0]).toContain("Orders");
  expect(output.failures).toHaveLength(3);
  expect(String(output.failures)).not.toContain("CANARY");
});
