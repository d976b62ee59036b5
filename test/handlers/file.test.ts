import * as fs from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { gunzipSync } from "node:zlib";
import { Logger, prettyFormat } from "logvine";
import { fileHandler } from "logvine/file";
import { expect, test, vi } from "vitest";
import { place } from "../support/log-folder.js";
import { scratchFolder } from "../support/scratch.js";

async function logAll(options, ...messages: string[]) {
  const handler = fileHandler(options);
  for (const message of messages) new Logger({ handler }).info(message);
  await handler.close();
}

const archive = (time: number, ending = ".log") => `app.${new Date(time).toISOString().replaceAll(":", "-")}${ending}`;
test("each state that a crash can leave a rotation in is finished at the next start", async () => {
  const { folder, path, names, messages } = place();
  await logAll({ path, rotate: { maxBytes: 1, gzip: true } }, "a", "b", "c");
  const [first, second] = names();
  const plain = (name: string) =>
    fs.writeFileSync(join(folder, name.slice(0, -3)), gunzipSync(fs.readFileSync(join(folder, name))));
  plain(first);
  plain(second);
  fs.renameSync(join(folder, second), join(folder, `${second}.0123abcd.tmp`));
  fs.mkdirSync(join(folder, ".app.log.lock"));
  fs.utimesSync(join(folder, ".app.log.lock"), 0, 0);
  await logAll({ path, rotate: { maxBytes: 1, gzip: true } }, "d");
  expect([messages(), names().length]).toEqual([[["a"], ["b"], ["c"], ["d"]], 4]);
});

test("a new day starts a new file, also after a restart", async () => {
  const { path, messages } = place();
  const rotate = { daily: true };
  await logAll({ path, rotate }, "long ago");
  fs.utimesSync(path, 0, 0);
  vi.useFakeTimers({ toFake: ["Date"], now: new Date("2030-01-01T23:59:59Z") });
  const log = new Logger({ handler: fileHandler({ path, rotate }) });
  for (const message of ["a", "b", "c"]) {
    log.info(message);
    vi.setSystemTime(Date.now() + 600);
  }
  expect(messages()).toEqual([["long ago"], ["a", "b"], ["c"]]);
});

/** Logs each time as a message at that time, in a time zone. Returns each archive's stamp and messages. */
async function logAtTimes(zone: string, rotate: object, times: string[]) {
  const { path, logs, messages } = place();
  vi.stubEnv("TZ", zone);
  vi.useFakeTimers({ toFake: ["Date"], now: new Date(times[0]) });
  const handler = fileHandler({ path, rotate });
  for (const time of times) {
    vi.setSystemTime(new Date(time));
    new Logger({ handler }).info(time);
  }
  await handler.close();
  return logs()
    .slice(0, -1)
    .map((name, index) => ({ stamp: name.slice(4, -4), held: messages()[index] }));
}

test("a daily archive is named for the day that it holds, however late it is rotated", async () => {
  const times = ["2030-01-01T08:00Z", "2030-01-02T00:00Z", "2030-01-09T12:00Z"];
  expect(await logAtTimes("Asia/Tokyo", { daily: true }, times)).toEqual([
    { stamp: "2030-01-01T23-59-59.000Z", held: [times[0]] },
    { stamp: "2030-01-02T23-59-59.000Z", held: [times[1]] },
  ]);
});

test("what an earlier run left is named for its own day", async () => {
  const { path, names } = place();
  await logAll({ path }, "a");
  fs.utimesSync(path, new Date("2020-05-06T07:00Z"), new Date("2020-05-06T07:00Z"));
  await logAll({ path, rotate: { daily: true, onStart: true } });
  expect(names()).toEqual(["app.2020-05-06T23-59-59.000Z.log", "app.log"]);
});

// Santiago skips a midnight, Havana has one twice, and Lord Howe moves by half an hour.
test.each([
  ["America/Los_Angeles", "2030-03-09"],
  ["Europe/Berlin", "2030-10-26"],
  ["America/Santiago", "2030-09-07"],
  ["America/Santiago", "2030-04-05"],
  ["America/Havana", "2030-11-02"],
  ["Australia/Lord_Howe", "2030-10-04"],
  ["Pacific/Kiritimati", "2030-12-30"],
])("local days in %s from %s are kept apart, and named in order by their dates", async (timeZone, first) => {
  const calendar = new Intl.DateTimeFormat("sv", { timeZone });
  const dateOf = (time: string) => calendar.format(new Date(time));
  const times = Array.from({ length: 192 }, (_, step) => new Date(Date.parse(first) + step * 1_800_000).toISOString());
  for (const more of [{}, { maxBytes: 500 }]) {
    const archives = await logAtTimes(timeZone, { daily: "local", ...more }, times);
    const held = archives.flatMap((one) => one.held);
    expect(held).toEqual(times.slice(0, Math.max(held.length, 140)));
    for (const { stamp, held } of archives) {
      const instant = stamp.replace(/-(\d\d)-(\d\d\.)/, ":$1:$2");
      expect([...new Set([instant, ...held].map(dateOf))]).toEqual([stamp.slice(0, 10)]);
    }
    if (!("maxBytes" in more)) expect(archives).toHaveLength(new Set(held.map(dateOf)).size);
  }
});

test("a local day's archive is not aged by a name that lies before its evening", async () => {
  const times = ["2030-01-01T23:50-08:00", "2030-01-02T00:10-08:00"];
  const rotate = { daily: "local", maxAgeMs: 3_600_000 };
  expect(await logAtTimes("America/Los_Angeles", rotate, times)).toMatchObject([{ held: [times[0]] }]);
});

test("onStart gives each run a file, and archives no empty one", async () => {
  const { path, messages } = place();
  for (const run of [["a"], [], ["b", "c"]]) await logAll({ path, rotate: { onStart: true } }, ...run);
  expect(messages()).toEqual([["a"], ["b", "c"]]);
});

test.each([{ maxFiles: 2 }, { maxAgeMs: 90_000 }, { maxTotalBytes: 250 }])(
  "%j prunes old archives and touches nothing else",
  async (limit) => {
    const { folder, path, names } = place();
    const now = Date.now();
    const old = [archive(now - 180_000), archive(now - 120_000, ".log.gz")];
    const kept = [archive(now - 60_000, ".log.gz"), archive(now - 1000)];
    const foreign = [
      "app.1.log",
      archive(0, ".log.bak"),
      archive(0, ".txt"),
      `my${archive(0)}`,
      "app.2020-13-45T00-00-00.000Z.log",
    ];
    for (const name of [...old, ...kept, ...foreign]) fs.writeFileSync(join(folder, name), "x".repeat(100));
    await logAll({ path, rotate: { daily: true, ...limit } });
    expect(names()).toEqual([...kept, ...foreign, "app.log"].sort());
  },
);

test("a record with a stack is never split between files", async () => {
  const { path, logs, read } = place();
  const handler = fileHandler({ path, format: prettyFormat(), buffered: true, rotate: { maxBytes: 500 } });
  for (let count = 0; count < 10; count++) new Logger({ handler }).info("failed", new Error("no"));
  await handler.close();
  expect(logs().length).toBeGreaterThan(1);
  for (const name of logs()) expect(read(name)).toMatch(/^\d/);
});

test("after a torn last line the next record starts on a line of its own", async () => {
  const { path, read } = place();
  fs.writeFileSync(path, '{"torn');
  await logAll({ path }, "a");
  await logAll({ path }, "b");
  expect(read("app.log")).toMatch(/^{"torn\n{.*"a"}\n{.*"b"}\n$/);
});

test("a file that is moved, or deleted with its folder, is made again; reopen needs no wait", async () => {
  const { folder, path, messages } = place();
  const handler = fileHandler({ path });
  const log = new Logger({ handler });
  log.info("deleted");
  fs.rmSync(folder, { recursive: true });
  await sleep(10);
  log.info("a");
  fs.renameSync(path, join(folder, "app.1.log"));
  await sleep(10);
  log.info("b");
  fs.renameSync(path, join(folder, "app.2.log"));
  handler.reopen();
  log.info("c");
  expect(messages()).toEqual([["a"], ["b"], ["c"]]);
});

test("while another process holds the lock, lines go on into the old file", async () => {
  const { folder, path, messages } = place();
  fs.mkdirSync(join(folder, ".app.log.lock"));
  await logAll({ path, rotate: { maxBytes: 1 } }, "a", "b");
  expect(messages()).toEqual([["a", "b"]]);
});

test("behind a symbolic link, the target is rotated and the link stays", async () => {
  const { path, messages } = place();
  const link = join(scratchFolder(), "link.log");
  fs.symlinkSync(path, link);
  await logAll({ path: link, rotate: { maxBytes: 1 } }, "a", "b");
  expect([messages(), fs.realpathSync(link)]).toEqual([[["a"], ["b"]], fs.realpathSync(path)]);
});

test("rotation options that cannot work are refused", () => {
  expect(() => fileHandler({ path: place().path, rotate: { gzip: true } })).toThrow('"rotate" never rotates');
  expect(() => fileHandler({ path: place().path, rotate: { daily: "utc" } })).toThrow('true, false or "local"');
  expect(() => fileHandler({ path: place().path, rotate: { maxBytes: "10m" } })).toThrow(
    '"maxBytes" in rotate must be an integer',
  );
});
