import { expect, test } from "vitest";
import { command } from "./in-process.js";
import { DECLINED, folderWith, line } from "./support.js";

const ID = "4bf92f35-77b3-4da6-a3ce-929d0e0e4736";

/** The drawn rows without their bars. */
const outline = (text: string) => text.split("\n").flatMap((row) => (/^[ ■•]/.test(row) ? [row.slice(24).trim()] : []));
const scope = (id: string, path: string, more = {}) => ({ "request.id": id, "url.path": path, ...more });
const done = (time: number, duration_ms: number, fields) => line(time, "request completed", { ...fields, duration_ms });
const unfinishedOf = async (args: string[], input = "", options = {}) =>
  JSON.parse((await command(["stats", "--json", ...args], input, options)).stdout).unfinished;

test("a long request id joins files into one tree, on one scale, though a clock is ahead", async () => {
  const call = { ...scope(ID, "/checkout"), "interval.id": "a", "interval.name": "call", "interval.phase": "end" };
  const cwd = folderWith({
    "web.log": line(180, "call completed", { ...call, duration_ms: 120 }) + done(240, 240, scope(ID, "/checkout")),
    "pay.log": done(183, 113, scope(ID, "/charge")),
    "bank.log": done(150, 50, scope(ID, "/debit")) + done(150, 30, scope(ID, "/limit")),
  });
  expect((await command(["tree", "web.log", "pay.log", "bank.log"], "", { cwd })).stdout).toBe(
    `2026-12-20 10:00:00.000  web.log  request ${ID}
■■■■■■■■■■■■■■■■■■■■■■■■   240 ms  /checkout
      ■■■■■■■■■■■■         120 ms  └─ call
       ■■■■■■■■■■■         113 ms     └─ /charge  [pay.log]
          ■■■■■           50.0 ms        ├─ /debit  [bank.log]
            ■■■           30.0 ms        └─ /limit  [bank.log]
`,
  );
});

test("requests with one long id stay side by side when neither happened during the other", async () => {
  const input =
    line(1, "first", scope(ID, "/a")) +
    done(5, 5, scope(ID, "/a")) +
    line(21, "second", scope(ID, "/a")) +
    done(25, 5, scope(ID, "/a"));
  expect(outline((await command(["tree"], input)).stdout)).toEqual([
    `25.0 ms  request ${ID}`,
    "5.00 ms  ├─ /a",
    "│  └─ info first",
    "5.00 ms  └─ /a",
    "└─ info second",
  ]);
});

test("a short id that collides stays apart, even while one request is open and inside the other", async () => {
  const cwd = folderWith({
    "web.log": done(50, 50, scope("7", "/cart")),
    "api.log": line(9, "hello", scope("7", "/stock")),
  });
  const { stdout } = await command(["tree", "web.log", "api.log"], "", { cwd });
  expect(outline(stdout)).toEqual(["50.0 ms  /cart", "41.0 ms  /stock  … no end", "└─ info hello"]);
  expect(await unfinishedOf(["web.log", "api.log"], "", { cwd })).toMatchObject([{ name: "/stock", count: 1 }]);
});

test("a request whose end went to a file of errors is one request", async () => {
  const cwd = folderWith({
    "out.log": line(0, "request started", scope("7", "/a")),
    "err.log": done(5, 5, scope("7", "/a")),
  });
  expect(outline((await command(["tree", "out.log", "err.log"], "", { cwd })).stdout)).toEqual(["5.00 ms  /a"]);
  expect(await unfinishedOf(["out.log", "err.log"], "", { cwd })).toEqual([]);
});

const OPEN = [
  line(0, "request started", scope("r1", "/hang/1")),
  line(1000, "lock started", {
    ...scope("r1", "/hang/1"),
    "interval.id": "a",
    "interval.name": "lock",
    "interval.phase": "begin",
  }),
  line(2000, "request started", scope("r2", "/slow")),
  done(32_000, 30_000, scope("r2", "/slow")),
  line(33_000, "failed after its end", { ...scope("r2", "/slow"), level: "error", error: DECLINED }),
  line(60_000, "idle"),
];

test.each([
  ["oldest", OPEN],
  ["newest", OPEN.toReversed()],
])("work with no end has its age, is the slowest and is counted, with the %s record first", async (_, lines) => {
  const input = lines.join("");
  expect(outline((await command(["tree", "--slowest", "2"], input)).stdout)).toEqual([
    "60.0 s  /hang/1  … no end",
    "59.0 s  └─ lock  … no end",
    "30.0 s  /slow",
    "└─ ✗ error failed after its end  CardError: declined",
  ]);
  expect(await unfinishedOf([], input)).toEqual([
    { kind: "request", name: "/hang/:id", count: 1, oldest_ms: 60_000 },
    { kind: "interval", name: "lock", count: 1, oldest_ms: 59_000 },
  ]);
  expect((await command(["stats"], input)).stdout).toContain(
    "unfinished work\n1  request /hang/:id, open for up to 60.0 s\n",
  );
});

test("work is not called unfinished when a filter hides its end, or its logger writes none", async () => {
  expect(await unfinishedOf(["--grep", "started"], OPEN.join(""))).toBe(null);
  expect(await unfinishedOf([], line(0, "hello", { requestId: "r1" }))).toEqual([]);
});

test("invocations and messages end as requests do, and who aborted them is shown", async () => {
  const input =
    line(5, "invocation completed", { "request.id": "r1", "faas.name": "resize", duration_ms: 5, outcome: "ok" }) +
    line(9, "message completed", { "request.id": "r2", duration_ms: 2, outcome: "aborted", aborted_by: "exit" });
  expect(outline((await command(["tree"], input)).stdout)).toEqual([
    "5.00 ms  resize  faas.name=resize",
    "2.00 ms  message  ✗ aborted by exit",
  ]);
  expect(JSON.parse((await command(["stats", "--json"], input)).stdout)).toMatchObject({
    routes: [{ name: "resize" }, { name: "message", aborted: 1 }],
    unfinished: [],
  });
});

const FRAMES = ["at sort (a.js:1:2)", "at main (a.js:9:1)"];

test.each([FRAMES.join("\n"), `    ${FRAMES.join("\n    ")}`, FRAMES].map((stack) => [stack]))(
  "a field with the stack %j is drawn as a stack",
  async (stack) => {
    const input = line(0, "event loop blocked", { "request.id": "r", level: "warning", blocked_ms: 1000, stack });
    expect(outline((await command(["tree"], input)).stdout).slice(1)).toEqual([
      "└─ warning event loop blocked  blocked_ms=1000",
      ...FRAMES,
    ]);
  },
);

test("an invocation is not open for lack of an end, and a message that has only started is", async () => {
  const invocation = (id) => ({ "request.id": id, "faas.coldstart": false, "faas.name": "resize" });
  const input =
    line(0, "hello", invocation("r1")) +
    line(1, "message started", { "request.id": "r2", "messaging.destination.name": "orders" }) +
    line(5001, "invocation failed", { ...invocation("r3"), level: "error", duration_ms: 5, outcome: "error" });
  expect(await unfinishedOf([], input)).toEqual([{ kind: "request", name: "orders", count: 1, oldest_ms: 5000 }]);
  expect((await command(["tree"], input)).stdout.match(/\w+ {2}(?:… no end|✗ failed)/g)).toEqual([
    "orders  … no end",
    "resize  ✗ failed",
  ]);
});
