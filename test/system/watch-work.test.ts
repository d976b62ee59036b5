/* Real processes that block, fill their heap, are suspended and are debugged. */
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { buildSync } from "esbuild";
import { describe, expect, onTestFinished, test } from "vitest";
import { WebSocket } from "ws";
import { NODE_24, parseLines, ROOT, start } from "../support/child.js";
import { soon } from "../support/live.js";
import { scratchFolder } from "../support/scratch.js";

const PRELUDE = `const { configure, Logger, measure, multiplex, privacy, streamHandler, withLogger } = require("logvine");
  const { watchWork } = require("logvine/process");
  const spin = (ms) => { for (const end = Date.now() + ms; Date.now() < end; ); };
  const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));`;
const BLOCKED = "event loop blocked";

describe.each([
  ["20", process.execPath],
  ["24", NODE_24],
])("on Node.js %s", (_, node) => {
  function program(source: string, flags: string[] = [], env = {}) {
    const running = start(node, [...flags, "--eval", `${PRELUDE}(async () => { ${source} })()`], { env });
    onTestFinished(() => void running.child.kill("SIGKILL"));
    return running;
  }

  test.each([
    ["a loop", "for (;;);"],
    ["an expression", "/(a+)+$/.test('a'.repeat(64) + '!')"],
    // It may be met between two of them, where no function is running.
    ["a chain of microtasks", "for (;;) await null", ""],
    ["a wait", "Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0)"],
    ["a loop of log calls", "for (;;) Logger.current.withHandler({ log() {} }).info('again', { a: 'b'.repeat(99) })"],
    ["a getter inside a log call", "Logger.current.info('never', { get a() { for (;;); } })"],
  ])("%s is named in a buffered file while it blocks", async (_, code, frame = "culprit") => {
    const path = join(scratchFolder(), "app.log");
    const { child, done } = program(`
      configure({ handler: require("logvine/file").fileHandler({ path: ${JSON.stringify(path)}, buffered: true }) });
      watchWork({ blockedMs: 100 });
      Error.stackTraceLimit = 0;
      Logger.current.info("before");
      withLogger({ job: 7, token: "Zq7Planted9x" }, async function culprit() { ${code} });`);
    await soon(() => expect(readFileSync(path, "utf8")).toContain(BLOCKED));
    child.kill("SIGKILL");
    await done;
    const [first, blocked, ...rest] = parseLines(readFileSync(path, "utf8"));
    expect([first.message, rest, blocked.blocked_ms >= 100]).toEqual(["before", [], true]);
    expect(blocked).toMatchObject({
      level: "warning",
      job: 7,
      token: "<secret>",
      stack: expect.stringContaining(frame),
    });
  });

  test("an interruption that lands between two microtasks is tried again, so each block has its scope", async () => {
    const { stdout } = await program(`
      let blocks = 0;
      const counter = { log: ({ metadata }) => void ("stack" in metadata && blocks++) };
      configure({ handler: multiplex(streamHandler(), counter) });
      while (blocks < 40) {
        watchWork({ blockedMs: 20 });
        await pause(150);
        for (let block = 0; block < 5; block++) {
          await withLogger({ job: 7 }, async () => {
            for (const end = Date.now() + 100; Date.now() < end; ) for (let step = 0; step < 500; step++) await null;
          });
          await pause(6);
        }
      }`).done;
    const met = parseLines(stdout).filter((record) => "stack" in record);
    expect(met.length).toBeGreaterThanOrEqual(40);
    expect(met.filter(({ job, stack }) => job !== 7 && !stack.includes("[eval]"))).toEqual([]);
  });

  test("it runs none of the application's code, whose handlers get the record when the loop moves", async () => {
    const { stdout, stderr } = await program(`
      let isBlocking = false;
      const note = (name) => isBlocking && console.error(name);
      const own = { log: (event) => note("handler") || console.log(JSON.stringify({ own: event.message })) };
      const format = (event) => note("format") || JSON.stringify({ formatted: event.message });
      configure({
        handler: multiplex(own, streamHandler({ format }), streamHandler()),
        providers: [() => void note("provider")],
        privacy: { patterns: [{ match: /culprit/, when: () => note("pattern") }] },
      });
      Error.prepareStackTrace = () => note("hook");
      watchWork({ blockedMs: 100 });
      await pause(300);
      (function culprit() { isBlocking = true; /(b)(c)/.test("abcd"); spin(700); isBlocking = false; })();
      if (RegExp.$2 + RegExp.leftContext + RegExp.lastMatch !== "cabc") console.error("the last match");
      await pause(100);`).done;
    expect(stderr).toBe("");
    const resumed = "event loop resumed";
    expect(parseLines(stdout)).toMatchObject([
      { message: BLOCKED },
      { own: BLOCKED },
      { formatted: BLOCKED },
      { own: resumed },
      { formatted: resumed },
      { level: "notice", message: resumed, blocked_ms: expect.any(Number) },
    ]);
  });

  test("interruptions that land among log calls change no line", async () => {
    const { stdout, stderr } = await program(`
      let interruptions = 0;
      const counter = { level: "warning", log: ({ metadata }) => void (metadata.stack && interruptions++) };
      configure({ handler: multiplex(streamHandler({ buffered: true }), counter) });
      const text = "a long enough text to be copied, with password=Zq7Planted9x near its end";
      let count = 0;
      while (interruptions < 40) {
        watchWork({ blockedMs: 10 });
        await pause(150);
        for (let block = 0; block < 5; block++) {
          for (const end = Date.now() + 40; Date.now() < end; ) {
            withLogger({ text, id: privacy.hash(1) }, (log) => {
              if (log.fields().text.includes("Planted")) console.error("leaked");
              log.info("line", { count: count++ });
            });
          }
          await pause(6);
        }
      }`).done;
    const records = parseLines(stdout);
    const lines = records.filter(({ message }) => message === "line");
    expect([stderr, stdout.includes("Planted")]).toEqual(["", false]);
    expect(
      lines.filter(({ count, id, text }, index) => count !== index || id !== lines[0].id || text !== lines[0].text),
    ).toEqual([]);
    expect(records.filter(({ stack }) => stack).length).toBeGreaterThanOrEqual(40);
  });

  test("an expression that backtracks far is interrupted unharmed, and the built-in methods are put back", async () => {
    const source = `
      const methods = () => [RegExp.prototype.test, String.prototype.replace, String.prototype.split];
      const [before, text] = [methods(), "ab".repeat(100_000)];
      for (let round = 0; round < 3; round++) {
        watchWork({ blockedMs: 20 });
        await pause(150);
        for (let block = 0; block < 5; block++) {
          withLogger({ note: "/reset?token=Zq7Planted9x&next=%2Fhome" }, () => {
            for (const end = Date.now() + 100; Date.now() < end; ) if (!/^(?:a|b)*c|^a/.test(text)) console.error("no match");
          });
          await pause(6);
        }
      }
      if (methods().some((method, index) => method !== before[index])) console.error("replaced");`;
    // Large blocks then go back to the system as they are freed, so that using one afterwards is sure to crash.
    const { stdout, stderr, status } = await program(source, [], { MALLOC_MMAP_THRESHOLD_: "65536" }).done;
    expect([status, stderr, stdout.includes("Planted")]).toEqual([0, "", false]);
    expect(parseLines(stdout).filter(({ stack }) => stack).length).toBeGreaterThan(0);
  });

  test("a flood of blocks is thinned out", async () => {
    const source = "watchWork({ blockedMs: 20 }); for (let count = 0; count < 12; count++) await pause(30), spin(80);";
    const { stdout } = await program(source).done;
    expect(parseLines(stdout).filter(({ message }) => message === BLOCKED)).toHaveLength(5);
  });

  test.each([
    ["in one loop", ""],
    ["bit by bit", "if (kept.length % 200 === 0) await pause(2);"],
  ])("a heap that fills %s is reported once, with the oldest work", async (_, step) => {
    const { stdout, status } = await program(
      `watchWork(); await pause(200);
      measure("export", async () => { for (const kept = []; ; ) { kept.push(Array.from({ length: 40 }, () => ({ a: [1] }))); ${step} } });`,
      ["--max-old-space-size=200"],
    ).done;
    expect(status).not.toBe(0);
    expect(parseLines(stdout).filter(({ level }) => level === "critical")).toMatchObject([
      { message: "heap nearly full", heap_limit_bytes: 200 * 2 ** 20, open_work: 1, oldest_work: [{ name: "export" }] },
    ]);
  });

  test("a process that was suspended was not blocked", async () => {
    const { child, output, done } = program("watchWork(); await pause(300); console.error('on'); await pause(2500);");
    await soon(() => expect(output.stderr).toBe("on\n"));
    child.kill("SIGSTOP");
    await sleep(1800);
    child.kill("SIGCONT");
    expect((await done).stdout).toBe("");
  });

  test("nor is one that a debugger has paused, which is still reported when it does block", async () => {
    const source =
      "watchWork({ blockedMs: 300 }); await pause(500); debugger; await pause(200); console.log('{}'); spin(1500); await pause(200);";
    const { output } = program(source, ["--inspect-wait=127.0.0.1:0"]);
    const socket = new WebSocket(await soon(() => /ws:\S+/.exec(output.stderr)[0]));
    await once(socket, "open");
    const post = (method: string) => socket.send(JSON.stringify({ id: 1, method }));
    socket.on("message", (text) => text.includes('"Debugger.paused"') && setTimeout(post, 1200, "Debugger.resume"));
    ["Debugger.enable", "Runtime.runIfWaitingForDebugger"].forEach(post);
    await soon(() => expect(output.stdout).toContain("resumed"));
    socket.close();
    expect(parseLines(output.stdout)).toMatchObject([
      {},
      { stack: expect.stringContaining("spin") },
      { level: "notice" },
    ]);
  });

  test.each([
    ["at once", "", 0],
    ["straight after a block", "await pause(200); spin(400); process.exit(4)", 4],
    [
      "straight after a native call",
      "await pause(200); require('node:child_process').execSync('sleep 0.5'); process.exit(4)",
      4,
    ],
  ])("a process that ends %s ends as it would have", async (_, source, code) => {
    const { status, stderr } = await program(`watchWork({ blockedMs: 100 }); ${source}`).done;
    expect([status, stderr]).toEqual([code, ""]);
  });

  test("it survives bundling", async () => {
    const outfile = join(scratchFolder(), "app.cjs");
    const contents = `${PRELUDE} watchWork({ blockedMs: 100 }); spin(1500);`;
    buildSync({ stdin: { contents, resolveDir: ROOT }, bundle: true, minify: true, platform: "node", outfile });
    expect(parseLines((await start(node, [outfile]).done).stdout)[0].stack).toContain("app.cjs");
  });
});

test.each([
  ["without workers", process.execPath, ["--no-warnings", "--experimental-permission", "--allow-fs-read=*"]],
  ["on Bun", join(ROOT, "test/system/runtimes/node_modules/@oven/bun-linux-x64/bin/bun"), []],
])("%s it reports a block afterwards, and says so once", async (_, runtime, flags) => {
  const source = `${PRELUDE} watchWork(); watchWork({ blockedMs: 100 }); pause(50).then(() => spin(300) ?? pause(50));`;
  const { stdout, stderr } = await start(runtime, [...flags, "--eval", source]).done;
  expect(stderr.match(/only afterwards/g)).toHaveLength(1);
  expect(parseLines(stdout).map(({ message }) => message)).toEqual([BLOCKED, "event loop resumed"]);
});
