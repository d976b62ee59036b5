import { expect, test } from "vitest";
import { command } from "./in-process.js";
import { at, checkout, folderWith, line, many } from "./support.js";

/** The drawn rows without their bars and durations. */
const outline = (text: string) => text.split("\n").flatMap((row) => (/^[ ■•]/.test(row) ? [row.slice(35)] : []));

test("a request is drawn by time, with bars, durations and failures", async () => {
  expect((await command(["tree"], checkout("r1", 0, { user: 7 }))).stdout).toBe(
    `2026-12-20 10:00:00.000  request r1
■■■■■■■■■■■■■■■■■■■■■■■■   100 ms  POST /orders/7 502  ✗ CardError: declined  user=7
■■■■■■                    25.0 ms  ├─ load
  ■■■                     12.5 ms  │  └─ query  rows=3
       •                           ├─ debug cache miss  replayed=true
            ■■■■■■■■■■■■  50.0 ms  └─ charge  ✗ CardError: declined
                  •                   └─ warning retrying
`,
  );
});

test("a trace holds the requests of several services, even under one request id", async () => {
  const done = (time, label, duration_ms) =>
    line(time, "request completed", { label, trace_id: "t1", "request.id": "r", "url.path": `/${label}`, duration_ms });
  const { stdout } = await command(
    ["tree"],
    done(30, "stock", 10) + done(50, "shop", 50) + line(60, "sent", { trace_id: "t1" }),
  );
  expect(outline(stdout)).toEqual(["trace t1", "├─ /shop  [shop] r", "│  └─ /stock  [stock] r", "└─ info sent"]);
});

test("a request starts with its first record, even if its last was written late", async () => {
  const request = { "request.id": "r" };
  const input = line(0, "hello", request) + line(58, "request completed", { ...request, duration_ms: 50 });
  expect((await command(["tree"], input)).stdout).toMatch(/^2026-12-20 10:00:00.000 .*\n■{24} {2}50.0 ms/);
});

test("aborted and unfinished work is marked", async () => {
  const begin = { "interval.id": "a", "interval.name": "job", "interval.phase": "begin", file: "a.csv" };
  const input = line(0, "job started", begin) + line(9, "request completed", { "request.id": "r", outcome: "aborted" });
  expect(outline((await command(["tree"], input)).stdout)).toEqual(["job  … no end  file=a.csv", "request  ✗ aborted"]);
});

test("a filter selects whole trees, from a file as from a pipe", async () => {
  const input = checkout("r1") + checkout("r2", 500).replace('"rows":3', '"rows":9');
  const cwd = folderWith({ "app.log": input });
  const whole = (await command(["tree"], input)).stdout.split("\n\n")[1];
  expect((await command(["tree", "--where", "rows=9"], input)).stdout).toBe(whole);
  expect((await command(["tree", "--where", "rows=9", "app.log"], "", { cwd })).stdout).toBe(whole);
});

const summaryOf = async (input: string) => JSON.parse((await command(["stats", "--json"], input)).stdout);

test("the table has routes, intervals and the commonest errors", async () => {
  expect((await command(["stats"], checkout("r1") + checkout("r2", 2000))).stdout).toBe(
    `14 records, 2026-12-20 10:00:00 to 2026-12-20 10:00:02
2 debug, 6 info, 2 warning, 4 error

route             count  errors      min     mean      p50      p95      p99      max
POST /orders/:id      2       2   100 ms   100 ms   100 ms   100 ms   100 ms   100 ms

interval          count  errors      min     mean      p50      p95      p99      max
query                 2       0  12.5 ms  12.5 ms  12.5 ms  12.5 ms  12.5 ms  12.5 ms
load                  2       0  25.0 ms  25.0 ms  25.0 ms  25.0 ms  25.0 ms  25.0 ms
charge                2       2  50.0 ms  50.0 ms  50.0 ms  50.0 ms  50.0 ms  50.0 ms

commonest errors
2  CardError: declined
`,
  );
});

test("JSON has exact figures, and a path stands in for an unknown route", async () => {
  const outcome = (n: number) => (n < 3 ? "error" : n < 5 ? "aborted" : "ok");
  const input = many(100, (n) =>
    line(n, "request completed", { "url.path": `/a/${n}`, duration_ms: n + 1, outcome: outcome(n) }),
  );
  const duration_ms = { min: 1, mean: 50.5, p50: 50, p95: 95, p99: 99, max: 100 };
  expect(await summaryOf(input)).toMatchObject({
    records: 100,
    first: at(0),
    last: at(99),
    routes: [{ name: "/a/:id", count: 100, errors: 3, aborted: 2, duration_ms }],
  });
});

test("errors that differ only in numbers are one", async () => {
  const input =
    many(3, (n) => line(n, `order ${n} failed`, { level: "error" })) + line(9, "m", { error: "port 80 taken" });
  expect((await summaryOf(input)).errors).toEqual([
    { error: "order # failed", count: 3 },
    { error: "port 80 taken", count: 1 },
  ]);
});

test("names past the limit are counted together, and a common error outlasts a flood of rare ones", async () => {
  const input = many(6000, (n) =>
    line(n, "m", { "interval.phase": "end", "interval.name": `i${n}`, error: n % 2 ? "common" : `e${n}` }),
  );
  const { stdout, stderr } = await command(["stats", "--json"], input);
  const { intervals, errors } = JSON.parse(stdout);
  expect([intervals[0].name, intervals[0].count, errors[0]]).toEqual([
    "(other)",
    5000,
    { error: "common", count: 3000 },
  ]);
  expect(stderr).toMatch(/beyond the first 1,000.*counts may be low/s);
});

test("an empty input has an empty summary", async () => {
  expect(await command(["stats"])).toMatchObject({ status: 0, stdout: "0 records\n" });
});
