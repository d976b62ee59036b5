import "reflect-metadata";
import { Logger as NestLogger } from "@nestjs/common";
import fc from "fast-check";
import fastify from "fastify";
import { msg, privacy, withLogger } from "logvine";
import { fastifyLogger } from "logvine/fastify";
import { captureConsole, libraryLogger, pinoFacade } from "logvine/interop";
import { nestLogger } from "logvine/nest";
import { expect, test, vi } from "vitest";
import { fieldsOf, record } from "../support/record.js";

const error = new RangeError("no stock");
const other = new TypeError("no route");
const described = { type: "RangeError", message: "no stock", stack: expect.stringContaining("library.test.ts") };

test.each([
  ["placeholders", ["%s took %d ms", "job", 5], "job took 5 ms", {}],
  ["fields first", [{ id: 1 }, "sent %j", { a: 1 }], 'sent {"a":1}', { id: 1 }],
  ["fields last", ["sent %d", 2, { id: 1 }], "sent 2", { id: 1 }],
  ["an encoded URL", ["GET /caf%c3%a9/%d0%b0", { id: 1 }], "GET /caf%c3%a9/%d0%b0", { id: 1 }],
  ["fields that clash", ["a", { id: 1 }, { id: 2 }], 'a {"id":2}', { id: 1 }],
  ["values and nothing", ["a", 1, [2], undefined], "a 1 [2]", {}],
  ["nothing first", [null, "a"], "a", {}],
  ["the arguments of forEach", ["a", 1, ["z", "a"]], "a", {}],
  ["a function", [() => "a"], "a", {}],
  ["a function after fields", [{ id: 1 }, () => "a"], "a", { id: 1 }],
  ["a function as a value", ["a", function stop() {}], "a <function stop>", {}],
  ["a template", [msg`a ${privacy.private(1)}`, { id: 1 }], "a <private>", { id: 1 }],
  ["a message among fields", [{ msg: "a", id: 1 }], "a", { id: 1 }],
  ["an event", [{ event: "migrated", id: 1 }], "migrated", { event: "migrated", id: 1 }],
  ["only fields", [{ user: "ada", id: 1 }], "user, id", { user: "ada", id: 1 }],
  ["an error alone", [error], "no stock", { error: described }],
  ["an error first", [error, "failed %d times", 2], "failed 2 times", { error: described }],
  ["an error between", ["failed", error, { id: 1 }], "failed", { id: 1, error: described }],
  ["an error for a placeholder", ["failed: %s", error], "failed: RangeError: no stock", { error: described }],
  ["an error under err", [{ err: error }, "failed"], "failed", { error: described }],
  ["a stack", [error.stack], "no stock", { error: described }],
  [
    "two errors",
    ["a", error, other],
    "a",
    { error: described, args: [expect.objectContaining({ type: "TypeError" })] },
  ],
  ["an error and a code", ["a", { err: error, error: "E" }], "a", { error: described, "fields.error": "E" }],
  ["no real error", ["a", { error: false, err: null }], "a", { "fields.error": false, err: null }],
])("a call with %s is read by its shape", (_, args, message, fields) => {
  const output = record();
  libraryLogger("lib").error(...args);
  expect([output.messages, fieldsOf(output.last)]).toEqual([[message], { source: "lib", ...fields }]);
});

test("detached methods follow the scope, each at its level", () => {
  const output = record({ level: "trace" });
  const { trace, verbose, debug, info, warn, deprecate, error, fatal, log } = libraryLogger("lib");
  withLogger({ job: 7 }, () => {
    for (const method of [trace, verbose, debug, info, warn, deprecate, error, fatal, log]) method("a");
    log("WARN", "a");
    log({ level: "silly", message: "a" });
  });
  expect(output.records.map((one) => one.level).join(" ")).toBe(
    "trace trace debug info warning warning error critical info warning trace",
  );
  for (const one of output.records) expect([one.message, fieldsOf(one)]).toEqual(["a", { source: "lib", job: 7 }]);
  log("error");
  expect(output.last).toMatchObject({ level: "info", message: "error" });
});

test("a child follows its parent's level and name, and a dropped call runs no function", () => {
  const output = record({ level: "info,lib=warning" });
  const { child, getLevel, setLevel, setName } = libraryLogger("lib");
  const pool = child({ pool: 1 });
  const lazy = vi.fn(() => "a");
  pool.debug(lazy);
  expect([getLevel(), lazy.mock.calls]).toEqual(["warn", []]);
  setLevel("debug");
  setName("client");
  pool.debug(lazy);
  expect(output.records).toMatchObject([{ message: "a", source: "lib", pool: 1, "logger.name": "client" }]);
  expect(pool.getLevel()).toBe("debug");
  expect(() => setLevel("loud")).toThrow('unknown level "loud"');
  expect(() => libraryLogger("")).toThrow("libraryLogger()");
});

test("no place in a call lets a value past the policy", () => {
  const output = record({ privacy: { unmarked: "private" } });
  const { info } = libraryLogger("lib");
  const failure = new Error("CANARY");
  for (const value of ["CANARY", { a: "CANARY" }, ["CANARY"], failure, failure.stack]) {
    info("a %s", value);
    info("a", value);
    info({ value }, "a");
  }
  for (const args of [[failure], [failure.stack], ["CANARY", failure], [{ event: "CANARY" }]]) info(...args);
  expect(output.lines).toHaveLength(19);
  expect(output.text).not.toContain("CANARY");
});

test("any arguments give one record through each adapter, and stay as they were", () => {
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  const broken = Object.defineProperty({}, "err", { enumerable: true, get: () => JSON.parse("{") });
  const odd = fc.constantFrom("%s %d %c", error, error.stack, { err: error }, broken, Symbol("a"), class Box {});
  const anything = fc.anything({ withMap: true, withDate: true, withNullPrototype: true, withBigInt: true });
  const writers = [libraryLogger("lib").warn, pinoFacade().warn, nestLogger().warn];
  const property = fc.property(fc.array(fc.oneof(odd, anything), { maxLength: 4 }), (args) => {
    const output = record();
    const before = fc.stringify(args.filter((value) => value !== broken));
    for (const write of writers) write(...args);
    expect([output.lines.length, output.failures]).toEqual([3, []]);
    expect(fc.stringify(args.filter((value) => value !== broken))).toBe(before);
  });
  fc.assert(property);
  const output = record();
  for (const write of writers) for (const args of [[proxy], ["a", proxy], [proxy, "a"], ["%s", proxy]]) write(...args);
  expect([output.lines.length, output.failures]).toEqual([12, []]);
});

test("the source location is the caller's through every adapter", () => {
  const output = record({ sourceLocation: true });
  const hooks = { logMethod: (args, method) => method(...args) };
  const hooked = pinoFacade(undefined, { hooks, customLevels: { audit: 45 } });
  const { info, log } = libraryLogger("lib").child({});
  const app = fastify({ loggerInstance: fastifyLogger() });
  NestLogger.overrideLogger(nestLogger());
  const restore = captureConsole();
  function caller() {
    pinoFacade().child({}).info({ id: 1 }, "a");
    hooked.audit("a %d", 1);
    info("a");
    log("warn", "a");
    app.log.info("a");
    new NestLogger("Orders").log("a");
    NestLogger.error("a", error);
    console.log("a");
    console.assert(false, "a");
  }
  caller();
  restore();
  expect(output.records.map((one) => [one["code.file.path"], one["code.function.name"]])).toEqual(
    Array(9).fill([import.meta.filename, "caller"]),
  );
  expect(new Set(output.records.map((one) => one["code.line.number"])).size).toBe(9);
});
