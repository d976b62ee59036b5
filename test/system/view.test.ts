import { appendFileSync, renameSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { connect } from "node:net";
import { join } from "node:path";
import type { Browser } from "playwright-core";
import { afterAll, beforeAll, expect, test } from "vitest";
import { folderWith, line, many, startCommand } from "../cli/support.js";
import { launchChromium, openPage } from "../support/browser.js";
import { machine, soon } from "../support/live.js";

let browser: Browser;

beforeAll(async () => {
  browser = await launchChromium();
});
afterAll(() => browser?.close());

async function served(running = startCommand(["view"])) {
  await soon(() => expect(running.output.stdout).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/[\w-]{32}\/\n$/));
  return { ...running, url: running.output.stdout.trim() };
}

const numbered = (from: number, count: number, fields = {}) =>
  many(count, (index) => line(from + index, `m${from + index}`, fields));

function statusOf(url: string, options = {}) {
  return new Promise((resolve, reject) => {
    request(url, options, (response) => resolve(response.resume().statusCode))
      .on("error", reject)
      .end();
  });
}

test("files are followed as they grow and rotate, under the command's filters", async () => {
  const cwd = folderWith({ "app.log": line(0, "first") + line(1, "hidden", { level: "debug" }) });
  const { url } = await served(startCommand(["view", "app.log", "--level", "info"], { cwd }));
  const { page, text } = await openPage(browser, url);
  await text("#count").toBe("1 record");
  appendFileSync(join(cwd, "app.log"), line(2, "second"));
  renameSync(join(cwd, "app.log"), join(cwd, "app.log.1"));
  writeFileSync(join(cwd, "app.log"), line(3, "third"));
  await text("#rows").toMatch(/first.*second.*third$/);
  await text("#status").toBe("Live");
  expect(await page.title()).toBe("app.log · logvine view");
});

test("a pipe is followed at its end, and a pause holds the page still and loses nothing", async () => {
  const { url, child } = await served();
  const { page, text } = await openPage(browser, url);
  await text("#empty").toBe("No record has come yet.");
  child.stdin.write(numbered(0, 200));
  await text("#rows").toMatch(/m199$/);
  await page.click("#pause");
  await text("#status").toBe("Paused");
  child.stdin.write(numbered(200, 200));
  await (await openPage(browser, url)).text("#count").toBe("400 records");
  await page.waitForTimeout(600);
  await text("#count").toBe("200 records");
  await page.keyboard.press("Escape");
  await page.keyboard.press("Home");
  await page.getByText("Follow").click();
  await text("#rows").toMatch(/m399$/);
  child.stdin.end("Segmentation fault\n");
  await text("#status").toBe("The input has ended");
  await text("#rows").toMatch(/m399textSegmentation fault$/);
});

test("a reader who scrolls up stays there, and the slowest and the summary keep up", async () => {
  const { url, child } = await served();
  child.stdin.write(numbered(0, 200, { duration_ms: 5 }));
  const { page, text } = await openPage(browser, url);
  await text("#rows").toContain("m199");
  await page.evaluate("document.getElementById('table').scrollTop = 240");
  child.stdin.write(numbered(200, 200));
  await text("#count").toBe("400 records");
  expect(await page.evaluate("document.getElementById('table').scrollTop")).toBe(240);
  await page.getByText("Slowest first").click();
  child.stdin.write(line(400, "slow", { duration_ms: 900 }));
  await text("#row-0").toContain("900 msslow");
  expect(await page.evaluate("document.getElementById('table').scrollTop")).toBe(0);
  await page.getByText("Summary").click();
  child.stdin.write(line(401, "broken", { level: "error" }));
  await text("#tables").toContain("commonest errorscountbroken1");
});

test("an attached process is shown until it ends, with its text as text", async () => {
  const { application, command } = machine();
  const app = await application('allowAttach(); configure({ label: "<i>shop" })');
  const { url } = await served(command(["view", "--attach", app.pid, "--level", "debug"]));
  const { page, text } = await openPage(browser, url);
  await app.run('log.trace("low"); log.debug("<img src=x>", { password: "hunter2" })');
  await text("#rows").toMatch(/^[\d:.]+debugapp<img src=x>password=<secret>$/);
  await text("#title").toBe(`<i>shop (${app.pid})`);
  await app.run('for (let n = 0; n < 9; n++) log.debug("burst"); 0');
  expect((await app.finish()).stdout).toBe("");
  await text("#status").toBe("The input has ended");
  await text("#count").toBe("10 records");
  expect(await page.locator("img, i").count()).toBe(0);
});

test("an attached process's open work is a tab, which follows it", async () => {
  const { application, command } = machine();
  const app = await application();
  const { page, text } = await openPage(browser, (await served(command(["view", "--attach", app.pid]))).url);
  await page.click("text=Open work");
  await text("#work").toBe("No work is open.");
  await app.run(`withLogger({ "request.id": "r1" }, () =>
    void measure("<i>export", () => measure("query", () => new Promise(() => log.info("waiting")))))`);
  await text("#work tbody").toMatch(/^<i>export<i>export started.*r1└─ querywaiting[\d.]+ m?s$/);
  await page.click("#work button");
  await text("#count").toBe("3 of 3 records");
});

test("the page says how many records the process dropped", async () => {
  const { application, command } = machine();
  const app = await application();
  const { url, child } = await served(command(["view", "--attach", app.pid]));
  child.kill("SIGSTOP");
  await app
    .run('for (let n = 0; n < 2000; n++) log.debug("burst", { pad: "x".repeat(4000) })')
    .finally(() => child.kill("SIGCONT"));
  const { page, text } = await openPage(browser, url);
  await text("#notices").toMatch(/The process dropped \d+ records/);
  const dropped = Number(/\d+/.exec(await page.textContent("#notices")));
  await text("#count").toBe(`${(2000 - dropped).toLocaleString("en-US")} records`);
});

test("Ctrl-C stops the server, and the page keeps what it has", async () => {
  const { url, child, done } = await served();
  child.stdin.write(line(0, "kept"));
  const { text, problems } = await openPage(browser, url);
  await text("#rows").toContain("kept");
  child.kill("SIGINT");
  expect((await done).signal).toBe("SIGINT");
  await text("#status").toBe("The server has stopped");
  await text("#rows").toContain("kept");
  expect(problems.splice(0)).toEqual([expect.stringContaining("net::ERR_")]);
});

test.each([
  ["many lines", 100_000, {}, 99_000, 100_000],
  ["long lines", 1000, { pad: "x".repeat(65_000) }, 1000, 1032],
])(
  "the server and the page keep only the newest of %s",
  async (_, batch, fields, least, most) => {
    const { url, child } = await served(
      startCommand(["view"], { nodeOptions: ["--max-old-space-size=48"], timeout: 0 }),
    );
    const { page, text } = await openPage(browser, url);
    const held = async (from) => Number((await from.textContent("#count")).replace(/\D/g, ""));
    for (let round = 1; round <= 3; round++) {
      child.stdin.write(numbered((round - 1) * batch, batch, fields));
      await text("#rows").toContain(`m${round * batch - 1}`);
    }
    const late = await openPage(browser, url);
    expect(await held(late.page)).toBe(await held(page));
    expect(await held(page)).toSatisfy((count) => count >= least && count <= most);
    await text("#notices").toContain(`${(3 * batch - (await held(page))).toLocaleString("en-US")} older ones are gone`);
  },
  180_000,
);

test("the server wants its token, a local Host and its own Origin", async () => {
  const [{ url }, other] = [await served(), await served()];
  const { origin, port, pathname } = new URL(url);
  expect(new URL(other.url).pathname).not.toBe(pathname);
  for (const path of ["", "entries?from=0"]) {
    const statuses = [
      await statusOf(url + path),
      await statusOf(url + path, { headers: { host: `localhost:${port}`, origin: `http://localhost:${port}` } }),
      await statusOf(`${origin}/${path}`),
      await statusOf(origin + new URL(other.url).pathname + path),
      await statusOf(url + path, { headers: { host: `rebound.example:${port}` } }),
      await statusOf(url + path, { headers: { host: `127.0.0.1.example:${port}` } }),
      await statusOf(url + path, { headers: { origin: "http://127.0.0.1:1" } }),
      await statusOf(url + path, { headers: { origin: "null" } }),
      await statusOf(url + path, { method: "POST" }),
    ];
    expect(statuses).toEqual([200, 200, 403, 403, 403, 403, 403, 403, 405]);
  }
  expect([await statusOf(`${url}main.js`), await statusOf(`${url}entries?from=-1`)]).toEqual([404, 404]);
});

test("the server listens on one loopback address, and its page may reach nothing else", async () => {
  const [{ url }, other] = [await served(), await served()];
  // A server on every interface would answer here too.
  const refusal = new Promise((resolve) =>
    connect(Number(new URL(url).port), "127.0.0.2", () => resolve("connected")).on("error", resolve),
  );
  expect(await refusal).toMatchObject({ code: "ECONNREFUSED" });
  const { page, problems } = await openPage(browser, url);
  await page.evaluate((address) => fetch(address).catch(() => {}), other.url);
  await soon(() => expect(problems.join()).toContain("connect-src"));
  await page.close();
  problems.length = 0;
});

test("a port in use ends the command, and lets go of the process", async () => {
  const { application, command } = machine();
  const [app, { url }] = [await application(), await served()];
  const { status, stderr } = await command(["view", "--attach", app.pid, "--port", new URL(url).port]).done;
  expect([status, stderr]).toEqual([2, expect.stringContaining("it is in use")]);
});
