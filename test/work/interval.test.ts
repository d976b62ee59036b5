import { setTimeout as sleep } from "node:timers/promises";
import { annotate, beginInterval, Logger, measure, performanceMirror, privacy } from "logvine";
import { otelMirror } from "logvine/otel";
import { expect, test, vi } from "vitest";
import { fieldsOf, record, thrownBy } from "../support/record.js";
import { startTracing } from "../support/tracing.js";

const fail = () => {
  throw new Error("no");
};

test("an interval logs its beginning, its points and its end, and sync stays sync", () => {
  const output = record();
  const result = measure("load", { file: "a" }, (interval) => {
    interval.point("parsed", { rows: 3 });
    annotate({ cached: false });
    Logger.current.info("inside");
    return 7;
  });
  const scope = { file: "a", "interval.id": output.last["interval.id"], "interval.name": "load" };
  expect([result, output.messages]).toEqual([7, ["load started", "parsed", "inside", "load completed"]]);
  expect(output.records.map(fieldsOf)).toEqual([
    { ...scope, "interval.phase": "begin" },
    { ...scope, rows: 3, "interval.phase": "point", elapsed_ms: expect.any(Number) },
    scope,
    { ...scope, cached: false, "interval.phase": "end", duration_ms: expect.any(Number), outcome: "ok" },
  ]);
});

test("the duration is that of the work", () => {
  vi.useFakeTimers();
  const output = record();
  measure("wait", () => vi.advanceTimersByTime(250));
  expect(output.last.duration_ms).toBe(250);
});

test("overlapping intervals of one name stay apart, and name their parents", async () => {
  const output = record();
  const job = (id: number) =>
    measure("job", { id }, () => sleep(3 - id).then(() => measure("step", () => annotate({ of: id }))));
  await Promise.all([1, 2].map(job));
  const ends = (name: string) => output.records.filter((one) => one.message === `${name} completed`);
  expect(new Set(output.records.map((one) => one["interval.id"])).size).toBe(4);
  expect(ends("step").map((one) => [one.of, one["interval.parent_id"]])).toEqual(
    ends("job").map((one) => [one.id, one["interval.id"]]),
  );
  expect(ends("job")[0]).not.toHaveProperty("of");
});

test("a throw or a rejection is an error record, whatever the level, and passes through", async () => {
  const output = record({ intervals: { level: "debug" } });
  expect(thrownBy(() => measure("a", fail))).toMatchObject({ message: "no" });
  await expect(measure("b", () => Promise.reject(undefined))).rejects.toBeUndefined();
  expect(output.records).toMatchObject([
    { level: "error", message: "a completed", outcome: "error", error: { message: "no" } },
    { level: "error", message: "b completed", outcome: "error" },
  ]);
});

test("a lazy thenable runs once, in the scope", async () => {
  record();
  const then = vi.fn((resolve) => resolve(Logger.current.get("interval.name")));
  await expect(measure("query", () => ({ then }))).resolves.toBe("query");
  expect(then).toHaveBeenCalledTimes(1);
});

test("a manual interval runs several blocks, ends once, and fails on disposal if its last block did", async () => {
  const output = record();
  const interval = beginInterval("upload");
  thrownBy(() => interval.run(fail));
  await interval.run(async (log) => log.info("retried"));
  interval.end({ bytes: 3 });
  interval.end();
  expect(interval.run(() => annotate({ late: true }))).toBe(false);
  thrownBy(() => {
    using disposed = beginInterval("disposed");
    disposed.run(fail);
  });
  beginInterval("given").end(new Error("no"));
  expect(output.records[1]["interval.id"]).toBe(interval.id);
  expect(output.records.filter((one) => one.outcome)).toMatchObject([
    { bytes: 3, outcome: "ok" },
    ...Array(2).fill({ outcome: "error", error: { message: "no" } }),
  ]);
});

test("annotations are bounded, and counted beyond that", () => {
  const output = record({ limits: { entries: 3 } });
  expect(annotate({ outside: true })).toBe(false);
  measure("loop", () => {
    for (let index = 0; index < 10; index++) annotate({ [`k${index}`]: index });
  });
  expect(output.last).toMatchObject({ k2: 2, "<truncated>": 7 });
});

test("mirrored intervals are real spans, active inside, with masked attributes", async () => {
  const { spans } = startTracing();
  const output = record({ intervals: { mirrors: [fail, otelMirror()] } });
  const inner = () =>
    measure("inner", { email: privacy.private("a") }, (interval) => {
      interval.point("half");
      fail();
    });
  await measure("outer", () => sleep(1).then(inner)).catch(() => {});
  const [child, parent] = spans();
  expect(child.parentSpanContext?.spanId).toBe(parent.spanContext().spanId);
  expect(child).toMatchObject({ name: "inner", status: { code: 2 }, attributes: { email: "<private>" } });
  expect(child.events.map((event) => event.name)).toEqual(["half", "exception"]);
  const ids = [parent, child, child, child, parent].map((span) => span.spanContext().spanId);
  expect([output.records.map((one) => one.span_id), output.failures.length]).toEqual([ids, 2]);
});

test("the performance mirror makes measures and marks, below the level too, and does not hoard them", () => {
  record({ level: "off" });
  const options = { mirrors: [performanceMirror()] };
  measure("render", { page: 1 }, (interval) => interval.point("laid out"), options);
  expect(performance.getEntriesByName("render")).toMatchObject([{ entryType: "measure", detail: { page: 1 } }]);
  expect(performance.getEntriesByName("render: laid out")).toHaveLength(1);
  for (let count = 0; count < 10_100; count++) measure("render", () => {}, options);
  expect(performance.getEntriesByName("render").length).toBeLessThan(200);
});
