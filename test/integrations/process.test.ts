import { hostname } from "node:os";
import { expect, test } from "vitest";
import { parseLines, runScript, start } from "../support/child.js";
import { scratchProject } from "../support/scratch.js";

const WATCH = 'import { logProcessEvents } from "logvine/process"; const stop = logProcessEvents();';
const KILL = "setTimeout(() => {}, 300); process.kill(process.pid);";
const inScope = (code: string) => `withLogger({ job: 7 }, () => { ${code} });`;
const crash = { level: "critical", job: 7, error: { message: "no" } };
const exited = (code: number) => ({ message: "process exiting", "process.exit.code": code });
const signalled = { message: "signal received", signal: "SIGTERM" };

test.each([
  ["an ordinary end", "process.exitCode = 3;", [{ ...exited(3), level: "error" }]],
  [
    "a warning",
    inScope('process.emitWarning("old");'),
    [{ level: "warning", job: 7, error: { message: "old" } }, exited(0)],
  ],
  [
    "an uncaught exception",
    inScope('setTimeout(() => { throw new Error("no"); });'),
    [{ ...crash, message: "uncaught exception" }, exited(1)],
  ],
  [
    "an unhandled rejection",
    inScope('Promise.reject(new Error("no"));'),
    [{ ...crash, message: "unhandled rejection" }, exited(1)],
  ],
  [
    "a rejection out of a scope",
    inScope('return Promise.reject(new Error("no"));'),
    [{ error: { scope: { job: 7 } } }, exited(1)],
  ],
  [
    "an exception that the application handles",
    `process.on("uncaughtException", () => console.error("mine")); ${inScope('setTimeout(() => { throw new Error("no"); });')}`,
    [crash, exited(0)],
  ],
  [
    "a rejection that the application handles once, then another",
    `process.once("unhandledRejection", () => { console.error("mine"); setTimeout(() => Promise.reject(new Error("no"))); });
     ${inScope('Promise.reject(new Error("no"));')}`,
    [{ ...crash, level: "error" }, { level: "critical" }, exited(1)],
  ],
  ["a signal", KILL, [signalled]],
  [
    "a signal that the application handles",
    `process.once("SIGTERM", () => console.error("mine")); ${KILL}`,
    [signalled, exited(0)],
  ],
  [
    "a signal under signal-exit",
    `import { onExit } from "signal-exit"; onExit(() => console.error("mine")); ${KILL}`,
    [signalled],
  ],
])("%s is logged, and the process ends as it would have", async (_, source, records) => {
  const [plain, watched] = await Promise.all([runScript(source), runScript(`${WATCH} ${source}`)]);
  const ending = ({ status, signal, stderr }) => [status, signal, stderr.match(/^mine$|Error: no$|Warning: old$/gm)];
  expect(ending(watched)).toEqual(ending(plain));
  expect(parseLines(watched.stdout)).toMatchObject([{ message: "process started", source: "process" }, ...records]);
});

test("buffered lines are written before a signal ends the process, and stopping removes every listener", async () => {
  const buffered = await runScript(`configure({ handler: streamHandler({ buffered: true }) }); ${WATCH} ${KILL}`);
  expect([parseLines(buffered.stdout).at(-1), buffered.signal]).toMatchObject([signalled, "SIGTERM"]);
  const stopped =
    await runScript(`const count = () => process.eventNames().map((name) => process.listenerCount(name)).join();
    const before = count(); ${WATCH} stop(); process.exitCode = count() === before ? 0 : 1;`);
  expect([stopped.status, parseLines(stopped.stdout).length]).toEqual([0, 1]);
});

test("the host provider names the application by its package.json, readable under a strict policy", async () => {
  const folder = scratchProject({
    "shop/package.json": '\ufeff{ "name": "shop", "version": "1.4.0" }',
    "shop/bin/main.mjs": 'import "../../run.js";',
    "run.js": `import { Logger } from "logvine"; import { hostProvider } from "logvine/process";
      new Logger({ providers: [hostProvider({ environment: "test" })], privacy: { unmarked: "private" } }).info("test");`,
  });
  const { child, done } = start(process.execPath, [`${folder}/shop/bin/main.mjs`]);
  expect(parseLines((await done).stdout)).toMatchObject([
    {
      "service.name": "shop",
      "service.version": "1.4.0",
      "deployment.environment.name": "test",
      "host.name": hostname(),
      "process.pid": child.pid,
    },
  ]);
});
