import { Writable } from "node:stream";
import bunyan from "bunyan";
import Fastify from "fastify";
import { Logger, prettyFormat } from "logvine";
import pino from "pino";
import { expect, test, vi } from "vitest";
import winston from "winston";
import { jsonOutput } from "../support/record.js";
import { command } from "./in-process.js";
import { at, line } from "./support.js";

async function outputOf(log: (stream: Writable) => unknown) {
  let text = "";
  const stream = new Writable({
    write(chunk, _, done) {
      text += chunk;
      done();
    },
  });
  await log(stream);
  await new Promise(setImmediate);
  return text;
}

test("logvine's own lines print as prettyFormat() would have printed them", async () => {
  vi.stubEnv("TZ", "UTC");
  const json = jsonOutput();
  const pretty = jsonOutput({ format: prettyFormat() });
  const log = (event) => [json, pretty].map(({ handler }) => handler.log(event));
  const logger = new Logger({ label: "shop", handler: { log } });
  logger.notice("hello", { user: { id: 1 }, name: "n", msg: "m", err: 0, timestamp: 5 });
  logger.error("failed", new Error("no", { cause: new TypeError("why") }));
  const { stdout } = await command([], json.text);
  expect(stdout).toBe(pretty.text);
});

const { combine, colorize, errors, json, timestamp } = winston.format;
const withWinston = (format) => (stream) => {
  const logger = winston.createLogger({ format, transports: [new winston.transports.Stream({ stream })] });
  logger.info("hello", { order: 1 });
  logger.warn("careful", { order: 2 });
  logger.error(new TypeError("boom"));
};
const logThree = (logger) => {
  logger.info({ order: 1 }, "hello");
  logger.warn({ order: 2 }, "careful");
  logger.error({ err: new TypeError("boom") }, "failed");
};

test.each(
  Object.entries({
    pino: (stream) => logThree(pino(stream)),
    "pino with ISO times": (stream) => logThree(pino({ timestamp: pino.stdTimeFunctions.isoTime }, stream)),
    "pino with seconds and level names": (stream) =>
      logThree(
        pino({ timestamp: pino.stdTimeFunctions.unixTime, formatters: { level: (level) => ({ level }) } }, stream),
      ),
    bunyan: (stream) => logThree(bunyan.createLogger({ name: "shop", stream, serializers: bunyan.stdSerializers })),
    winston: withWinston(combine(errors({ stack: true }), timestamp(), json())),
    "winston with colour": withWinston(combine(errors({ stack: true }), colorize(), timestamp(), json())),
  }),
)("the levels, times, messages and errors of %s are understood", async (_, log) => {
  const { stdout, stderr } = await command(["--level", "warning", "--since", "1h"], await outputOf(log));
  expect(stderr).toBe("");
  expect(stdout).toMatch(
    /^[\d:.]{12} WARNING {2}(\[shop\] )?careful {2}order=2.*\n.* ERROR .*\n {4}TypeError: boom\n {6}at /,
  );
  expect(stdout).not.toMatch(/ (msg|v|level|time|timestamp|stack)=/);
});

test("Fastify's requests are grouped and timed", async () => {
  const text = await outputOf(async (stream) => {
    const app = Fastify({ logger: { stream } });
    app.get("/users/:id", async (request) => {
      if (request.params.id === "3") throw new Error("no such user");
      return "ok";
    });
    for (const id of [1, 2, 3]) await app.inject(`/users/${id}?full=1`);
    await app.close();
  });
  const { routes } = JSON.parse((await command(["stats", "--json"], text)).stdout);
  expect(routes).toMatchObject([{ name: "GET /users/:id", count: 3, errors: 1 }]);
  expect((await command(["tree", "--level", "error"], text)).stdout).toMatch(/GET \/users\/3 500 {2}✗.*no such user/s);
});

test("pino-http's requests stay apart when two processes use the same ids", async () => {
  const text = await outputOf((stream) => {
    for (const [pid, statusCode, message] of [
      [1, 200, "request completed"],
      [2, 500, "request errored"],
      [3, null, "request aborted"],
    ]) {
      const logger = pino({ base: { pid } }, stream).child({ req: { id: 1, method: "GET", url: "/a?b" } });
      logger.info({ res: { statusCode }, responseTime: 10 * pid }, message);
    }
  });
  const { routes } = JSON.parse((await command(["stats", "--json"], text)).stdout);
  expect(routes).toMatchObject([{ name: "GET /a", count: 3, errors: 1, aborted: 1, duration_ms: { p50: 20 } }]);
  expect((await command(["tree"], text)).stdout.match(/GET \/a/g)).toHaveLength(3);
});

const [time, seconds, message] = [at(0), Date.parse(at(0)) / 1000, "failed"];

test.each(
  Object.entries({
    "python-json-logger": { asctime: "2026-12-20 10:00:00,000", levelname: "ERROR", name: "pay", message },
    "Python's numbers": { created: seconds, levelno: 40, logger: "pay", message },
    structlog: { event: message, level: "error", timestamp: time, logger: "pay" },
    loguru: { text: "…", record: { level: { name: "ERROR" }, message, name: "pay", time: { timestamp: seconds } } },
    zap: { level: "error", ts: seconds, logger: "pay", msg: message },
    slog: { time, level: "ERROR+2", msg: message, logger: "pay" },
    hclog: { "@level": "error", "@message": message, "@module": "pay", "@timestamp": time },
    Logback: { "@timestamp": time, message, logger_name: "pay", level: "ERROR", level_value: 40_000 },
    Log4j: { instant: { epochSecond: seconds, nanoOfSecond: 0 }, level: "ERROR", loggerName: "pay", message },
    "java.util.logging": { timestamp: time, level: "SEVERE", loggerName: "pay", message },
    Serilog: { "@t": time, "@m": message, "@l": "Error", SourceContext: "pay" },
    ".NET": { Timestamp: time, EventId: 0, LogLevel: "Error", Category: "pay", Message: message },
    Monolog: { message, level: 400, level_name: "ERROR", channel: "pay", datetime: time },
    tracing: { timestamp: time, level: "ERROR", fields: { message }, target: "pay" },
    log4js: { startTime: time, categoryName: "pay", data: [message], level: { level: 40_000, levelStr: "ERROR" } },
    MongoDB: { t: { $date: time }, s: "E", c: "pay", msg: message },
    GELF: { version: "1.1", short_message: message, timestamp: seconds, level: 3, logger: "pay" },
    "nested ECS": { "@timestamp": time, log: { level: "error", logger: "pay" }, message },
  }),
)("the time, level, source and message of %s are read", async (_, record) => {
  const filters = ["--level", "error", "--where", "source=pay", "--where", "message=failed"];
  for (const filter of [0, 2, 4]) {
    const { stdout, stderr } = await command(filters.slice(filter, filter + 2), JSON.stringify(record));
    expect([stdout, stderr]).toEqual([expect.stringMatching(/^10:00:00.000 ERROR {4}\[pay\] failed\s/), ""]);
  }
});

test.each([
  ["exc_info", 'Traceback (most recent call last):\n  File "a.py", line 1\nCardError: declined'],
  ["stack_trace", "CardError: declined\n\tat Pay.charge(Pay.java:1)"],
  ["@x", "CardError: declined\r\n   at Pay.Charge()"],
])("a stack under %s gives the error", async (key, stack) => {
  const { stdout } = await command(["stats"], JSON.stringify({ level: "ERROR", message, [key]: stack }));
  expect(stdout).toContain("1  CardError: declined\n");
});

test("a field that repeats the level's key is a field", async () => {
  const text = await outputOf((stream) => pino({ base: null }, stream).error({ level: "debug" }, "failed"));
  expect((await command(["--level", "error"], text)).stdout).toMatch(/ ERROR {4}failed {2}level=debug\n$/);
});

test("a status is no level, and an empty error is no error", async () => {
  const input = `{"time":"${time}","status":500}\n${line(0, "a", { error: "" })}${line(0, "b", { error: 0 })}`;
  const { stdout } = await command(["stats", "--json"], input);
  expect(JSON.parse(stdout)).toMatchObject({ levels: { info: 3 }, errors: [] });
});

test("records with no readable level are counted and named, also when a filter hides them", async () => {
  const input = `${line(0, "a", { level: "audit" })}${line(1, "b")}{"message":"c"}\n`;
  const stderr = 'logvine: standard input: took 2 records with no readable level (level="audit") as info\n';
  expect(await command(["--level", "error"], input)).toEqual({ status: 0, stdout: "", stderr });
  expect((await command(["stats"], input)).stderr).toBe(
    `${stderr}logvine: standard input: found 1 record with no readable time\n`,
  );
});
