import { Writable } from "node:stream";
import { Logger, privacy, withLogger, withTailSampling } from "logvine";
import { captureConsole, pinoFacade, pinoHandler, winstonHandler } from "logvine/interop";
import { checkHandler } from "logvine/testing";
import pino from "pino";
import { expect, test } from "vitest";
import winston from "winston";
import { parseLines, runScript } from "../support/child.js";
import { fieldsOf, record } from "../support/record.js";
import { scratchFolder } from "../support/scratch.js";

function lineStream() {
  const lines: string[] = [];
  const write = (chunk, _, done) => {
    lines.push(String(chunk));
    done();
  };
  return { lines, stream: new Writable({ write }) };
}

function overPino() {
  const { lines, stream } = lineStream();
  return { handler: pinoHandler(pino({ level: "trace" }, stream)), read: () => lines };
}

function overWinston(levels = winston.config.npm.levels, level = "silly") {
  const { lines, stream } = lineStream();
  const logger = winston.createLogger({ levels, level, transports: [new winston.transports.Stream({ stream })] });
  return { handler: winstonHandler(logger), read: () => new Promise((resolve) => setImmediate(resolve, lines)) };
}

test.each([
  ["pino", overPino, [10, 30, 60], "msg"],
  ["winston", overWinston, ["silly", "info", "error"], "message"],
  [
    "winston with syslog levels",
    () => overWinston(winston.config.syslog.levels, "debug"),
    ["debug", "notice", "crit"],
    "message",
  ],
])(
  "%s gets masked records at its own levels, and the handler keeps every rule",
  async (_, make, levels, messageKey) => {
    const { handler, read } = make();
    record({ handler });
    withTailSampling({}, (log) => {
      log.trace("held");
      log.with({ id: 1 }).notice("100%d", { level: "mine", email: privacy.private("a") });
      Logger.for("db").critical("failed", new TypeError("no"));
    });
    expect(parseLines((await read()).join(""))).toMatchObject([
      { level: levels[1], [messageKey]: "100%d", id: 1, "fields.level": "mine", email: "<private>" },
      { level: levels[0], logged_at: expect.stringMatching(/Z$/) },
      { level: levels[2], source: "db", error: { type: "TypeError", message: "no" } },
    ]);
    await checkHandler(() => make());
  },
);

test.each([
  "destination({ dest, minLength: 4096, sync: false })",
  'transport({ target: "pino/file", options: { destination: dest } })',
])("flush reaches pino's %s", async (destination) => {
  const { stdout, status } = await runScript(`import { readFileSync } from "node:fs";
      import pino from "pino"; import { pinoHandler } from "logvine/interop";
      const dest = "${scratchFolder()}/pino.log";
      configure({ handler: pinoHandler(pino(pino.${destination})) });
      log.info("last");
      await flush();
      process.on("exit", () => console.log(readFileSync(dest, "utf8").trim()));`);
  expect([status, ...parseLines(stdout)]).toMatchObject([0, { msg: "last" }]);
});

test.each([
  [["plain %s"]],
  [["%s took %d ms: %j, 100%%", "job", 5, { a: 1 }]],
  [[{ a: 1 }, "with %s", "fields"]],
  [[{ a: 1 }]],
  [[undefined, "no fields"]],
  [[new Error("alone")]],
  [[new Error("cause"), "failed"]],
  [[{ err: new Error("inside"), a: 1 }]],
])("the facade reads %j as pino does", (args) => {
  const output = record();
  const { lines, stream } = lineStream();
  for (const logger of [pino({ base: null }, stream), pinoFacade()])
    logger.child({ b: 2 }, { msgPrefix: "" }).warn(...args);
  const { level: _, time: __, msg = "", err, ...fields } = JSON.parse(lines[0]);
  expect(output.last).toMatchObject({ level: "warning", message: msg, ...fields });
  expect(output.last.error?.message).toBe(err?.message);
});

test("the facade follows the scope and the level until its own is set, and its values obey the policy", () => {
  const output = record({ privacy: { unmarked: "private" } });
  const facade = pinoFacade();
  const child = facade.child({ pool: 1 }, { msgPrefix: "[db] " });
  withLogger({ id: 7 }, () => child.info("hello %s", "Ada"));
  expect([facade.level, child.isLevelEnabled("debug"), child.bindings()]).toEqual(["info", false, { pool: 1 }]);
  const grandchild = child.child({});
  grandchild.debug("dropped");
  child.level = "debug";
  grandchild.debug("inherited");
  expect(() => child.child({}, { redact: ["a"] })).toThrow('cannot "redact"');
  expect(() => pinoFacade(pino())).toThrow("must be a logvine Logger");
  facade.debug("dropped");
  facade.silent("never");
  expect(output.records).toMatchObject([
    { message: "[db] hello <private>", id: 7, pool: 1 },
    { message: "[db] inherited" },
  ]);
});

test("a captured console logs into the current scope, masked, until it is restored", () => {
  const output = record();
  const { log } = console;
  const restore = captureConsole();
  withLogger({ id: 7 }, () => {
    console.log("user %s", "ada", { password: "x" });
    console.table([{ password: "x" }]);
    console.error("failed:", new Error("no"));
    console.debug("dropped");
  });
  restore();
  expect(console.log).toBe(log);
  expect(output.messages).toEqual([
    'user ada {"password":"<secret>"}',
    '[{"password":"<secret>"}]',
    "failed: Error: no",
  ]);
  expect(fieldsOf(output.last)).toMatchObject({ source: "console", id: 7, error: { type: "Error" } });
});

test.each([
  ["at once", "console.log(event.message)", "a\nb\n"],
  ["after an await", "await null; console.log(event.message)", "a\nb\n"],
  ["by failing", 'throw new Error("no")', ""],
])("a handler that prints %s never feeds the captured console without end", async (_, body, stdout) => {
  const result = await runScript(`import { captureConsole } from "logvine/interop";
    configure({ handler: { async log(event) { ${body}; } } });
    captureConsole();
    console.log("a");
    log.info("b");`);
  expect(result).toMatchObject({ status: 0, stdout });
});
