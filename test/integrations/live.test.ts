/* The application's side of attaching, spoken to over its socket. test/system/live.test.ts has the command. */
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import {
  configure,
  filterHandler,
  Logger,
  measure,
  memoryHandler,
  multiplex,
  noopHandler,
  privacy,
  withLogger,
  withTailSampling,
} from "logvine";
import { pinoFacade } from "logvine/interop";
import { allowAttach } from "logvine/live";
import { beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { state } from "../../src/core/state.js";
import { parseLines } from "../support/child.js";
import { scratchFolder } from "../support/scratch.js";

const log = Logger.for("app");
const WATCH = { version: 1, ask: "watch", level: "trace", sources: [], others: true, viewer: process.pid };
const soon = (check: () => unknown) => vi.waitFor(check, { timeout: 20_000, interval: 2 });
const messages = (handler) => handler.events.map(({ message }) => message);

let folder: string;
let revoke: () => void;
let own: ReturnType<typeof memoryHandler>;

beforeEach(() => {
  folder = join(scratchFolder(), "sockets");
  own = memoryHandler();
  configure({ handler: own, label: "shop" });
  revoke = allowAttach({ folder });
  onTestFinished(revoke);
});

function open(text: string) {
  const socket = connect(join(folder, `${process.pid}.sock`));
  let received = "";
  socket.setEncoding("utf8").on("data", (chunk) => {
    received += chunk;
  });
  socket.on("error", () => {}).write(text);
  onTestFinished(() => void socket.destroy());
  const closed = new Promise((resolve) => socket.on("close", resolve));
  return { socket, closed, lines: () => parseLines(received) };
}

async function answerTo(request: string | object) {
  const { closed, lines } = open(typeof request === "string" ? request : `${JSON.stringify(request)}\n`);
  await closed;
  return lines()[0];
}

const changeLevel = (rules: string, milliseconds = 60_000) =>
  answerTo({ version: 1, ask: "level", rules, milliseconds });

async function attach(changes = {}) {
  const viewer = open(`${JSON.stringify({ ...WATCH, ...changes })}\n`);
  await soon(() => expect(viewer.lines()).toEqual([["ok", "shop"]]));
  /** Ends the permission, so that nothing more can come. */
  async function all() {
    revoke();
    await viewer.closed;
    return viewer.lines().slice(1);
  }
  return { ...viewer, all, messages: async () => (await all()).map(({ message }) => message) };
}

describe("a viewer", () => {
  test("gets the extra records alone, masked by the application's policy", async () => {
    configure({ privacy: { rules: [{ keys: ["iban"], as: "private" }] } });
    const viewer = await attach({ level: "debug" });
    withLogger({ order: 7, iban: "DE89" }, () => {
      log.trace("too low");
      log.debug("extra", { password: "hunter2", name: privacy.private("x"), url: "postgres://app:hunter3@db/shop" });
      log.info("usual");
    });
    const scope = { label: "shop", order: 7, iban: "<private>" };
    expect(await viewer.all()).toMatchObject([
      { ...scope, level: "debug", password: "<secret>", name: "<private>", url: "postgres://app:<secret>@db/shop" },
      { ...scope, message: "usual" },
    ]);
    expect(messages(own)).toEqual(["usual"]);
  });

  const WORK: Record<string, (second: ReturnType<typeof memoryHandler>) => void> = {
    "tail sampling that succeeds": () => withTailSampling({}, () => [log.debug("a"), log.info("b")]),
    "tail sampling that fails": () =>
      withTailSampling({ level: "debug", maxRecords: 1 }, () => [
        log.debug("dropped"),
        log.debug("held"),
        log.trace("a"),
        log.error("b"),
      ]),
    "a tail sampling predicate": () =>
      withTailSampling({ level: "debug", when: ({ level }) => level === "trace" }, () => [
        log.debug("held"),
        log.trace("a"),
        log.info("b"),
      ]),
    "a filter handler": (second) => {
      const logger = log.withHandler(
        multiplex(own, filterHandler(second, { level: "info", when: ({ message }) => message !== "b" })),
      );
      logger.debug("a");
      logger.info("b");
      logger.info("c");
    },
    "a handler's level": (second) => {
      const logger = log.withHandler({ level: "error", log: (event) => second.log(event) });
      logger.info("a");
      logger.error("b");
    },
    "a scoped handler and level": (second) =>
      withLogger(Logger.current.withHandler(second).withLevel("warning"), () => {
        Logger.for("db").info("a");
        Logger.for("db").warning("b");
      }),
    "an interval": () => measure("work", () => log.info("b"), { level: "debug" }),
    "the pino facade, whose level a library copies": () => {
      const facade = pinoFacade();
      const child = facade.child({ n: 1 }, { level: facade.level });
      child.debug("a");
      child.info("b %d", 1);
    },
  };

  test.each(Object.keys(WORK))("changes nothing in the application's output under %s", async (name) => {
    function output() {
      const second = memoryHandler();
      const before = own.events.length;
      WORK[name](second);
      const events = [own.events.slice(before), second.events];
      return events.map((each) => each.map(({ level, message, metadata }) => [level, message, Object.keys(metadata)]));
    }
    const alone = output();
    const viewer = await attach();
    expect(output()).toEqual(alone);
    const seen = await viewer.messages();
    expect(alone.flat()).not.toEqual([]);
    expect(seen).toContain(name === "an interval" ? "work started" : "a");
    expect(seen).toEqual([...new Set(seen)]);
  });

  test("does not make the process read its environment again", async () => {
    log.info("first");
    vi.stubEnv("LOG_LEVEL", "error");
    const viewer = await attach();
    log.info("second");
    await viewer.all();
    log.info("third");
    expect(messages(own)).toEqual(["first", "second", "third"]);
  });

  test("follows a configure() that comes later", async () => {
    const viewer = await attach();
    configure({ level: "error", privacy: { rules: [{ keys: ["n"], as: "private" }] } });
    log.info("a", { n: 1 });
    log.trace("b");
    expect(await viewer.all()).toMatchObject([{ n: "<private>" }, { message: "b" }]);
    expect(messages(own)).toEqual([]);
  });

  test("gets nothing from what is off, even by name, and none of its lazy values run", async () => {
    configure({ level: "info,cards=off" });
    const viewer = await attach({ sources: ["cards"] });
    const lazy = vi.fn(() => "never");
    for (const logger of [Logger.for("cards.vault"), log.withLevel("off"), log.withHandler(noopHandler)]) {
      logger.critical(lazy);
    }
    log.trace("seen");
    expect([await viewer.messages(), lazy.mock.calls]).toEqual([["seen"], []]);
  });

  test("lifts a library's exposure cap only by naming it, and each viewer gets its own choice", async () => {
    const viewers = [
      await attach(),
      await attach({ level: "debug", sources: ["acme"], others: false }),
      await attach({ level: "info", sources: ["shop"], others: false }),
    ];
    const library = Logger.for("acme.http", { exposure: "warning" });
    library.trace("a");
    library.debug("b");
    log.debug("c");
    log.info("d");
    expect(await Promise.all(viewers.map((viewer) => viewer.messages()))).toEqual([["c", "d"], ["b"], ["d"]]);
  });

  test("names sources as text, never as expressions", async () => {
    const viewer = await attach({ sources: ["d.*", "(a+)+$"], others: false });
    for (const source of ["db", `${"a".repeat(64)}!`, "(a+)+$"]) Logger.for(source).debug(source);
    expect(await viewer.messages()).toEqual(["(a+)+$"]);
  });

  test("is the last to leave, and a dropped call costs one comparison again", async () => {
    vi.spyOn(state, "lowestChosen", "get").mockReturnValue(7);
    log.info("resolves the level");
    const { floor } = state;
    const [first, second] = [await attach(), await attach({ level: "debug" })];
    expect([log.isEnabled("trace"), state.floor]).toEqual([true, 0]);
    first.socket.destroy();
    await soon(() => expect([log.isEnabled("trace"), log.isEnabled("debug")]).toEqual([false, true]));
    second.socket.destroy();
    await soon(() => expect([state.overlay, state.floor]).toEqual([undefined, floor]));
    expect(floor).toBeGreaterThan(1);
  });

  test("that falls behind is told how many records it missed, in their place", async () => {
    const viewer = await attach();
    const pad = "x".repeat(4000);
    for (let n = 0; n < 1500; n++) log.debug("burst", { n, pad });
    await soon(() => expect(viewer.socket.bytesRead).toBeGreaterThan(4_000_000));
    await soon(() => expect(viewer.lines().at(-1)[0]).toBe("dropped"));
    log.debug("after");
    const lines = await viewer.all();
    const kept = lines.length - 2;
    expect(lines.map((line) => line.n ?? line.message ?? line)).toEqual([
      ...Array(kept).keys(),
      ["dropped", 1500 - kept],
      "after",
    ]);
  });
});

describe("a change of level", () => {
  test("overrides LOG_LEVEL for its time, and is logged whatever the level", async () => {
    vi.stubEnv("LOG_LEVEL", "error,db=error");
    configure({});
    const write = (when: string) => [log.warning(`warning ${when}`), Logger.for("db").debug(`debug ${when}`)];
    write("before");
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout", "Date"], now: 0 });
    expect(await changeLevel("warning,db=debug")).toEqual(["ok", "shop"]);
    vi.advanceTimersByTime(59_999);
    write("during");
    vi.advanceTimersByTime(1);
    write("after");
    expect(messages(own)).toEqual(["log level changed", "warning during", "debug during", "log level restored"]);
    expect(own.events[0].metadata).toEqual({ rules: "warning,db=debug", until: "1970-01-01T00:01:00.000Z" });
  });

  test("leaves a logger's own level, a cap and a source that is off, until it names the source", async () => {
    configure({ level: "info,cards=off" });
    const loggers = {
      plain: Logger.for("db"),
      own: log.withLevel("error"),
      capped: Logger.for("acme", { exposure: "warning" }),
      off: Logger.for("cards"),
      discarding: log.withHandler(noopHandler),
    };
    const enabled = () => Object.keys(loggers).filter((name) => loggers[name].isEnabled("debug"));
    await changeLevel("debug");
    expect(enabled()).toEqual(["plain"]);
    await changeLevel("acme=debug,cards=debug");
    expect(enabled()).toEqual(["capped", "off"]);
    await answerTo({ version: 1, ask: "reset" });
    expect(enabled()).toEqual([]);
  });

  test("ends with the permission", async () => {
    await changeLevel("trace");
    revoke();
    expect([log.isEnabled("debug"), messages(own).at(-1)]).toEqual([false, "log level restored"]);
  });
});

describe("the socket", () => {
  test.each([
    ["text", "GET / HTTP/1.1\r\n\r\n", /is a JSON object/],
    ["an array", "[1]\n", /is a JSON object/],
    ["no version", { ask: "describe" }, /speaks version 1/],
    ["a later version", { ...WATCH, version: 2 }, /speaks version 1/],
    ["an unknown request", { version: 1, ask: "constructor" }, /unknown request/],
    ["a pattern", { ...WATCH, grep: "(a+)+$" }, /"grep"/],
    ["a policy", { ...WATCH, privacy: { detect: false } }, /"privacy"/],
    ["a missing member", { version: 1, ask: "watch" }, /"level"/],
    ["a path for a process id", { ...WATCH, viewer: "../1" }, /"viewer"/],
    ["an unknown level", { version: 1, ask: "level", rules: "loud", milliseconds: 1 }, /unknown level "loud"/],
    ["a change with no end", { version: 1, ask: "level", rules: "debug", milliseconds: 1e12 }, /24 hours/],
    ["an oversized request", { ...WATCH, sources: ["a".repeat(4096)] }, /4096 bytes/],
    ["a line with no end", "a".repeat(10_000), /4096 bytes/],
  ])("refuses %s, and goes on", async (_, request, reason) => {
    expect(await answerTo(request)).toEqual(["refused", expect.stringMatching(reason)]);
    expect([state.overlay, own.events]).toEqual([undefined, []]);
    expect(await answerTo({ version: 1, ask: "describe" })).toEqual(["ok", "shop"]);
  });

  test("takes a request in pieces, and hangs up on a viewer that says more", async () => {
    const line = JSON.stringify(WATCH);
    const { socket, closed, lines } = open(line.slice(0, 9));
    await once(socket, "connect");
    await answerTo({ version: 1, ask: "describe" });
    socket.write(`${line.slice(9)}\n`);
    await soon(() => expect(lines()).toEqual([["ok", "shop"]]));
    socket.write(`${line}\n`);
    await closed;
    await soon(() => expect(state.overlay).toBeUndefined());
  });

  test("hangs up on a connection that asks nothing", async () => {
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
    const { socket, closed } = open("");
    await answerTo({ version: 1, ask: "describe" });
    vi.advanceTimersByTime(10_000);
    await closed;
    expect(socket.bytesRead).toBe(0);
  });

  test("takes eight viewers", async () => {
    for (let count = 0; count < 8; count++) await attach();
    expect(await answerTo(WATCH)).toEqual(["refused", "it has 8 viewers already"]);
  });

  test("stays until each permission is taken back, in the first one's folder", () => {
    const onError = vi.fn();
    configure({ onError });
    const second = allowAttach({ folder: join(folder, "other") });
    expect(onError.mock.calls[0][0].message).toContain(`stays in ${folder}`);
    revoke();
    revoke();
    expect(readdirSync(folder)).toEqual([`${process.pid}.sock`]);
    second();
    expect(readdirSync(folder)).toEqual([]);
  });
});
