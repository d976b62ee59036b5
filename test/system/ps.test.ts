import { join } from "node:path";
import { expect, test } from "vitest";
import { built } from "../../scripts/released.js";
import { parseLines } from "../support/child.js";
import { machine, soon } from "../support/live.js";

const HANG = "() => new Promise(() => log.debug('waiting\\x1b[2J'))";

test("ps draws the open work of every thread, masked, with its text as text", async () => {
  const { application, command } = machine();
  const app = await application('allowAttach(); configure({ label: "shop" })');
  expect(await command(["ps"]).done).toMatchObject({
    status: 0,
    stdout: "",
    stderr: expect.stringContaining("no open work"),
  });
  const inWorker = `require("logvine/live").allowAttach(); require("logvine").measure("resize", () => new Promise(() => {}));
    setInterval(() => {}, 1000);`;
  await app.run(`withLogger({ "request.id": "r1", token: "x" }, () =>
      void withTailSampling({}, () => measure("export", () => measure("query", ${HANG}))));
    void new (require("node:worker_threads").Worker)(${JSON.stringify(inWorker)}, { eval: true })`);
  await soon(async () => expect((await command(["ps"]).done).stdout).toContain("resize"));
  const { stdout } = await command(["ps", app.pid]).done;
  expect(stdout.replace(/ +[\d.]+ m?s/g, " AGE").split("\n")).toEqual([
    "request        age  work      last message",
    "r1 AGE  export    export started",
    " AGE  └─ query  waiting\\u001b[2J",
    " AGE  resize    resize started",
    "",
  ]);
  expect(JSON.parse((await command(["ps", "--json"]).done).stdout)).toMatchObject({
    pid: Number(app.pid),
    name: "shop",
    omitted: 0,
    work: [{ name: "export", fields: { token: "<secret>" }, children: [{ name: "query" }] }, { name: "resize" }],
  });
});

test("its answer is bounded, and says what it left out", async () => {
  const { application, command } = machine();
  const app = await application('allowAttach(); configure({ level: "off" })');
  await app.run(
    'globalThis.kept = Array.from({ length: 1500 }, () => beginInterval("job", { text: "x".repeat(9000) })); 0',
  );
  const { stdout, stderr } = await command(["ps", "--json"]).done;
  expect([JSON.parse(stdout).work.length, stdout.length < 3e6]).toEqual([1000, true]);
  expect(stderr).toContain("500 younger pieces of work left out");
});

test("a process that is too old to know the request is named as such", async () => {
  const { application, command } = machine();
  const live = join(built("67f8acb"), "dist/cjs/integrations/live/index.js");
  const app = await application(`require(${JSON.stringify(live)}).allowAttach()`);
  expect(await command(["ps", app.pid]).done).toMatchObject({ status: 2, stderr: expect.stringContaining("too old") });
});

test("a viewer sees how the open work ends", async () => {
  const { application, attach } = machine();
  const app = await application();
  const viewer = await attach("--json");
  await app.run("void measure('export', () => new Promise(() => {}))");
  await app.finish();
  expect(parseLines((await viewer.done).stdout).at(-1)).toMatchObject({ aborted_by: "exit" });
});
