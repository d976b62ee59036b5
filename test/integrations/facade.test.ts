import fc from "fast-check";
import { Logger } from "logvine";
import { pinoFormat } from "logvine/formats";
import { pinoFacade, pinoHandler } from "logvine/interop";
import { pino } from "pino";
import { expect, test } from "vitest";
import { jsonOutput, record } from "../support/record.js";

class Box {
  user = { id: 1, card: "4111" };
}

const serializers = {
  user: ({ id }) => ({ id }),
  err: (error) => ({ type: error.name, message: error.message, stack: "stack" }),
};

const word = fc.stringMatching(/^[a-z]{1,5}$/);
const error = word.map((message) => Object.assign(new TypeError(message), { card: "4111" }));
const some = {
  a: fc.integer(),
  b: word,
  c: fc.constantFrom(null, true, undefined, [1], { d: 1 }),
  user: fc.constant(new Box().user),
};
const fields = fc.record(some, { requiredKeys: [], noNullPrototype: true });
const text = fc.oneof(
  fc.tuple(word),
  fc.constantFrom(["100%"], ["%s left"], ["%d of %d", 1], ["%i%%", 2.5], ["%j", { a: [1] }], ["%o", [1]]),
  fc.tuple(fc.constant("%s took %d ms"), word, fc.nat()),
);
const first = fc.oneof(
  fields,
  error,
  fc.record({ err: error, a: fc.nat() }),
  fc.constantFrom(new Box(), null, undefined),
);
const call = fc.oneof(
  text,
  fc.tuple(first, text).map(([object, rest]) => [object, ...rest]),
  fc.tuple(
    fc.oneof(fields, error, fc.record({ msg: word }), fc.record({ err: error }), fc.record({ err: error, msg: word })),
  ),
);
const method = fc.constantFrom("trace", "debug", "info", "warn", "error", "fatal", "silent");
const level = fc.oneof(method, fc.constantFrom(10, 30, 50));
const step = fc.oneof(
  { weight: 5, arbitrary: fc.tuple(fc.constant("log"), fc.nat(), method, call) },
  fc.tuple(
    fc.constant("child"),
    fc.nat(),
    fields,
    fc.record({ level: method }, { requiredKeys: [], noNullPrototype: true }),
  ),
  fc.tuple(fc.constant("setBindings"), fc.nat(), fields),
  fc.tuple(fc.constant("level"), fc.nat(), level),
);

function play(root, steps) {
  const loggers = [root.child({}, { serializers })];
  const answers: unknown[] = [];
  for (const [action, index, a, b] of steps) {
    const logger = loggers[index % loggers.length];
    if (action === "log") logger[a](...b);
    else if (action === "child") loggers.push(logger.child(a, b));
    else if (action === "setBindings") logger.setBindings(a);
    else logger.level = a;
    answers.push([logger.level, logger.levelVal, logger.isLevelEnabled("info"), logger.bindings()]);
  }
  return answers;
}

const comparable = ({ time: _, ...line }) => line;

test("any program of calls, children, bindings and levels writes what real pino writes", () => {
  // pino writes a key twice where logvine leaves an undefined one out, so bindings here have none.
  const defined = (object) => Object.fromEntries(Object.entries(object).filter(([, value]) => value !== undefined));
  const property = fc.property(fc.array(step, { maxLength: 12 }), (given) => {
    const steps = given.map(([action, index, a, b]) => [action, index, typeof a === "object" ? defined(a) : a, b]);
    const theirs: unknown[] = [];
    const output = jsonOutput({ format: pinoFormat() });
    const expected = play(pino({}, { write: (line) => theirs.push(JSON.parse(line)) }), steps);
    expect(play(pinoFacade(new Logger({ handler: output.handler })), steps)).toEqual(expected);
    expect(output.records.map(comparable)).toEqual(theirs.map(comparable));
  });
  fc.assert(property);
});

test("no call form shows what a serializer or a formatter drops, and one that throws shows nothing", () => {
  const output = record();
  const log = pinoFacade().child({}, { serializers: { ...serializers, broken: () => JSON.parse("{") } });
  const failure = Object.assign(new Error("no"), { card: "4111" });
  log.info("extra", new Box(), failure);
  log.info("%j", { user: new Box().user });
  log.info({ broken: "4111" });
  log.child({ a: "4111" }, { formatters: { bindings: () => ({}), log: ({ b }) => ({ b }) } }).info({ b: 1, c: "4111" });
  expect(output.text).not.toContain("4111");
  expect([output.records.length, output.records[2].broken, output.failures.length]).toEqual([4, "<unreadable>", 1]);
});

test("methods work as callbacks, custom levels get methods, and a change of level is announced", async () => {
  const output = record();
  const log = pinoFacade().child({ a: 1 }, { customLevels: { audit: 45 } });
  const changes: unknown[] = [];
  log.on("level-change", (...args) => changes.push(args));
  await Promise.reject(new Error("no")).catch(log.error);
  log.level = "audit";
  log.audit("kept");
  log.warn("dropped");
  expect(output.records).toMatchObject([
    { a: 1, message: "no" },
    { level: "warning", message: "kept" },
  ]);
  expect([changes, log.levels.labels[45]]).toEqual([[["audit", 45, "info", 30, log]], "audit"]);
  expect(() => log.child({}, { level: "loud" })).toThrow('unknown level "loud"');
});

test("a format text is cut before it is read", () => {
  const output = record({ limits: { string: 40 } });
  pinoFacade().info("%d ".repeat(1000), 1);
  expect(output.last.message).toMatch(/^1 (?:%d ){12}.{0,4}<truncated: 29\d\d more characters>$/);
});

/** The lines of one program under pino, and under the facade by each way to pino's line. */
function linesOf(options, program) {
  const into = (lines) => ({ write: (line) => lines.push(JSON.parse(line)) });
  const [theirs, forwarded, wrapped] = [[], [], []];
  const output = jsonOutput({ format: pinoFormat() });
  const format = pinoFormat();
  program(pino(options, into(theirs)));
  for (const handler of [
    output.handler,
    pinoHandler(pino({ level: "trace" }, into(forwarded))),
    { log: (event) => into(wrapped).write(format(event)) },
  ]) {
    program(pinoFacade(new Logger({ handler }), options));
  }
  return [theirs, output.records, forwarded, wrapped].map((lines) => lines.map(comparable));
}

test("fields named error and source, and a custom level's number, stay where pino writes them", () => {
  const value = fc.constantFrom("no", "", 404, false, null, [1], { code: 1, type: "a" }, { message: "a" });
  const named = fc.record({ error: value, source: word }, { requiredKeys: [], noNullPrototype: true });
  const property = fc.property(named, named, fc.constantFrom("info", "http", "audit"), (bound, given, name) => {
    const options = { customLevels: { http: 25, audit: 35 }, level: "http" };
    const [theirs, ...ours] = linesOf(options, (log) => log.child(bound)[name](given, "a"));
    expect(ours).toEqual([theirs, theirs, theirs]);
  });
  fc.assert(property);
});

test("err and error keep their places beside each other, whichever holds the error", () => {
  const err = new RangeError("no");
  const [theirs, ours, forwarded, wrapped] = linesOf({ serializers: { error: pino.stdSerializers.err } }, (log) => {
    log.error({ err, error: "E" }, "a");
    log.child({ error: "E" }).error(err, "a");
    log.error({ error: err }, "a");
    log.error({ err: "E" }, "a");
  });
  expect([ours, forwarded, wrapped]).toEqual([theirs, theirs, theirs]);
  const output = record({ privacy: { rules: [{ keys: ["error"], as: "private" }] } });
  pinoFacade().error({ err, error: "CANARY" }, "a");
  expect(output.last["fields.error"]).toBe("<private>");
});

test("pinoHandler uses the old logger's custom level, and logged data cannot change a level", () => {
  const lines = [];
  const levels = { customLevels: { finer: 22, http: 25 }, level: "http" };
  const old = pino({ ...levels, formatters: { level: (level) => ({ level }) } }, { write: (line) => lines.push(line) });
  const log = pinoFacade(new Logger({ handler: pinoHandler(old) }), { ...levels, level: "finer" });
  log.finer("dropped");
  log.http("a");
  log.info({ "pino.level": 60 }, "a");
  expect(lines.map((line) => JSON.parse(line))).toMatchObject([{ level: "http" }, { level: "info", "pino.level": 60 }]);
});

test.each([
  { name: "shop", msgPrefix: "[a] ", level: "warn" },
  { enabled: false, redact: undefined, timestamp: true },
  { mixin: (fields, level, log) => ({ a: 0, level_was: level, had: Object.keys(fields), ...log.bindings() }) },
  { mixin: () => ({ a: 0 }), mixinMergeStrategy: (fields, mixed) => ({ ...fields, ...mixed }) },
  { formatters: { bindings: (bindings) => ({ ...bindings, host: bindings.hostname }), log: (all) => ({ all }) } },
  { serializers: { err() {} } },
  { onChild: (child) => child.setBindings({ born: true }) },
  {
    hooks: {
      logMethod(args, method, level) {
        if (level > 30) method.apply(this, [{ ...this.bindings(), count: args.length }, "hooked"]);
      },
    },
  },
])("set %# of options does what it does in pino", (options) => {
  const [theirs, ours] = linesOf(options, (log) => {
    log.info("one");
    log.debug("dropped");
    if (options.serializers) log.error(new Error("its message stays"));
    log.child({ b: 2 }).warn({ a: 1 }, "%d of them", 2);
  });
  expect(ours).toEqual(theirs);
});

test.each([
  ["redact", { redact: ["a"] }],
  ["transport", { transport: { target: "pino-pretty" } }],
  ["messageKey", { messageKey: "message" }],
  ["timestamp", { timestamp: false }],
  ["base", { base: null }],
  ["serializers.msg", { serializers: { msg: String } }],
  ["formatters.level", { formatters: { level: () => ({}) } }],
  ["hooks.streamWrite", { hooks: { streamWrite: String } }],
  ["prettyPrint", { prettyPrint: true }],
  ["mixin", { mixin: 1 }],
])("the option %s is refused by name", (name, options) => {
  expect(() => pinoFacade(undefined, options)).toThrow(`"${name}"`);
});

test("a child that is given an option which it cannot honour says so once, and logs", () => {
  const output = record();
  for (const text of ["a", "b"])
    pinoFacade()
      .child({}, { formatters: { level: () => ({}) } })
      .info(text);
  expect([output.messages, output.failures.map(String)]).toEqual([
    ["a", "b"],
    [expect.stringContaining('"formatters.level"')],
  ]);
});

test("a mixin or a hook that throws is reported, and only the hook costs the record", () => {
  const output = record();
  const fail = () => JSON.parse("{");
  pinoFacade(undefined, { mixin: fail }).info({ a: 1 }, "kept");
  pinoFacade(undefined, { hooks: { logMethod: fail } }).info("dropped");
  expect([output.messages, output.failures.length]).toEqual([["kept"], 2]);
});

test("an error after the message keeps its stack, and empty options of a child lose nothing", () => {
  const output = record();
  for (const options of [null, { redact: undefined }, { serializers: { err: undefined } }]) {
    pinoFacade().child({}, options).error("failed", new RangeError("no"));
  }
  expect(output.records).toMatchObject(
    Array(3).fill({ message: "failed", error: { stack: expect.stringContaining("facade.test.ts") } }),
  );
});

test("it is an event emitter, also behind a Proxy or a prototype", () => {
  const output = record();
  const log = pinoFacade();
  const heard = [];
  const always = (label) => heard.push(label);
  log.on("level-change", always).once("level-change", () => heard.push("once"));
  const proxy = new Proxy(log, {});
  proxy.level = "debug";
  log.level = "trace";
  log.off("level-change", always).level = "warn";
  Object.create(proxy).child({ a: 1 }).warn("a");
  expect([heard, Object.create(log).level, log.eventNames()]).toEqual([["debug", "once", "trace"], "warn", []]);
  expect(output.records).toMatchObject([{ a: 1 }]);
});
