import { once } from "node:events";
import { gunzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { at, eventually, folderWith, line, logvine, many, messagesOf, startCommand } from "../cli/support.js";

test("tree and report say when they reach their limit, and a filter reaches past it", async () => {
  const cwd = folderWith({
    "app.log": many(200_005, (n) => line(n, `m${n}`, { "request.id": `r${n >> 6}` })),
  });
  const notice = "logvine: reached the limit of 200,000 records and left out the last 5;";
  const quiet = { cwd, stdio: ["pipe", "ignore", "pipe"] };
  expect((await logvine(["tree", "app.log"], "", quiet)).stderr).toContain(notice);
  expect((await logvine(["report", "app.log"], "", quiet)).stderr).toContain(notice.replace("last", "oldest"));
  const { stdout, stderr } = await logvine(["tree", "app.log", "--where", "message=m200004"], "", { cwd });
  expect([stdout.match(/^[ ■•]/gm).length, stderr]).toEqual([6, ""]);
});

test("a line of 16 MiB is read, and a longer one is skipped with its number", async () => {
  const sized = (bytes: number) => line(0, "x".repeat(bytes - line(0, "").length + 1));
  const { stdout, stderr, status } = await logvine(["--json"], sized(2 ** 24) + sized(2 ** 24 + 1) + line(1, "after"));
  expect(messagesOf(stdout).map((message) => message.slice(0, 5))).toEqual(["xxxxx", "after"]);
  expect([status, stderr]).toEqual([0, "logvine: standard input: skipped line 2, which is longer than 16 MiB\n"]);
});

test.each([[[]], [["--where", "n>5", "--json"]], [["stats"]], [["errors"]]])(
  "%j works in a heap far smaller than its input",
  async (args) => {
    const text = many(120_000, (n) =>
      line(n, "request completed", {
        n,
        "url.path": `/p${n}`,
        duration_ms: n / 7,
        error: `e${n}`,
        pad: "x".repeat(300),
      }),
    );
    const options = { nodeOptions: ["--max-old-space-size=24"], stdio: ["pipe", "ignore", "pipe"] };
    expect(await logvine(args, text, options)).toMatchObject({ status: 0 });
  },
);

const objects = (count: number) => Array(count).fill("{}").join();
const SMALL_HEAP = { nodeOptions: ["--max-old-space-size=256"] };

test.each(
  Object.entries({
    "a record": (items) => `{"level":"info","items":[${items}]}`,
    "an array": (items) => `[${items}]`,
    "a prefixed record": (items) => `web-1  | {"level":"info","items":[${items}]}`,
    "an envelope": (items) => JSON.stringify({ log: `{"items":[${items}]}\n`, stream: "stdout" }),
    "a shipper's line": (items) => JSON.stringify({ message: `{"items":[${items}]}` }),
    "Lambda's line": (items) =>
      JSON.stringify({ timestamp: 1, level: "INFO", requestId: "r", message: `{"a":[${items}]}` }),
    "an indented object": (items) => `{\n"items":[\n${items.replace(/.{3000}/g, "$&\n")}\n]\n}`,
  }),
)("five million objects in %s are read or refused in a heap of 256 MB", async (_, wrap) => {
  const { status, stdout, stderr } = await logvine(
    ["--level", "error", "--json"],
    `${wrap(objects(5e6))}\n${line(0, "after", { level: "error" })}`,
    SMALL_HEAP,
  );
  expect([status, messagesOf(stdout), stderr]).toEqual([
    0,
    ["after"],
    expect.stringMatching(/^$|more than 1 million values|took 1 record/),
  ]);
});

test.each([[[]], [["--json", "--grep", "x"]], [["tree"]], [["report", "-o", "-"]]])(
  "%j reads a line of as many values as are allowed in a heap of 256 MB",
  async (args) => {
    const input = `{"time":"${at(0)}","level":"info","request.id":"r","items":[${objects(499_000)}]}\n`;
    expect(await logvine(args, input, SMALL_HEAP)).toMatchObject({ status: 0, stderr: "" });
  },
);

const SLOW_LINE = line(0, "the connection to the payment provider was closed before the response was complete");

test.each(["SIGINT", "SIGTERM"])("%s ends a search that would never finish", async (signal) => {
  const cwd = folderWith({ "app.log": SLOW_LINE });
  const { child, output, done } = startCommand(["app.log", "--grep", "(\\w+ ?)+timeout"], { cwd });
  await eventually(() => output.stderr.includes("--grep is slow"), true);
  child.kill(signal);
  expect((await done).signal).toBe(signal);
});

test("a search that is slow but finishes loses no match", async () => {
  const { child, output, done } = startCommand(["--json", "--grep", "^(a+)+b"]);
  let matches = "";
  // Each letter doubles the work, until it is slow on this machine.
  for (let length = 20; output.stderr === ""; length++) {
    child.stdin.write(line(0, "a".repeat(length)) + line(length, "ab"));
    matches += line(length, "ab");
    await eventually(() => output.stdout, matches);
  }
  child.stdin.end(line(99, "aab"));
  const stderr = expect.stringContaining("--grep is slow");
  expect(await done).toMatchObject({ status: 0, stdout: matches + line(99, "aab"), stderr });
});

test("Ctrl-C ends a command whose reader has stopped reading", async () => {
  const cwd = folderWith({ "app.log": SLOW_LINE.repeat(50_000) });
  const { child } = startCommand(["app.log"], { cwd });
  await once(child.stdout, "data");
  child.stdout.pause();
  child.kill("SIGINT");
  expect(await once(child, "exit")).toEqual([null, "SIGINT"]);
  child.stdout.destroy();
});

test("tree --slowest looks past the limit of what it can hold", async () => {
  const done = (n: number) => line(n, "request completed", { "request.id": `r${n}`, duration_ms: n });
  const cwd = folderWith({ "app.log": many(200_005, done) });
  const { stdout, stderr } = await logvine(["tree", "app.log", "--slowest", "1"], "", { cwd });
  expect([stdout, stderr]).toEqual([expect.stringContaining("request r200004\n"), ""]);
});

test("an array on one line is read whole, however many values its records have in all", async () => {
  const record = JSON.stringify({ time: at(0), level: "info", list: Array(30).fill(1) });
  const { stdout, stderr } = await logvine(["stats"], `[${Array(50_000).fill(record)}]`, SMALL_HEAP);
  expect([stdout, stderr]).toEqual([expect.stringMatching(/^50,000 records, .*\n50,000 info\n$/), ""]);
});

const request = (n: number, fields = {}) =>
  line(n, "request completed", {
    "request.id": `${n}-4bf92f35-77b3-4da6-a3ce-929d0e0e`,
    "http.request.method": "GET",
    "url.path": `/orders/${n}`,
    "http.response.status_code": 200,
    duration_ms: 2.5,
    outcome: "ok",
    ...fields,
  });

test("tree draws all the requests that its limit allows in a heap of 256 MB", async () => {
  const { status, stdout, stderr } = await logvine(["tree"], many(200_010, request), SMALL_HEAP);
  expect([status, stdout.match(/GET/g).length]).toEqual([0, 200_000]);
  expect(stderr).toContain("limit of 200,000 records and left out the last 10;");
});

test("a single tree that the heap cannot hold is cut, and the heap is named", async () => {
  const input = many(150_000, (n) => request(n, { trace_id: "t1" }));
  const { status, stdout, stderr } = await logvine(["tree"], input, SMALL_HEAP);
  expect([status, stderr]).toEqual([0, expect.stringMatching(/records of a tree that the heap cannot hold/)]);
  expect(stdout).toContain("/orders/20000 200");
});

test.each([
  ["a field", { body: "abcdef\n".repeat(15 * 2 ** 17) }],
  ["a stack", { error: { type: "E", message: "m", stack: "\n  at a".repeat(15 * 2 ** 17) } }],
  ["many fields", { parts: Array(2000).fill("abcdef\n".repeat(900)) }],
])("two million lines in %s are cut in a heap of 256 MB", async (_, fields) => {
  const { status, stdout, stderr } = await logvine([], line(0, "big", fields) + line(1, "after"), SMALL_HEAP);
  expect([status, stdout.slice(-6), stderr]).toEqual([0, "after\n", expect.stringMatching(/left out 1,\d+,\d+ lines/)]);
});

test.each([
  ["oldest", (n: number) => n],
  ["newest", (n: number) => 200_004 - n],
])("a report of an input that begins with its %s record keeps the newest", async (_, order) => {
  const { stdout } = await logvine(
    ["report", "-o", "-"],
    many(200_005, (n) => line(order(n), `m${order(n)}`)),
    SMALL_HEAP,
  );
  const kept = gunzipSync(Buffer.from(/id="data">([^<]+)/.exec(stdout)[1], "base64")).toString();
  expect(['"m4"', '"m5"', '"m200004"'].map((message) => kept.includes(message))).toEqual([false, true, true]);
});
