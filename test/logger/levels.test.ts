import { configure, Logger, multiplex, noopHandler, withLogger } from "logvine";
import { memoryHandler } from "logvine/testing";
import { expect, test, vi } from "vitest";
import { record } from "../support/record.js";

const LEVELS = ["trace", "debug", "info", "notice", "warning", "error", "critical"] as const;

/** The lowest level at which the logger really writes. */
function lowest(log: Logger) {
  const memory = memoryHandler();
  const observed = log.withHandler(memory);
  for (const level of LEVELS) observed[level]("test");
  expect(memory.events.map((event) => event.level)).toEqual(LEVELS.filter((level) => observed.isEnabled(level)));
  return memory.events[0]?.level ?? "off";
}

const levelsOf = (...sources: string[]) => sources.map((source) => lowest(Logger.for(source)));

function withEnvironment(variables: Record<string, string>, options = {}) {
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
  return record(options);
}

test("the default level is info, and configure changes it at run time", () => {
  expect(lowest(Logger.current)).toBe("info");
  for (const level of [...LEVELS, "off"]) {
    configure({ level });
    expect(lowest(Logger.current)).toBe(level);
  }
});

test("warn and log write under the level's own name", () => {
  const output = record();
  Logger.current.warn("a");
  Logger.current.log("notice", "b");
  Logger.current.log("loud" as never, "c");
  expect(output.records.map((one) => one.level)).toEqual(["warning", "notice", "info"]);
  expect(output.failures[0]?.message).toContain('unknown level "loud"');
});

test("the longest dotted prefix of a source wins", () => {
  configure({ level: "warning, db.pool=trace, db=debug" });
  expect(levelsOf("db", "db.query", "db.pool.idle", "dbx")).toEqual(["debug", "debug", "trace", "warning"]);
});

test("a scope's level beats a source rule and the environment", () => {
  withEnvironment({ LOG_LEVEL: "db=trace" }, { level: "web=off" });
  withLogger(Logger.current.withLevel("notice"), () => expect(levelsOf("db", "web")).toEqual(["notice", "notice"]));
});

test("the environment beats configure, for the sources that it covers", () => {
  withEnvironment({ LOG_LEVEL: "db=trace" }, { level: "error,web=notice" });
  expect(levelsOf("db", "web", "other")).toEqual(["trace", "notice", "error"]);
  withEnvironment({ LOG_LEVEL: "debug" });
  expect(levelsOf("db", "web", "other")).toEqual(["debug", "debug", "debug"]);
});

test("a tag beats a prefix, which beats LOG_ALL", () => {
  withEnvironment({ LOG_ALL: "error", LOG_PREFIX_db: "notice", LOG_TAG_DB_POOL: "trace" });
  expect(levelsOf("db.pool", "db.query", "web")).toEqual(["trace", "notice", "error"]);
});

test.each([
  [" WARN ", "warning"],
  ["Fatal", "critical"],
  ["verbose", "trace"],
  ["trace3", "trace"],
  ["http", "debug"],
  [" Silly", "trace"],
  ["silent", "off"],
])("the level name %j means %s", (name, level) => {
  withEnvironment({ LOG_LEVEL: name });
  expect(lowest(Logger.current)).toBe(level);
});

test("an unknown level in the environment is reported once and ignored", () => {
  const output = withEnvironment({ LOG_LEVEL: "inf,db=debug" });
  expect(levelsOf("db", "web")).toEqual(["debug", "info"]);
  configure({ label: "again" });
  Logger.current.info("test");
  expect(output.failures.map((error) => error.message)).toEqual([
    'logvine: unknown level "inf" in LOG_LEVEL; use trace, debug, info, notice, warning, error, critical or off',
  ]);
});

test("a library's exposure caps a global level until the application names the source", () => {
  const log = Logger.for("lib.http", { exposure: "warning" });
  const under = (level: string) => {
    configure({ level });
    return lowest(log);
  };
  expect(["trace", "error", "trace,lib=debug"].map(under)).toEqual(["warning", "error", "debug"]);
  withEnvironment({ LOG_ALL: "trace" }, { level: "info" });
  expect(lowest(log)).toBe("warning");
  withEnvironment({ LOG_TAG_lib_http: "trace" });
  expect(lowest(log)).toBe("trace");
});

test("lazy values and providers run only for a record that is kept", () => {
  const spy = vi.fn(() => "lazy");
  const provider = () => ({ provided: spy() });
  const quiet = [noopHandler, memoryHandler({ level: "error" }), multiplex(memoryHandler({ level: "error" }))];
  const output = record({ providers: [provider] });
  Logger.current.debug(spy, provider);
  for (const handler of quiet) Logger.current.withHandler(handler).info(spy, provider);
  expect(spy).not.toHaveBeenCalled();
  Logger.current.info(spy, () => ({ given: spy() }));
  expect(output.last).toMatchObject({ message: "lazy", provided: "lazy", given: "lazy" });
});

test("a handler's level cannot widen the logger's", () => {
  const memory = memoryHandler({ level: "trace" });
  Logger.current.withHandler(memory).debug("test");
  expect(memory.events).toEqual([]);
});
