import { createServer } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { Logger, measure } from "logvine";
import { withRequestLogger } from "logvine/http";
import { watchWork } from "logvine/process";
import { expect, onTestFinished, test } from "vitest";
import { record } from "../support/record.js";
import { serve } from "../support/server.js";

test("stuck work says so once for its tree, after its story; a stream and a skipped path do not", async () => {
  const output = record({ intervals: { level: "debug" } });
  onTestFinished(watchWork({ stuckMs: 50, blockedMs: false }));
  const listener = (request, response) => {
    if (request.url === "/stream") response.write("part");
    return measure("lock", () => new Promise(() => Logger.current.debug("waiting")));
  };
  // The requests of a server that was started inside an interval are still trees of their own.
  void measure("main", async () => {
    const url = await serve(createServer(withRequestLogger(listener, { tailSampling: true, skip: ["/poll"] })));
    await Promise.allSettled(["/stream", "/poll", "/stuck"].map(async (path) => (await fetch(url + path)).text()));
  });
  await expect.poll(() => output.records).toHaveLength(4);
  await sleep(150);
  expect(output.records.filter((one) => one["url.path"])).toMatchObject([
    { message: "lock started", replayed: true },
    { message: "waiting", replayed: true },
    { level: "warning", message: "still running", "url.path": "/stuck", elapsed_ms: expect.any(Number) },
  ]);
  expect(output.records).toHaveLength(4);
});

test("a bad option is named", () => {
  expect(() => watchWork({ blockedMs: 0 })).toThrow('"blockedMs" in watchWork()');
});
