import { createHash } from "node:crypto";
import { Logger, samplingHandler } from "logvine";
import { memoryHandler } from "logvine/testing";
import { expect, test, vi } from "vitest";
import { parseLines, runScript } from "../support/child.js";

function sampled(options) {
  const memory = memoryHandler();
  const handler = samplingHandler(memory, options);
  return { log: new Logger({ handler }), handler, events: memory.events };
}

test("the first N a second pass, then one in M, and the rest are counted", () => {
  vi.useFakeTimers();
  const { log, events } = sampled({ first: 2, thereafter: 4 });
  for (let index = 1; index <= 11; index++) log.info(`${index}`);
  vi.advanceTimersByTime(1000);
  log.info("next second");
  expect(events.map((event) => event.metadata.skipped ?? event.message)).toEqual([
    "1",
    "2",
    "6",
    "10",
    7,
    "next second",
  ]);
});

test("kinds are counted apart, and exempt levels always pass", () => {
  vi.useFakeTimers();
  const { log, events } = sampled({ first: 1, by: (event) => event.message, exempt: "error" });
  for (const message of "aabb") log.info(message);
  log.error("a");
  expect(events.map((event) => event.message)).toEqual([..."aba"]);
});

test("a share keeps or skips whole traces, and counts what it skipped", () => {
  const { log, handler, events } = sampled({ share: 0.25 });
  const ids = Array.from({ length: 2000 }, (_, index) => createHash("md5").update(`${index}`).digest("hex"));
  for (const trace_id of [...ids, ...ids, undefined]) log.info("test", { trace_id });
  handler.flush();
  const traces = new Set(events.slice(0, -2).map((event) => event.metadata.trace_id));
  expect(traces.size / ids.length).toBeCloseTo(0.25, 1);
  expect([events.length, events.at(-1)?.metadata]).toEqual([2 * traces.size + 2, { skipped: 4000 - 2 * traces.size }]);
});

test("the count is written at exit, which it does not delay", async () => {
  const { stdout } =
    await runScript(`configure({ handler: samplingHandler(streamHandler({ buffered: true }), { first: 1 }) });
    for (let count = 0; count < 5; count++) log.info("flood");`);
  expect(parseLines(stdout)).toMatchObject([{ message: "flood" }, { skipped: 4 }]);
});

test("options that sample nothing are refused", () => {
  expect(() => sampled({})).toThrow('needs "first" or "share"');
  expect(() => sampled({ share: 10 })).toThrow("a number from 0 to 1");
});
