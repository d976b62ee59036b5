import { setTimeout as sleep } from "node:timers/promises";
import { Logger, withLogger } from "logvine";
import { captureLogs } from "logvine/testing";
import { expect, test } from "vitest";

const library = Logger.for("library");

test.concurrent.each([1, 2, 3])("concurrent capture %i sees only its own records", async (id) => {
  const events = await captureLogs(async () => {
    library.trace("first", { id });
    await sleep(4 - id);
    Logger.current.debug("second", { id });
  });
  expect(events.map((event) => event.metadata)).toEqual([{ id }, { id }]);
});

test("a capture of sync code is sync, keeps the enclosing fields and lets errors through", () => {
  expect(withLogger({ a: 1 }, () => captureLogs(() => library.info("test")))).toMatchObject([{ metadata: { a: 1 } }]);
  expect(() => captureLogs(() => JSON.parse("{"))).toThrow(SyntaxError);
});

test("an event is a snapshot that shares nothing with the caller or with other events", () => {
  const user = { roles: ["a"] };
  const events = captureLogs((log) => {
    const scoped = log.with({ bound: user });
    for (const message of ["one", "two"]) scoped.info(message, { user });
  });
  user.roles.push("later");
  events[0].metadata.bound.roles.push("by a handler");
  expect(events[1].metadata).toEqual({ bound: { roles: ["a"] }, user: { roles: ["a"] } });
});
