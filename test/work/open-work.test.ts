import fc from "fast-check";
import { annotate, beginInterval, Logger, measure, openWork, privacy, shutdown, withTailSampling } from "logvine";
import { withFetchLogger } from "logvine/http";
import { withLambdaLogger } from "logvine/lambda";
import { describe, expect, test } from "vitest";
import { parseLines, runScript, start } from "../support/child.js";
import { record } from "../support/record.js";

test("open work is a tree of masked fields and last messages, written or held", async () => {
  const output = record();
  const charge = () =>
    measure("charge", { card: privacy.private(4242) }, () => {
      Logger.current.debug("asking with token=Zq7Planted9x");
      return Response.json(openWork());
    });
  const app = withFetchLogger(() => Logger.current.info("loading") ?? charge(), { tailSampling: true });
  const invoke = withLambdaLogger(async () => (await app(new Request("http://a/orders/42?q=1"))).json());
  const interval = { kind: "interval", name: "charge", fields: { card: "<private>" }, children: [] };
  expect(await invoke({}, { awsRequestId: "r1", functionName: "orders" })).toMatchObject([
    {
      kind: "invocation",
      name: "orders",
      ageMs: expect.any(Number),
      children: [
        {
          kind: "request",
          name: "GET /orders/42",
          fields: { "request.id": "r1" },
          lastMessage: "loading",
          children: [{ ...interval, lastMessage: "asking with token=<secret>" }],
        },
      ],
    },
  ]);
  expect([openWork(), output.text.includes("asking")]).toEqual([[], false]);
});

test("however intervals open and end, the open ones are listed once, under their nearest open ancestor", () => {
  record({ level: "off" });
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.boolean(), fc.nat()), { maxLength: 30 }), (steps) => {
      const all = [];
      for (const [ends, pick] of steps) {
        const other = all.filter(({ isOpen }) => isOpen)[pick % (all.length + 1)];
        const begin = () => all.push({ interval: beginInterval(`i${all.length}`), parent: other, isOpen: true });
        if (ends && other) Object.assign(other, { isOpen: false }).interval.end();
        else other ? other.interval.run(begin) : begin();
      }
      const above = ({ parent }) => (parent === undefined || parent.isOpen ? parent : above(parent));
      const under = (parent) =>
        all.flatMap((one, index) => (one.isOpen && above(one) === parent ? [[`i${index}`, under(one)]] : []));
      const shape = (trees) => trees.map(({ name, children }) => [name, shape(children)]);
      const listed = shape(openWork());
      for (const { interval } of all) interval.end();
      expect(listed).toEqual(under(undefined));
    }),
  );
});

test("a failure that reaches ended work is written once, however it arrives", async () => {
  const output = record({ intervals: { level: "debug" } });
  const error = new Error("late");
  const fail = (interval) => interval.end() ?? Promise.reject(error);
  await measure("outer", (outer) => measure("inner", (inner) => outer.end() ?? fail(inner))).catch(() => {});
  const interval = beginInterval("by hand");
  interval.end();
  expect(interval.run(() => [annotate({ rows: 1 }), annotate({ error, rows: 2 })])).toEqual([false, true]);
  interval.end(error);
  expect(output.last.rows).toBe(2);
  expect(output.records).toMatchObject(
    ["inner", "by hand"].map((name) => ({ level: "error", message: "failed after its end", "interval.name": name })),
  );
});

test("shutdown() ends the work of others after its story, and leaves its caller's to end by itself", async () => {
  const output = record();
  const stuck = beginInterval("stuck");
  void stuck.run(() => withTailSampling({}, (log) => new Promise(() => log.debug("waiting"))));
  await measure("main", shutdown);
  stuck.end();
  expect(output.records.slice(2)).toMatchObject([
    { message: "waiting", replayed: true },
    { level: "warning", message: "stuck completed", outcome: "aborted", aborted_by: "exit" },
    { level: "info", message: "main completed", outcome: "ok" },
  ]);
});

describe("a process that ends", () => {
  const server = (then: string, setUp = "") => `
    import { createServer, get } from "node:http";
    import { logRequests } from "logvine/http";
    import { logProcessEvents } from "logvine/process";
    configure({ handler: streamHandler({ buffered: true }), intervals: { level: "debug" } });
    logRequests({ tailSampling: true });
    ${setUp};
    let open = 0;
    const server = createServer(() => measure("query", () => new Promise(() => open++))).listen(0, "127.0.0.1", () => {
      for (let count = 0; count < 20; count++) get({ port: server.address().port, host: "127.0.0.1" });
    });
    const timer = setInterval(() => { if (open === 20) { clearInterval(timer); ${then}; } }, 5);`;
  const events = "logProcessEvents({ start: false })";
  const terminate = "process.kill(process.pid, 'SIGTERM')";

  test.each([
    ["by exit", server("process.exit(3)"), 3],
    ["by a crash", server("throw new Error('elsewhere')"), 1],
    ["by a rejection", server("Promise.reject(new Error('elsewhere'))"), 1],
    ["after shutdown()", server("shutdown().then(() => process.exit())"), 0],
    ["by a signal", server(terminate, events), "SIGTERM"],
    [
      "by a signal under signal-exit",
      server(terminate, `${events}; (await import("signal-exit")).onExit(() => {})`),
      "SIGTERM",
    ],
  ])("%s completes each open request once, after its story and its interval", async (_, source, ending) => {
    const { stdout, status, signal } = await runScript(source);
    const stories = {};
    for (const { "request.id": id, message, level, aborted_by: by = "" } of parseLines(stdout)) {
      if (id) stories[id] = [...(stories[id] ?? []), `${level} ${message} ${by}`];
    }
    const story = ["debug query started ", "warning query completed exit", "warning request completed exit"];
    expect([status ?? signal, Object.values(stories)]).toEqual([ending, Array(20).fill(story)]);
  });

  test.each([
    ["on purpose from inside its work gets no warning", "process.exit(0)", { level: "info" }],
    ["with a status of its choice gets none either", "process.exit(2)", { level: "info" }],
    [
      "by a crash inside its work gets the error",
      "throw new Error('no')",
      { level: "warning", error: { message: "no" } },
    ],
    [
      "from a listener for its rejection gets a warning",
      "process.on('unhandledRejection', () => process.exit(1)); Promise.reject(new Error('no'))",
      { level: "warning" },
    ],
    ["with nothing left to wait for gets a warning", "", { level: "warning" }],
  ])("%s", async (_, step, expected) => {
    const { stdout } = await runScript(`measure("main", () => new Promise(() => setTimeout(() => { ${step} })));`);
    expect(parseLines(stdout).slice(1)).toMatchObject([{ ...expected, outcome: "aborted", aborted_by: "exit" }]);
  });

  test("lets the application's own listener end its work first, and listens for no signal", async () => {
    const { stdout } = await runScript(`const job = beginInterval("job");
      process.on("exit", () => job.end({ signals: process.eventNames().filter((name) => /^SIG/.test(name)) }));`);
    expect(parseLines(stdout).slice(1)).toMatchObject([{ outcome: "ok", signals: [] }]);
  });
});

test("work that is dropped without being ended is not kept alive", async () => {
  const source = `const { beginInterval, configure, measure, openWork } = require("logvine");
    configure({ level: "off" });
    for (let count = 0; count < 10_000; count++) beginInterval("by hand"), measure("hung", () => new Promise(() => {}));
    setTimeout(() => { gc(); console.log(JSON.stringify(openWork().map(({ name }) => name))); }, 10);`;
  const names = JSON.parse((await start(process.execPath, ["--expose-gc", "--eval", source]).done).stdout);
  const count = (name: string) => names.filter((one) => one === name).length;
  // The compiler may be holding one or two.
  expect(count("by hand")).toBeLessThan(10);
  expect(count("hung")).toSatisfy((hung) => hung > 1000 && hung < 2100);
});
