import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { parseLines, ROOT, start } from "../support/child.js";
import { BUN, NODE_26, runInto, STARTED } from "../support/outputs.js";
import { scratchFolder, scratchProject } from "../support/scratch.js";

const PRELUDE = `import { configure, flush, Logger, shutdown, streamHandler } from "logvine";
  import { isMainThread, parentPort, Worker } from "node:worker_threads";
  const log = Logger.current, self = new URL(import.meta.url);
  const count = (total) => { for (let index = 0; index < total; index++) log.info("line", { index, pad: "x".repeat(90) }); };`;
const BUFFERED = "configure({ handler: streamHandler({ buffered: true }) });";
const DUMP = 'JSON.stringify({ message: "dump", pad: "c".repeat(200_000) })';

const upTo = (count: number) => Array.from({ length: count }, (_, index) => index);
const indexes = (text: string) => parseLines(text).map((one) => one.index);
const messages = (text: string) => parseLines(text).map((one) => one.message);
const script = (source: string) => join(scratchProject({ "app.mjs": `${PRELUDE}\n${source}` }), "app.mjs");

describe.each([
  [process.versions.node, process.execPath],
  ["26", NODE_26],
])("on Node.js %s", (_, node) => {
  const run = (source: string) => start(node, [script(source)]).done;

  /** Runs a shell command, in which `app` runs the source, into a real pipe that is not read until one calls `full()`. */
  function piped(source: string, command = "app") {
    const flag = join(scratchFolder(), "full");
    const app = script(`import { writeFileSync } from "node:fs"; const full = () => writeFileSync("${flag}", "");
      ${source}`);
    const reader = `until [ -e ${flag} ]; do sleep 0.05; done; sleep 0.2; cat`;
    return start("sh", ["-c", `app() { "${node}" "${app}"; }; (${command}) | (${reader})`]).done;
  }

  test.each([
    ["unbuffered", ""],
    ["buffered", BUFFERED],
    [
      "behind the console's queue",
      `${BUFFERED.replace("true", "false")} process.stdout.cork(); console.log("{}"); setImmediate(() => process.stdout.uncork());`,
    ],
    [
      "as a file",
      'import { fileHandler } from "logvine/file"; configure({ handler: fileHandler({ path: "/dev/stdout", buffered: true }) });',
    ],
  ])("processes that share a pipe tear no line, %s", async (_, setUp) => {
    const { stdout } = await piped(`${setUp} full(); count(3000);`, "app & app & app & wait");
    expect(messages(stdout).filter((message) => message === "line")).toHaveLength(9000);
  });

  test("threads that share a pipe tear no line", async () => {
    const { stdout } = await piped(`${BUFFERED}
      if (isMainThread) await Promise.all([1, 2].map(() => new Promise((done) => new Worker(self).on("online", done))));
      full(); count(3000);`);
    expect(parseLines(stdout)).toHaveLength(9000);
  });

  test.each([
    ["console.log", "app", ""],
    ["console.log", "app", "configure({ handler: streamHandler({ output: 1 }) });"],
    ["console.error", "app 2>&1", ""],
  ])("records keep their place among what %s has queued: %s %s", async (print, command, setUp) => {
    const source = `${print}(${DUMP}); ${setUp} log.info("a"); ${print}('{"message":"b"}'); log.info("c"); full();
      await flush(); log.info("d"); process.kill(process.pid, "SIGKILL");`;
    expect(messages((await piped(source, command)).stdout.replace(/Killed\n/, ""))).toEqual([
      "dump",
      "a",
      "b",
      "c",
      "d",
    ]);
  });

  test("kill -9 loses only the records that wait behind the console", async () => {
    const source = `log.info("a"); console.log(${DUMP}); log.info("b"); full(); process.kill(process.pid, "SIGKILL");`;
    expect((await piped(source)).stdout).toMatch(/^{[^\n]*"a"}\n{"message":"dump","pad":"c+$/);
  });

  test.each([
    ["short", 90],
    ["long", 9000],
  ])("an exit finishes the %s record that the stream is writing, and those behind it", async (_, length) => {
    const { stdout } = await piped(`process.stdout.cork(); console.log("{}");
      for (let index = 0; index < 900; index++) log.info("line", { index, pad: "é".repeat(${length}) });
      process.stdout.uncork(); process.on("exit", () => { console.log("{}"); log.info("bye", { index: 900 }); });
      full(); process.exit();`);
    expect(indexes(stdout)).toEqual([undefined, ...upTo(900), undefined, 900]);
  });

  test("an exit leaves no empty line for a line of the console's that it loses whole", async () => {
    const { stdout } = await piped(`while (process.stdout.writableLength === 0) console.log("{}");
      log.info("last"); full(); process.exit();`);
    expect(messages(stdout).at(-1)).toBe("last");
  });

  test("two installed copies write out a queue once", async () => {
    const { stdout } =
      await piped(`const other = process.getBuiltinModule("node:module").createRequire(self)("logvine");
      console.log(${DUMP}); log.info("a"); new other.Logger({ handler: other.streamHandler() }).info("b");
      full(); process.exit();`);
    expect(messages(stdout.slice(stdout.indexOf("\n") + 1))).toEqual(["a", "b"]);
  });

  test("past 64 MiB records stop waiting, and none is lost", async () => {
    const { stdout } = await piped(
      `process.stdout.cork(); console.log("{}"); setImmediate(() => process.stdout.uncork());
      full(); for (let index = 0; index < 20_000; index++) log.info("x".repeat(3900));
      console.error(Math.round(process.stdout.writableLength / 2 ** 20));`,
      "(app | grep -c '^{.*xxx\"}$') 2>&1",
    );
    expect(stdout).toBe("64\n20000\n");
  });

  test("a report from blocked code is with the system once flush() is called", async () => {
    const source = `${BUFFERED} console.log("{}"); log.warning("blocked"); flush(); process.kill(process.pid, "SIGKILL");`;
    expect(messages((await run(source)).stdout)).toEqual([undefined, "blocked"]);
  });

  test("a write that passes lines on loses none at exit", async () => {
    const { stdout } = await piped(`const { write } = process.stdout;
      process.stdout.write = (...args) => write.apply(process.stdout, args); count(2000); full(); process.exit();`);
    expect(indexes(stdout)).toEqual(upTo(2000));
  });

  test.each(["", BUFFERED])(
    "an exit that cuts the console's line short loses no record behind it %s",
    async (setUp) => {
      const source = `console.log(${DUMP}); ${setUp} count(3); process.on("exit", () => log.info("bye")); full(); process.exit();`;
      const { stdout } = await piped(source);
      expect(messages(stdout.slice(stdout.indexOf("\n") + 1))).toEqual(["line", "line", "line", "bye"]);
    },
  );

  test.each([
    ["ends", ""],
    ["exits", "process.exit();"],
    ["throws", 'throw new Error("crash");'],
    ["is terminated while busy", "parentPort.postMessage(0); for (;;);"],
  ])("a worker whose stdout is captured loses no line when it %s", async (_, ending) => {
    const { stdout, stderr } = await run(`if (isMainThread) {
        const worker = new Worker(self, { stdout: true }).on("error", () => {}).on("message", () => worker.terminate());
        worker.stdout.pipe(process.stderr);
      } else { count(2000); ${ending} }`);
    expect([stdout, indexes(stderr)]).toEqual(["", upTo(2000)]);
  });

  test("lines follow a replaced write, one to a call, for as long as it is there", async () => {
    const { stdout, stderr } = await run(`${BUFFERED} log.error("before");
      const { write } = process.stdout;
      process.stdout.write = (text) => process.stderr.write(JSON.stringify(text) + "\\n");
      count(3); await flush();
      log.withHandler(streamHandler({ output: 1 })).info("by descriptor");
      process.stdout.write = write;
      log.info("after");`);
    expect(messages(stdout)).toEqual(["before", "by descriptor", "after"]);
    expect(parseLines(stderr).map(indexes)).toEqual([[0], [1], [2]]);
  });

  test("a replacement that logs about something else gets its lines, and its own record is written", async () => {
    const { stdout, stderr } = await run(`process.stdout.write = (text) => {
        log.debug("hidden"); log.info("forwarded"); return process.stderr.write(text); };
      log.info("a"); log.debug("hidden");`);
    expect([messages(stdout), messages(stderr)]).toEqual([["forwarded"], ["a"]]);
  });
});

const REDIRECTS = {
  "at once": "process.stdout.write = (text) => { log.info(text.trimEnd()); return true; };",
  "as a field": 'process.stdout.write = (text) => Logger.for("stdout").info("printed", { text });',
  "below the level": "process.stdout.write = (text) => log.debug(text);",
  "line by line": 'process.stdout.write = (text) => text.split("\\n").forEach((line) => line && log.info(line));',
  "from a buffered handler": `${BUFFERED} process.stdout.write = (text) => log.info(text.trimEnd());`,
  "a moment later": "process.stdout.write = (text) => queueMicrotask(() => log.info(text.trimEnd()));",
  "through a stream of its own": `const { Writable } = process.getBuiltinModule("node:stream");
    const value = new Writable({ write: (chunk, _, done) => done(log.info(String(chunk))) });
    Object.defineProperty(process, "stdout", { value });`,
  "and prints it too": `const { write } = process.stdout;
    process.stdout.write = (...args) => { log.info(args[0]); return write.apply(process.stdout, args); };`,
};

describe("a program that logs what process.stdout.write is given", () => {
  const run = (source: string, env = {}) => start(process.execPath, [script(source)], { env }).done;
  const pairs = (text: string) => parseLines(text).map(({ level, message }) => `${level} ${message}`);
  const RECORDS = 'log.error("a"); log.warning("b"); log.debug("no"); await flush();';

  test.each(Object.entries(REDIRECTS))("%s gets each record once, at its own level", async (_, redirect) => {
    const { stdout, stderr } = await run(`${redirect} ${RECORDS}`);
    expect([pairs(stdout), stderr]).toEqual([["error a", "warning b"], ""]);
  });

  test.each(["", "if (isMainThread) new Worker(self); else"])("gets what it prints as a record %s", async (thread) => {
    const { stdout } = await run(`${thread} { ${REDIRECTS["at once"]} console.log("printed"); ${RECORDS} }`);
    expect(pairs(stdout)).toEqual(["info printed", "error a", "warning b"]);
  });

  test("gets each record once in its other handlers too", async () => {
    const { stdout, stderr } = await run(`import { multiplex } from "logvine";
      configure({ handler: multiplex(streamHandler(), streamHandler({ output: "stderr" })) });
      ${REDIRECTS["at once"]} ${RECORDS}`);
    expect([pairs(stdout), stderr]).toEqual([["error a", "warning b"], stdout]);
  });

  test("gets a coloured record of several lines once", async () => {
    const { stdout } = await run(`${REDIRECTS["line by line"]} log.error("a", new Error("declined"));`, {
      LOG_FORMAT: "pretty",
      FORCE_COLOR: "1",
    });
    expect([stdout.match(/declined/g).length, stdout.includes("INFO")]).toEqual([1, false]);
  });
});

describe.each([
  [`Node.js ${process.versions.node}`, process.execPath],
  ["Node.js 26", NODE_26],
  ["Bun", BUN],
])("on %s, a worker's records all reach a slow reader", (_, runtime) => {
  const POST = "parentPort.postMessage(0); setInterval(() => {}, 1000);";
  const MESSAGE = 'await once(worker, "message");';

  test.each([
    ["after its own shutdown()", `await shutdown(); ${POST}`, `${MESSAGE} process.exit();`],
    ["after its parent's shutdown()", POST, `${MESSAGE} await shutdown(); process.exit();`],
    ["when it has ended, after its parent's flush()", "", 'await once(worker, "exit"); await flush(); process.exit();'],
    ["after terminate()", POST, `${MESSAGE} await worker.terminate();`],
    [
      "after terminate() and shutdown()",
      POST,
      `${MESSAGE} await worker.terminate(); await shutdown(); process.exit();`,
    ],
  ])("%s", async (_, inWorker, inParent) => {
    const app = script(`import { once } from "node:events"; ${STARTED}
      if (isMainThread) { const worker = new Worker(self); ${inParent} } else { count(3000); started(); ${inWorker} }`);
    const { stdout, stderr } = await runInto("a slow pipe", app, runtime);
    expect([stdout.split("\n").length - 1, stderr]).toEqual([3000, ""]);
    expect(indexes(stdout)).toEqual(upTo(3000));
  });
});

test("a worker's shutdown() settles when its parent has not loaded logvine", async () => {
  const worker = script('count(5); await shutdown(); log.info("settled");');
  const { stdout } = await start(process.execPath, ["-e", `new (require("node:worker_threads").Worker)("${worker}")`])
    .done;
  expect(messages(stdout).slice(4)).toEqual(["line", "settled"]);
});

test.each([
  ["cluster", ["--instances", "2"], 2],
  ["fork", [], 1],
])("under PM2 in %s mode, every line reaches the application's log", async (_, flags, instances) => {
  const home = scratchFolder();
  // With this file there, PM2 takes itself for installed and does not look for a newer version.
  writeFileSync(join(home, "touch"), "");
  writeFileSync(join(home, "module_conf.json"), JSON.stringify({ pm2: { sysmonit: "false" } }));
  const env = {
    PM2_HOME: home,
    PM2_DISCRETE_MODE: "true",
    PM2_DISABLE_VERSION_CHECK: "true",
    PM2_NO_INTERACTION: "true",
  };
  const bin = join(ROOT, "test/system/outputs-newest/node_modules/pm2/bin/pm2");
  const pm2 = (...args: string[]) => start(process.execPath, [bin, ...args], { env }).done;
  onTestFinished(async () => void (await pm2("kill")));
  const app = script(`count(200); ${BUFFERED} count(200);
    log.withHandler(streamHandler({ output: process.stdout })).info("explicit");
    await shutdown(); process.exit();`);
  const out = join(home, "app.log");
  const started = await pm2("start", app, ...flags, "--no-autorestart", "--merge-logs", "--output", out);
  expect(started.status, started.stderr).toBe(0);
  await expect.poll(() => parseLines(readFileSync(out, "utf8")).length, { timeout: 20_000 }).toBe(401 * instances);
  expect(readFileSync(join(home, "pm2.log"), "utf8")).not.toContain('"message"');
});
