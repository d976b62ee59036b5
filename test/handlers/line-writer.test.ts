import { existsSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { Writable } from "node:stream";
import { setImmediate as nextTurn } from "node:timers/promises";
import fc from "fast-check";
import { flush, Logger, prettyFormat, shutdown, streamHandler } from "logvine";
import { fileHandler } from "logvine/file";
import { expect, test, vi } from "vitest";
import { lineHandler } from "../../src/handlers/line-writer.js";
import { parseLines } from "../support/child.js";
import { jsonOutput, record } from "../support/record.js";
import { scratchFolder } from "../support/scratch.js";

/** A disk that takes `step` bytes a write, until `room` is used up. */
function disk(room: number, step = Number.POSITIVE_INFINITY) {
  const chunks: Buffer[] = [];
  const state = { room, text: () => Buffer.concat(chunks).toString() };
  function write(bytes: Buffer, start: number, end: number) {
    const count = Math.min(end - start, step, state.room);
    if (count === 0) throw Object.assign(new Error("no space left on device"), { code: "ENOSPC" });
    chunks.push(Buffer.from(bytes.subarray(start, start + count)));
    state.room -= count;
    return count;
  }
  return Object.assign(state, { sink: { name: "the disk", write } });
}

test("a buffered handler writes at the end of the turn, at an error, and when it is full", async () => {
  const output = jsonOutput({ buffered: true });
  const log = new Logger({ handler: output.handler });
  log.info("a");
  expect(output.text).toBe("");
  await nextTurn();
  log.info("b");
  expect(output.messages).toEqual(["a"]);
  log.error("c");
  expect(output.messages).toEqual(["a", "b", "c"]);
  for (let count = 0; count < 300; count++) log.info("x".repeat(1000));
  expect(output.lines.length).toBeGreaterThan(200);
});

test("logging and flush work under fake timers", async () => {
  vi.useFakeTimers({ now: 0 });
  const output = jsonOutput({ buffered: true });
  const log = new Logger({ handler: output.handler });
  log.info("test");
  await flush();
  expect(output.last.time).toBe("1970-01-01T00:00:00.000Z");
});

test("short writes and lines of any length arrive whole and in order", () => {
  const lengths = fc.array(fc.oneof(fc.nat(300), fc.nat(30_000)), { maxLength: 90, size: "max" });
  const property = fc.property(lengths, fc.integer({ min: 500, max: 5000 }), fc.boolean(), (sizes, step, buffered) => {
    const target = disk(Number.POSITIVE_INFINITY, step);
    const handler = lineHandler(target.sink, { buffered }, { color: false });
    const messages = sizes.map((size) => (size % 2 ? "é" : "\n").repeat(size));
    for (const message of messages) new Logger({ handler }).info(message);
    handler.flush();
    expect(parseLines(target.text()).map((one) => one.message)).toEqual(messages);
  });
  fc.assert(property, { numRuns: 30 });
});

test("a full disk is reported once, and when there is room the log says how much was lost", () => {
  const target = disk(100);
  const { failures } = record({ handler: lineHandler(target.sink, {}, { color: false }) });
  for (const message of ["kept", "torn", "lost", "lost"]) Logger.current.info(message);
  target.room = 1000;
  Logger.current.info("resumed");
  const [kept, torn, ...rest] = target.text().split("\n");
  expect([JSON.parse(kept).message, torn.length]).toEqual(["kept", 99 - kept.length]);
  expect(parseLines(rest.join("\n"))).toMatchObject([{ source: "logvine", lost: 3 }, { message: "resumed" }]);
  expect(failures).toMatchObject([{ code: "ENOSPC", message: expect.stringContaining("cannot write to the disk") }]);
});

test.runIf(existsSync("/dev/full"))("a device that is really full is reported once", () => {
  const { failures } = record({ handler: fileHandler({ path: "/dev/full" }) });
  for (let count = 0; count < 10; count++) Logger.current.info("test");
  expect(failures).toMatchObject([{ code: "ENOSPC" }]);
});

test("a stalled stream holds a bounded amount, and the gap is counted", async () => {
  let text = "";
  const stream = new Writable({
    write(chunk, _, done) {
      text += chunk;
      done();
    },
  });
  const { failures } = record({ handler: streamHandler({ output: stream }) });
  stream.cork();
  for (let count = 0; count < 400; count++) Logger.current.info("x".repeat(60_000));
  expect(stream.writableLength).toBeLessThan(17 * 2 ** 20);
  setTimeout(() => stream.uncork(), 5);
  await flush();
  Logger.current.info("resumed");
  const records = parseLines(text);
  expect(records.length - 2 + records.at(-2).lost).toBe(400);
  expect(failures).toHaveLength(1);
});

test("an output that logs while it writes corrupts no line", () => {
  const chunks: string[] = [];
  const write = (text: string) => chunks.push(text) === 1 && Logger.current.info("inner");
  record({ handler: streamHandler({ output: { write } }) });
  Logger.current.info("outer");
  expect(parseLines(chunks.join("")).map((one) => one.message)).toEqual(["outer", "inner"]);
});

test("a format that returns no text is reported", () => {
  const output = jsonOutput({ format: () => prettyFormat() });
  const { failures } = record({ handler: output.handler });
  Logger.current.info("test");
  expect([output.text, failures[0].message]).toEqual([
    "",
    expect.stringContaining("what a format returns must be text"),
  ]);
});

test("a handler whose log method was replaced gets every event", () => {
  const output = jsonOutput();
  const spy = vi.spyOn(output.handler, "log");
  new Logger({ handler: output.handler }).info("test");
  expect([spy.mock.calls.length, output.messages]).toEqual([1, ["test"]]);
});

test("a file is made with its folders, appended to, and still written after shutdown", async () => {
  const path = join(scratchFolder(), "a/b/app.log");
  new Logger({ handler: fileHandler({ path }) }).info("one");
  const log = new Logger({ handler: fileHandler({ path, buffered: true, format: prettyFormat() }) });
  log.info("two");
  await shutdown();
  log.info("three");
  expect(readFileSync(path, "utf8")).toMatch(/^{.*"one"}\n\S+ INFO +two\n\S+ INFO +three\n$/);
  expect(statSync(path).mode & 0o007).toBe(0);
});

test("a file that cannot be opened is refused at once, by name", () => {
  const folder = scratchFolder();
  expect(() => fileHandler({ path: folder })).toThrow(`logvine: cannot open the log file ${folder}: EISDIR`);
  expect(() => fileHandler({} as never)).toThrow('"path" in fileHandler() must be a path');
});
