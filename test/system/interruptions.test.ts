/* `watchWork` may write a record at any instruction. Here the real inspector does so thousands of times, unthinned. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { describe, expect, test } from "vitest";
import { NODE_24, ROOT, start } from "../support/child.js";
import { exampleTexts } from "../support/rule-examples.js";
import { scratchFolder } from "../support/scratch.js";

const INTERRUPTIONS = 1500;
// Two threads wait for each other at every expression, which takes long on a busy machine.
const timeout = 300_000;

const INTERRUPTER = `const { port } = require("node:worker_threads").workerData;
  const session = new (require("node:inspector").Session)();
  session.connectToMainThread();
  (function next() {
    session.post("Runtime.evaluate", { expression: "interrupt()" }, (_, { result }) =>
      result.value ? setImmediate(next) : session.disconnect());
  })();`;

const program = (busyWork: string) => `import { MessageChannel, Worker } from "node:worker_threads";
  import { configure, jsonFormat, multiplex, patterns, prettyFormat, privacy, withLogger } from "./src/index.ts";
  import { keyOf } from "./src/capture/keys.ts";
  import { currentFrame } from "./src/core/state.ts";
  import { logfmtFormat } from "./src/formats/index.ts";
  import { fileHandler } from "./src/handlers/file/index.ts";
  import { MATCHER_SOURCE, matchingThrough } from "./src/integrations/process/expressions.ts";
  import { interruptedStack, writeAtOnce } from "./src/integrations/process/interruption.ts";
  import { generated } from "./src/work/own-records.ts";

  const formats = { json: jsonFormat(), logfmt: logfmtFormat(), pretty: prettyFormat() };
  const files = Object.entries(formats).map(([path, format]) => fileHandler({ path, format, buffered: true }));
  configure({ handler: multiplex(...files), privacy: { hashKey: "k".repeat(32), patterns: Object.values(patterns) } });
  const texts = ${JSON.stringify([...exampleTexts, "ann@example.com paid with 4242 4242 4242 4242"])};
  const { port1, port2: port } = new MessageChannel();
  const matchingThere = matchingThrough(port1);
  const later = [];
  let [text, count] = ["", 0];

  function write() {
    const fields = { again: text, blocked_ms: 1, stack: interruptedStack(interrupt) };
    const own = Object.entries(fields).map(([name, value]) => generated(keyOf(name), value));
    later.push(...writeAtOnce(currentFrame().logger._scope, 4, "event loop blocked", own));
  }
  globalThis.interrupt = () => (matchingThere(write), ++count < ${INTERRUPTIONS});

  function round() {
    texts.forEach((each, index) => {
      text = each;
      withLogger({ text, id: privacy.hash(index) }, (log) => {
        ${busyWork};
        const fields = JSON.stringify(log.fields());
        log.info(text, { fields, cookie: "a=Zq7Planted9xYw3; b=" + index, copy: "saw Zq7Planted9xYw3" });
      });
      for (const task of later.splice(0)) task();
    });
  }
  round();
  const source = ${JSON.stringify(INTERRUPTER)} + MATCHER_SOURCE;
  new Worker(source, { eval: true, workerData: { port }, transferList: [port] }).unref();
  while (count < ${INTERRUPTIONS}) round();
  round();`;

describe.each([
  ["20", process.execPath],
  ["24", NODE_24],
])("on Node.js %s", (_, node) => {
  test.each([
    ["logvine's own code", ""],
    ["an expression that backtracks far", "if (!/^(?:a|b)*c|^a/.test('ab'.repeat(9000))) throw new Error('no match')"],
  ])("interruptions of %s change no line, and mask like any record", { timeout }, async (_, busyWork) => {
    const cwd = scratchFolder();
    const stdin = { contents: program(busyWork), resolveDir: ROOT };
    buildSync({ stdin, bundle: true, platform: "node", outfile: join(cwd, "app.cjs"), logLevel: "error" });
    const { status, signal, stderr } = await start(node, ["--enable-source-maps", "app.cjs"], { cwd, timeout }).done;
    expect([status, signal, stderr]).toEqual([0, null, ""]);

    const linesOf = (file: string) => readFileSync(join(cwd, file), "utf8").trimEnd().split("\n");
    for (const file of ["json", "logfmt"]) {
      const all = linesOf(file).map((line) => line.replace(/[\d:T.-]{23}Z/, ""));
      const lines = all.filter((line) => !line.includes("event loop blocked"));
      expect(all.length - lines.length).toBe(INTERRUPTIONS);
      expect(lines.filter((line, index) => line !== lines[index % (exampleTexts.length + 1)]).slice(0, 3)).toEqual([]);
    }
    const records = linesOf("json").map((line) => JSON.parse(line));
    const masked = new Set(records.filter(({ level }) => level === "info").map(({ text }) => text));
    expect(records.filter(({ again }) => again !== undefined && !masked.has(again)).slice(0, 3)).toEqual([]);
  });
});
