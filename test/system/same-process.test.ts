/*
 * Each program runs with one of logvine's patches and without it, and the outside must see the same status, signal,
 * stdout and stderr. Records go to a file, so that they are no part of the comparison.
 */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { start } from "../support/child.js";
import { scratchProject } from "../support/scratch.js";

const SHARED = `const get = process.getBuiltinModule, { once } = get("node:events"), turn = () => new Promise(setImmediate);
  const tell = (...values) => get("node:fs").writeSync(1, JSON.stringify(values) + "\\n");
  const wait = () => setTimeout(() => {}, 20_000), kill = (signal) => process.kill(process.pid, signal);
  const attempt = (run) => { try { return run(); } catch (error) { return error.code ?? error.name; } };
  const log = globalThis.log ?? (() => {});`;

const SET_UP = `import * as logvine from "logvine"; import { fileHandler } from "logvine/file";
  const { configure, Logger, multiplex } = logvine, file = fileHandler({ path: "records.log", buffered: true });
  configure({ handler: file });
  globalThis.log = () => Logger.current.info("record", new Error("logged"));`;

async function run(setUp: string, source: string, flags: string[]) {
  const cwd = scratchProject({ "set-up.mjs": setUp, "app.mjs": `import "./set-up.mjs"; ${SHARED}\n${source}` });
  const options = { cwd, timeout: 15_000, killSignal: "SIGKILL", env: { NODE_EXTRA_CA_CERTS: "" } };
  const { stderr, ...rest } = await start(process.execPath, [...flags, "app.mjs"], options).done;
  const records = setUp === "" ? "" : readFileSync(join(cwd, "records.log"), "utf8");
  return {
    records,
    seen: { ...rest, stderr: stderr.replaceAll(cwd, "").replace(/\(node:\d+\)|^ +at .*node:.*\n/gm, "") },
  };
}

/** Known differences. Each must still differ, so that one that is mended leaves this list. */
const DIFFERENT = [
  // Any listener for a signal makes it wait for the event loop.
  "a signal with nothing else to wait for",
  "a signal in a loop that never yields",
  // It counts logvine's listener.
  "a library that rethrows when it listens alone",
  // A record has a getter's value, where the console prints only its name.
  "a getter with an effect",
];

/** A program is its source, or Node.js's flags and then its source. */
function compare(setUp: string, programs: Record<string, string | string[]>) {
  test.each(Object.entries(programs))("%s", async (name, program) => {
    const flags = [program].flat();
    const source = `log();\n${flags.pop()}`;
    const [without, patched] = await Promise.all(["", `${SET_UP} ${setUp}`].map((text) => run(text, source, flags)));
    expect(without.seen.stderr).not.toMatch(/(Syntax|Reference)Error/);
    expect(without.seen.signal).not.toBe("SIGKILL");
    if (DIFFERENT.includes(name)) expect(patched.seen).not.toEqual(without.seen);
    else expect(patched.seen).toEqual(without.seen);
    if (patched.seen.signal === null) expect(patched.records).toContain('"record"');
  });
}

const THROW = 'throw new Error("crash");';
const REJECT = 'Promise.reject(new Error("crash"));';

describe("logProcessEvents()", () => {
  compare('import { logProcessEvents } from "logvine/process"; logProcessEvents();', {
    "an empty event loop": "process.exitCode = 4;",
    "process.exit()": "process.exit(3);",
    "an exit listener that sets the status": 'process.on("exit", (code) => { tell(code); process.exitCode = 5; });',
    "an await that never settles": "await new Promise(() => {});",
    "an exception": `setImmediate(() => { ${THROW} });`,
    "a thrown value that cannot be read":
      "const { proxy, revoke } = Proxy.revocable({}, {}); revoke(); setImmediate(() => { throw proxy; });",
    "a handled exception": `process.on("uncaughtException", (error, origin) => tell(error.message, origin)); ${THROW}`,
    "a listener that throws": `process.on("uncaughtException", () => { ${THROW} }); setImmediate(() => { throw 1; });`,
    "a capture callback": `process.setUncaughtExceptionCaptureCallback((error) => tell(error.message)); ${THROW}`,
    "a domain": `get("node:domain").create().on("error", () => tell("caught")).run(() => setImmediate(() => { ${THROW} }));`,
    "a rejection": REJECT,
    "a rejection with one listener": `process.once("unhandledRejection", () => tell(1)); ${REJECT} await turn(); ${REJECT}`,
    "a rejection after removeAllListeners": `process.on("unhandledRejection", tell).removeAllListeners("unhandledRejection"); ${REJECT}`,
    "a rejection that is handled late": `process.on("unhandledRejection", () => tell(1)); const late = ${REJECT} await turn(); late.catch(() => {});`,
    "a library that rethrows when it listens alone": `process.on("unhandledRejection", (error) => {
      if (process.listenerCount("unhandledRejection") === 1) throw error; }); ${REJECT}`,
    ...Object.fromEntries(
      ["strict", "warn", "warn-with-error-code", "none"].map((mode) => [
        `a rejection in ${mode} mode`,
        [`--unhandled-rejections=${mode}`, REJECT],
      ]),
    ),
    "a warning": 'process.emitWarning("careful", { code: "W1" });',
    "a warning under --no-warnings": ["--no-warnings", 'process.emitWarning("careful");'],
    ...Object.fromEntries(["SIGINT", "SIGTERM", "SIGHUP"].map((signal) => [signal, `wait(); kill("${signal}");`])),
    "a signal with nothing else to wait for": 'kill("SIGTERM");',
    "a signal in a loop that never yields":
      'kill("SIGTERM"); for (const end = Date.now() + 300; Date.now() < end; ); tell("alive"); wait();',
    "a handled signal":
      'const timer = wait(); process.on("SIGTERM", (...args) => { tell(args); clearTimeout(timer); }); kill("SIGTERM");',
    "a signal that is handled once":
      'wait(); process.once("SIGINT", () => { tell(1); setImmediate(kill, "SIGINT"); }); kill("SIGINT");',
    "a listener that raises its signal again":
      'wait(); process.once("SIGTERM", () => kill("SIGTERM")); kill("SIGTERM");',
    "signal-exit": '(await import("signal-exit")).onExit((...args) => void tell(args)); wait(); kill("SIGTERM");',
    "a signal that is only emitted": 'process.emit("SIGINT"); setTimeout(tell, 200, "alive");',
  });
});

describe("captureConsole()", () => {
  // Printing is what it is meant to change, so the console of both programs is silent.
  const SILENT =
    "console._stdout = console._stderr = new (get('node:stream').Writable)({ write: (_, __, done) => done() });";
  const programs = {
    "what each method returns": `for (const name of Object.keys(console).filter((name) => /^[a-z]/.test(name) && !/^(context|createTask|time[EL])/.test(name)))
      tell(name, attempt(() => console[name]("a")));`,
    "methods that are taken off the console":
      'const { log: print, error } = console; tell(print("a"), [1].map(error));',
    "the methods' names": "tell(console.log.name, console.error.name, console.log.length);",
    "the console's keys": "tell(Object.keys(console), console instanceof console.Console);",
    "a Console of the program's own": 'new console.Console(process.stdout).log("%d", 1);',
    "values that resist printing": `const { proxy, revoke } = Proxy.revocable({}, {}); revoke(); const circle = {}; circle.circle = circle;
      for (const value of [proxy, circle, Symbol(), 1n, Object.create(null)]) tell(attempt(() => console.log(value)));`,
    "a getter with an effect": "let reads = 0; console.log({ get a() { return ++reads; } }); tell(reads);",
    "an iterator": "const numbers = [1, 2].values(); console.log(numbers); tell([...numbers]);",
    "a rejected promise": `process.on("unhandledRejection", () => tell("unhandled")); const failed = ${REJECT} console.log(failed);`,
    "a wrapper on top":
      'const { warn } = console; console.warn = (text) => { tell(text); warn(text); }; console.warn("a");',
    "an exception": `console.log("a"); ${THROW}`,
    "an exit listener that prints": 'process.on("exit", () => console.log("bye")); process.exit(3);',
    "a context of the program's own": `const storage = new (get("node:async_hooks").AsyncLocalStorage)();
      storage.run(1, () => console.log("%s", { toString: () => void tell(storage.getStore()) }));`,
  };
  compare(
    'import { captureConsole } from "logvine/interop"; captureConsole();',
    Object.fromEntries(Object.entries(programs).map(([name, source]) => [name, `${SILENT}\n${source}`])),
  );
});

describe("sourceLocation", () => {
  const LIMIT = 'tell(Object.getOwnPropertyDescriptor(Error, "stackTraceLimit"));';
  compare("configure({ sourceLocation: true });", {
    "the usual limit": `${LIMIT} tell(new Error().stack.split("\\n").length);`,
    ...Object.fromEntries(
      ["0", "Infinity", "undefined"].map((limit) => [
        `a limit of ${limit}`,
        `Error.stackTraceLimit = ${limit}; log(); ${LIMIT}`,
      ]),
    ),
    "a deleted limit": `delete Error.stackTraceLimit; log(); ${LIMIT}`,
    "a frozen Error": `Object.freeze(Error); log(); ${LIMIT}`,
    "--stack-trace-limit": ["--stack-trace-limit=3", LIMIT],
    "a prepareStackTrace that throws": `Error.prepareStackTrace = () => { throw 1; }; attempt(log); ${LIMIT}`,
    "a prepareStackTrace that returns call sites": `Error.prepareStackTrace = (_, sites) => sites; log(); ${LIMIT}`,
  });
});

describe.each([
  ["a buffered file", ""],
  [
    "sampling",
    `configure({ handler: logvine.samplingHandler(file, { first: 1 }) });
    for (let count = 0; count < 5; count++) Logger.current.info("record");`,
  ],
  ["a scope that is sampled by its tail", "logvine.withTailSampling({ slowMs: 60_000 }, () => new Promise(() => {}));"],
  ["allowAttach()", 'import { allowAttach } from "logvine/live"; allowAttach({ folder: "sockets" });'],
])("the listeners and timers of %s", (_, setUp) => {
  compare(setUp, {
    "hold no process open":
      "await turn(); await turn(); tell(process.getActiveResourcesInfo().filter((kind) => /Time|Immediate/.test(kind)));",
    "leave the status and the order of exit listeners": `for (const name of "ab") process.on("exit", (code) => { log(); tell(name, code); });
      process.exitCode = 4;`,
    "let an exit listener throw": `process.on("exit", () => { ${THROW} });`,
    "leave a signal its default": 'wait(); kill("SIGTERM");',
    "bring beforeExit about once": 'process.on("beforeExit", () => tell("idle"));',
    "let a beforeExit listener log":
      'let calls = 0; process.on("beforeExit", () => ++calls < 5 && log()).on("exit", () => tell(calls));',
  });
});
