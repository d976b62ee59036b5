/*
 * Each program runs with logvine and without it, and the outside must see the same. Without logvine, `say` is
 * `console.log` and `note` does nothing. With it both are log calls, and the notes are left out of the comparison.
 */
import { createHash } from "node:crypto";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { BUN, NODE_26, runInto, STARTED } from "../support/outputs.js";
import { scratchProject } from "../support/scratch.js";

const SHARED = `const get = process.getBuiltinModule, fs = get("node:fs"), { once } = get("node:events");
  const { isMainThread, parentPort, Worker } = get("node:worker_threads"), { spawnSync } = get("node:child_process");
  const self = new URL(import.meta.url), turn = () => new Promise(setImmediate);
  const line = (message) => JSON.stringify({ message }), print = (message) => console.log(line(message));
  const many = (count, write = say) => { for (let index = 0; index < count; index++) write(index + " é".repeat(40)); };
  const LONG = "c".repeat(400_000), tell = (value) => fs.writeSync(2, "\\n" + line(value) + "\\n");
  const mode = (descriptor) => fs.readFileSync("/proc/self/fdinfo/" + descriptor, "utf8").match(/flags:\\s*(\\d+)/)[1].slice(-4);
  ${STARTED} started();`;
const WITHOUT = "const say = (message) => print(message), note = () => {}, flush = async () => {}, shutdown = flush;";
const WITH = `import { configure, flush, Logger, shutdown, streamHandler } from "logvine";
  const say = (message) => Logger.current.info(message), note = () => say("note");`;
const BUFFERED = `${WITH} configure({ handler: streamHandler({ buffered: true }) });`;

/** A long line is compared by its hash, which keeps a failure readable. */
function linesOf(text: string) {
  return text
    .split("\n")
    .map((line) => line.replace(/^{"time":"[^"]+","level":"info",/, "{").replace(/^bash: .*/, "the shell's notice"))
    .filter((line) => line !== '{"message":"note"}' && !line.startsWith("logvine: cannot write to stdout"))
    .map((line) => (line.length > 200 ? `${line.length} ${createHash("sha1").update(line).digest("hex")}` : line));
}

async function expectSame(source: string, output, { runtime = process.execPath, prelude = WITH } = {}) {
  const [without, withLogvine] = await Promise.all(
    [WITHOUT, prelude].map(async (first) => {
      const app = join(scratchProject({ "app.mjs": `${first}\n${SHARED}\n${source}` }), "app.mjs");
      const { stdout, stderr, status, signal } = await runInto(output, app, runtime);
      // The text of a crash names the program's file.
      const [out, error] = [stdout, stderr].map((text) => linesOf(text.replaceAll(app, "app.mjs")));
      return { stdout: out, stderr: error.filter((line) => !/app\.mjs:\d|^\s+at /.test(line)), status, signal };
    }),
  );
  expect(without.stderr.join("\n")).not.toMatch(/(Syntax|Reference|Type)Error/);
  expect(withLogvine).toEqual(without);
}

const WRITING = {
  "many lines": "many(3000);",
  "lines between the console's": "for (let round = 0; round < 300; round++) { many(5); many(5, print); }",
  "lines behind a long one": 'say("a"); print(LONG); say("b"); print("c"); many(500); await turn(); say("d");',
  "a long line before the first record": 'print(LONG); say("a"); await flush(); say("b");',
  "lines behind a corked stream": 'process.stdout.cork(); print("a"); say("b"); print("c"); process.stdout.uncork();',
  "a writer that waits for drain": `for (let round = 0; round < 20; round++) {
    const hasRoom = process.stdout.write(line("c".repeat(30_000)) + "\\n"); say("a");
    if (!hasRoom) await once(process.stdout, "drain"); }`,
  "a write that passes text on": `const { write } = process.stdout;
    process.stdout.write = function (...args) { return write.apply(this, args); }; many(2000);`,
  "a write that swallows text": 'say("a"); process.stdout.write = () => true; say("b"); await flush();',
  "a stream put in the place of stdout": `note(); const { Writable } = get("node:stream");
    const value = new Writable({ write: (chunk, _, done) => setImmediate(() => done(void fs.writeSync(1, chunk))) });
    Object.defineProperty(process, "stdout", { value }); many(3); await flush();`,
  "a worker's lines": "if (isMainThread) new Worker(self); else many(2000);",
  "the descriptors' modes": "note(); await flush(); fs.writeSync(1, line([0, 1, 2].map(mode)) + '\\n');",
  "the modes once the console is in use": 'print("a"); note(); print([0, 1, 2].map(mode));',
  "a child that inherits the output": 'note(); spawnSync("seq", ["40000"], { stdio: "inherit" }); note();',
  "what is left of the stream": `print(LONG); note(); await flush();
    print([typeof process.stdout._writev, process.stdout.listenerCount("error"), Object.getOwnPropertyDescriptor(process, "stdout").get.name]);`,
};

describe.each(["a slow pipe", "a slow socket", "a file", "a terminal"])("into %s", (output) => {
  test.each(Object.entries(WRITING))("%s", (_, source) => expectSame(source, output));
});

test.each(Object.entries(WRITING))("on Node.js 26, %s", (_, source) =>
  expectSame(source, "a slow pipe", { runtime: NODE_26 }),
);

test.each(["many lines", "lines between the console's", "lines behind a long one", "a worker's lines"])(
  "on Bun, %s",
  (name) => expectSame(WRITING[name], "a slow pipe", { runtime: BUN }),
);

test("lines keep their place behind stderr's when the two share a pipe", () =>
  expectSame(
    'note(); console.error(line(LONG)); note(); console.error(line("b")); note();',
    "a slow pipe that stderr shares",
  ));

test("a loop that never yields loses none of 20 MB behind a line of the console's", () =>
  expectSame('print(LONG); for (let index = 0; index < 2500; index++) say(index + "x".repeat(8000));', "a slow pipe"));

describe.each(["a slow pipe", "a slow socket"])("into %s, a record does not", (output) => {
  test("make the console block", () =>
    expectSame("note(); print(LONG.repeat(3)); tell(process.stdout.writableLength > 0);", output));
});

test("a process whose input and output are one socket does not freeze on its input", async () => {
  // A blocking read of the input would keep the timer from ever running.
  const source = `if (process.argv[2]) {
      process.stdin.on("data", () => { note(); setTimeout(() => process.exit(7), 50); });
    } else {
      const server = get("node:net").createServer({ pauseOnConnect: true }).listen(0, "127.0.0.1");
      await once(server, "listening");
      const client = get("node:net").connect(server.address().port, "127.0.0.1").on("error", () => {}).resume();
      const [socket] = await once(server, "connection");
      await new Promise((done) => client.write(Buffer.alloc(65_536), done));
      const args = [process.argv[1], "child"], stdio = [socket, socket, "inherit"];
      print((await once(get("node:child_process").spawn(process.execPath, args, { stdio, timeout: 20_000 }), "exit"))[0]);
      process.exit();
    }`;
  await expectSame(source, "a file");
});

test.each([
  ["only logs", "many(3000, note);"],
  ["prints", "many(3000, print); note();"],
  [
    "writes, and so dies of it",
    'process.stdout.write(LONG); note(); process.on("uncaughtException", (error) => tell(error.code));',
  ],
  [
    "writes until that fails",
    `process.on("uncaughtException", (error) => { tell(error.code); process.exit(5); });
    setInterval(() => { process.stdout.write(LONG); note(); }, 5);`,
  ],
  [
    "passes its writes on",
    `const { write } = process.stdout;
    process.stdout.write = (...args) => write.apply(process.stdout, args); many(3000, note); await flush(); note();`,
  ],
])("when the reader quits, a program that %s ends the same way", (_, source) =>
  expectSame(source, "a pipe whose reader quits"),
);

const ENDINGS = {
  "an empty event loop": "",
  exitCode: "process.exitCode = 4;",
  "process.exit()": "process.exit(3);",
  "an exception": 'setImmediate(() => {\nthrow new Error("crash");\n});',
  "a rejection": '\nPromise.reject(new Error("crash"));',
  "an await that never settles": "\nawait new Promise(() => {});",
  SIGTERM: "await flush(); process.kill(process.pid); setTimeout(() => {}, 20_000);",
  SIGKILL: 'await flush(); process.kill(process.pid, "SIGKILL");',
  "shutdown()": 'await shutdown(); say("late"); process.exit(2);',
  "an exit listener that logs": 'process.on("exit", () => { say("bye"); flush(); }); process.exit();',
  "an exit listener that exits": 'process.on("exit", () => process.exit(6)); say("last"); process.exit();',
  "a beforeExit listener that logs": 'process.once("beforeExit", () => say("bye"));',
  "a worker's process.exit()": "if (isMainThread) await once(new Worker(self), 'exit'); else process.exit(8);",
};

describe.each([
  ["unbuffered", WITH, "a slow socket"],
  ["buffered", BUFFERED, "a file"],
])("%s, the same lines and status after", (_, prelude, output) => {
  test.each(Object.entries(ENDINGS))("%s", (name, ending) => {
    const source = name.includes("exits") ? ending : `many(20); ${ending}`;
    return expectSame(source, output, { prelude });
  });
});
