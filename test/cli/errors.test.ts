import fc from "fast-check";
import { expect, test } from "vitest";
import { command } from "./in-process.js";
import { at, checkout, DECLINED, folderWith, line, many, messagesOf } from "./support.js";

const ID = "4bf92f35-77b3-4da6-a3ce-929d0e0e4736";

const errorsOf = async (input: string, ...args: string[]) =>
  JSON.parse((await command(["errors", "--json", ...args], input)).stdout).errors;
const countsOf = async (input: string) => (await errorsOf(input)).map(({ error, count }) => `${count} ${error}`);
const thrown = (type: string, message: string, ...frames: string[]) => ({
  type,
  message,
  stack: [`${type}: ${message}`, ...frames].join("\n    at "),
});
const failure = (time: number, error, fields = {}) => line(time, "failed", { level: "error", error, ...fields });
const done = (time: number, duration_ms: number, fields) =>
  line(time, "request completed", { level: "error", duration_ms, outcome: "error", ...fields });

test("a row has the count, the first and last time, a histogram, the frame and a request", async () => {
  const input =
    checkout("r1") +
    checkout("r2", 1000) +
    checkout("r3", 150_000) +
    line(160_000, "disk 3 is full", { level: "critical" });
  expect((await command(["errors", "--new-since", at(155_000)], input)).stdout).toBe(
    `4 failures of 2 kinds (1 new), 2026-12-20 10:00:00 to 2026-12-20 10:02:40

count  first     last      over time         error
    3  10:00:00  10:02:30  █··············▄  CardError: declined
                                             at pay (pay.js:1:2)  --trace r3
    1  10:02:40  10:02:40  ···············█  NEW disk 3 is full
`,
  );
  expect(await errorsOf(input, "--new-since", at(155_000))).toEqual([
    { error: "CardError: declined", count: 3, first: at(100), last: at(150_100), request: "r3", new: false },
    { error: "disk 3 is full", count: 1, first: at(160_000), last: at(160_000), request: null, new: true },
  ]);
  expect((await errorsOf(input))[0]).not.toHaveProperty("new");
});

test("numbers, ids, lines, releases and packages' frames do not divide a failure, and the application's frame does", async () => {
  const missing = (id, ...frames) => failure(0, thrown("S3Error", `no order ${id}`, ...frames));
  const input =
    missing("17", "query (/app/node_modules/pg/a.js:1:1)", "load (/releases/101/orders.js:4:2)") +
    missing("ord_8f3k2j", "connect (node:net:9:9)", "async load (/releases/102/orders.js:9:2)") +
    missing(ID, "load (/releases/102/orders.js:9:2)") +
    missing("17", "refund (/releases/102/refunds.js:4:2)");
  expect(await countsOf(input)).toEqual(["3 S3Error: no order #", "1 S3Error: no order 17"]);
});

test.each([
  ["a trace", (label) => ({ label, trace_id: "t1", "request.id": label })],
  ["a long request id", (label) => ({ label, "request.id": ID })],
])("a failure that passes through services with %s counts once, in any order", async (_, scope) => {
  const upstream = thrown("UpstreamError", "payments answered 502", "call (shop.js:1:1)");
  const lines = [
    ...checkout("x", 20, scope("payments")).split(/(?<=\n)/),
    failure(123, upstream, scope("shop")),
    done(125, 115, { ...scope("shop"), error: upstream }),
    done(130, 130, { ...scope("gateway"), "url.path": "/pay", "http.response.status_code": 502 }),
  ];
  await fc.assert(
    fc.asyncProperty(fc.shuffledSubarray(lines, { minLength: lines.length }), async (order) => {
      expect(await countsOf(order.join(""))).toEqual(["1 CardError: declined"]);
    }),
    { numRuns: 20 },
  );
});

const r1 = { "request.id": "r1" };
const step = (id, parent) => ({
  "interval.id": id,
  "interval.parent_id": parent,
  "interval.name": "walk",
  "interval.phase": "end",
});

test.each(
  Object.entries({
    "an error and the one that wraps it": [
      failure(0, DECLINED, r1) + done(1, 5, { ...r1, error: { type: "E", message: "m", cause: DECLINED } }),
      ["1 CardError: declined"],
    ],
    "two errors in one request": [
      failure(0, "no mail", r1) + done(1, 5, { ...r1, error: DECLINED }),
      ["1 no mail", "1 CardError: declined"],
    ],
    "a second attempt": [
      failure(0, DECLINED, r1) + failure(1, DECLINED, r1) + done(2, 5, { ...r1, error: DECLINED }),
      ["2 CardError: declined"],
    ],
    "intervals outside a request": [
      failure(0, DECLINED, step("c", "b")) + failure(0, DECLINED, step("b", "a")) + failure(0, DECLINED, step("a")),
      ["1 CardError: declined"],
    ],
    "one short id in two services": [
      ["a", "b"].map((label) => done(0, 5, { ...r1, label, error: DECLINED })).join(""),
      ["2 CardError: declined"],
    ],
    "one short id, used again": [checkout("r1") + checkout("r1", 9000), ["2 CardError: declined"]],
    "a status alone": [
      line(0, "request completed", { "url.path": "/a/7", "http.response.status_code": 503 }),
      ["1 /a/:id 503"],
    ],
    "a failure after the end": [
      line(0, "request completed", { ...r1, outcome: "ok" }) +
        line(9, "failed after its end", { ...r1, level: "error", error: DECLINED }),
      ["1 CardError: declined"],
    ],
    "a blocked event loop": [
      line(0, "event loop blocked", { level: "warning", blocked_ms: 9, stack: "Error\n    at a (a.js:1:1)" }),
      [],
    ],
  }),
)("counts of %s", async (_, [input, counts]) => {
  expect((await countsOf(input)).sort()).toEqual(counts.sort());
});

test("the request of a row is found by --trace, and so is the id that a record's row shows", async () => {
  const ids = [ID, "01JNGX7V9Q3M5T8W2Y4Z6B0C1D", "r1", "r10"];
  const input = ids.map((id, n) => line(n, id, { "request.id": id, error: "e".repeat(n + 1) })).join("");
  const shown = (await command([], input)).stdout.match(/(?<=INFO +)\S+/g);
  const listed = (await errorsOf(input)).map(({ request }) => request);
  for (const [index, id] of [...shown, ...listed].entries()) {
    expect(messagesOf((await command(["--json", "--trace", id], input)).stdout)).toEqual([ids[index % 4]]);
  }
});

test("a --new-since outside the input is pointed out, and a file named errors is still a file", async () => {
  expect((await command(["errors", "--new-since", "2030-01-01"], checkout("r1"))).stderr).toContain(
    "after the last record",
  );
  expect((await command(["errors"])).stdout).toBe("0 failures\n");
  expect((await command(["errors", "--json"], "", { cwd: folderWith({ errors: line(0, "a") }) })).stdout).toBe(
    line(0, "a"),
  );
});

test("--by keeps a value that becomes common after many others have", async () => {
  const input =
    many(9000, (n) => line(n, "m", { user: `early${n % 1800}` })) +
    many(9000, (n) => line(n, "m", { user: n % 100 ? `late${n}` : "busy" }));
  const { groups } = JSON.parse((await command(["stats", "--by", "user", "--json"], input)).stdout);
  expect(groups.slice(0, 2)).toMatchObject([{ name: "(other)" }, { name: "busy", count: 90 }]);
  expect([groups.length, groups.reduce((sum, { count }) => sum + count, 0)]).toEqual([1001, 18_000]);
});
