import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Browser } from "playwright-core";
import { afterAll, beforeAll, expect, test } from "vitest";
import { checkout, folderWith, line, logvine, many } from "../cli/support.js";
import { launchChromium, openPage } from "../support/browser.js";

const INPUT = checkout("r1") + checkout("r2", 60_000, { user: { plan: "pro" } }) + line(120_000, "idle");

let browser: Browser;

beforeAll(async () => {
  browser = await launchChromium();
});
afterAll(() => browser?.close());

async function open(input: string, hash = "", options = {}) {
  const cwd = folderWith({ "app.log": input });
  expect(await logvine(["report", "app.log"], "", { cwd })).toMatchObject({ status: 0 });
  const url = pathToFileURL(join(cwd, "report.html")).href;
  return openPage(browser, url + hash, { offline: true, ...options });
}

test("records are listed by time, and the timeline counts them", async () => {
  const { page, text } = await open(INPUT);
  await text("#count").toBe("15 records");
  await text("#row-2").toMatch(/^10:00:00.030debugcache miss/);
  expect(await page.locator(".period").first().getAttribute("aria-label")).toMatch(/7 records, 2 errors, 1 warning/);
});

test("filters are kept in the URL, and survive a reload and the Back button", async () => {
  const { page, text } = await open(INPUT);
  await page.selectOption("#level", "warning");
  await page.fill("#grep", "declined");
  await text("#count").toBe("4 of 15 records");
  await page.fill("#where", "request.id=r2");
  await page.keyboard.press("Enter");
  expect(await page.evaluate("location.hash")).toBe("#where=request.id%3Dr2&grep=declined&level=warning");
  await page.reload();
  await text("#count").toBe("2 of 15 records");
  expect(await page.inputValue("#grep")).toBe("declined");
  await page.goBack();
  await text("#count").toBe("4 of 15 records");
});

test("a click on a field filters by it, in the table and in the details, and its chip removes it", async () => {
  const { page, text } = await open(INPUT);
  await page.getByText("rows=3").last().click();
  await text("#count").toBe("2 of 15 records");
  await page.locator("#row-1 .info").click();
  await page.getByLabel("Hide user.plan=pro").click();
  await text("#count").toBe("1 of 15 records");
  await page.getByLabel("Remove the filter rows=3").click();
  await text("#count").toBe("8 of 15 records");
});

test("a bad filter, typed or in a link, is explained and hides nothing", async () => {
  const { page, text } = await open(INPUT, "#level=loud");
  await text("#problem").toMatch(/unknown level "loud"/);
  await page.fill("#where", "=1");
  await page.keyboard.press("Enter");
  await text("#problem").toMatch(/=1/);
  await text("#count").toBe("15 records");
});

test("a search is an expression if it can be, and else text", async () => {
  const { page, text } = await open(INPUT);
  await page.fill("#grep", "^(idle|retrying)$");
  await text("#count").toBe("3 of 15 records");
  await page.fill("#grep", "pay (pay.js");
  await text("#count").toBe("4 of 15 records");
  await page.fill("#grep", "DECLINED\\s+at|idle");
  await text("#count").toBe("5 of 15 records");
  expect(await page.locator("#problem").isHidden()).toBe(true);
});

test("a crash is shown in its place, can be searched, and opens whole", async () => {
  const crash = "TypeError: cart is undefined\n\tat total (cart.js:4:2)\n";
  const { page, text } = await open(`starting\n${line(0, "ready")}${crash}${line(9, "restarted")}`);
  await text("#count").toBe("2 records, 3 lines of text");
  const lines = ["TypeError: cart is undefined", "    at total (cart.js:4:2)"];
  const shown = await page.locator(".record > :last-child").allTextContents();
  expect(shown).toEqual(["starting", "ready", ...lines, "restarted"]);
  await page.fill("#grep", "total (");
  await text("#count").toBe("0 of 2 records, 1 line of text");
  await page.click("#row-0");
  expect(await page.locator("#details pre > *").allTextContents()).toEqual(lines);
});

test("the summary has the tables of stats, for what the filters leave", async () => {
  const { page } = await open(INPUT, "#where=request.id%3Dr1");
  await page.getByText("Summary").click();
  const rows = (await page.locator("tr").allInnerTexts()).map((row) => row.replace(/\s+/g, " "));
  const { stdout } = await logvine(["stats", "--where", "request.id=r1"], INPUT);
  const printed = stdout.split("\n").map((row) => row.trim().replace(/\s+/g, " "));
  const timed = printed.filter((row) => /^(POST|query|load|charge)/.test(row));
  expect(timed).toHaveLength(4);
  expect(rows).toEqual(expect.arrayContaining([...timed, "CardError: declined 1", "debug 1 0 - - - - - -"]));
});

test("a field's values are counted, and a click on one filters by it", async () => {
  const { page, text } = await open(INPUT, "#record=7");
  await page.getByLabel("Count the values of user.plan").click();
  const counts = page.locator("table").first().locator("td:nth-child(-n+2)");
  expect(await counts.allTextContents()).toEqual(["(none)", "8", "pro", "7"]);
  await page.getByText("(none)").click();
  await text("#count").toBe("8 of 15 records");
  await page.fill("#by", "interval.name");
  await page.keyboard.press("Enter");
  await page.reload();
  await expect.poll(() => counts.allTextContents()).toEqual(["(none)", "3", "charge", "3", "query", "1", "load", "1"]);
});

test("slowest first lists what has a duration", async () => {
  const { page, text } = await open(checkout("r1"));
  await page.getByText("Slowest first").click();
  await text("#count").toBe("4 of 7 records");
  expect(await page.locator(".duration").allTextContents()).toEqual(["100 ms", "50.0 ms", "25.0 ms", "12.5 ms"]);
});

test("a line keeps the service and the time that its prefix gave it, and any script", async () => {
  const { page, text } = await open(
    `web-1  | 2026-12-20T10:00:05.000Z {"level":"warning","message":"žluťoučký 🐎"}\ndb-1   | ${line(7000, "next")}`,
  );
  await text("#row-0").toBe("10:00:05.000warningweb-1žluťoučký 🐎");
  await page.getByText("db-1").click();
  await text("#rows").toBe("10:00:07.000infodb-1next");
});

test("a record shows its whole request as a waterfall, whatever the filter", async () => {
  const { page, text } = await open(INPUT, "#level=error");
  await page.locator("#row-0 > .error").click();
  const names = ["✗ POST /orders/7 502", "load", "query", "cache miss", "✗ charge", "retrying"];
  expect(await page.locator(".step .name").allTextContents()).toEqual(names);
  const [request, charge] = [
    await page.locator(".mark").nth(0).boundingBox(),
    await page.locator(".mark").nth(4).boundingBox(),
  ];
  expect(charge.width / request.width).toBeCloseTo(0.5, 1);
  expect((charge.x - request.x) / request.width).toBeCloseTo(0.5, 1);
  await text("#details > pre").toBe("CardError: declined\n  at pay (pay.js:1:2)");
  await page.locator(".step").nth(2).click();
  await text("h2").toBe("query completed");
});

test.each(["r1", "a/(b"])("a waterfall reaches what is linked to request %s only through other records", async (id) => {
  const { page } = await open(
    [
      line(0, "selected", { "request.id": id }),
      line(1, "both", { "request.id": id, trace_id: "t1" }),
      line(2, "stranger", { "request.id": "r11", note: `${id} t1` }),
      line(3, "downstream", { "request.id": "r2", trace_id: "t1" }),
      line(4, "no trace", { "request.id": "r2" }),
    ].join(""),
    "#record=0",
  );
  const request = "request (no end)";
  const names = ["trace t1", request, "selected", "both", request, "downstream", "no trace"];
  expect(await page.locator(".step .name").allTextContents()).toEqual(names);
});

test("a drag over the timeline chooses a window", async () => {
  const { page, text } = await open(INPUT);
  const { x, y, width } = await page.locator("#bars").boundingBox();
  await page.mouse.move(x + width * 0.3, y + 9);
  await page.mouse.down();
  await page.mouse.move(x + width * 0.7, y + 9);
  await page.mouse.up();
  await text("#count").toBe("7 of 15 records");
  expect(await page.evaluate("location.hash")).toMatch(/#since=.*&until=/);
});

test("the keyboard alone can search, move, filter by a field, close and zoom", async () => {
  const { page, text } = await open(INPUT);
  const press = async (...keys: string[]) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  await press("/", "r", "2", "Enter");
  await text("#count").toBe("7 of 15 records");
  await press("End", "k", "ArrowUp");
  await text("h2").toBe("retrying");
  await press("Enter", ...Array(8).fill("Tab"));
  expect(await page.locator(":focus").getAttribute("aria-label")).toBe("Only level=warning");
  await press("Enter");
  await text("#count").toBe("1 of 15 records");
  await press("Escape");
  expect(await page.locator("#details").isHidden()).toBe(true);
  await press("Shift+Tab", "Enter");
  await text("#chips").toMatch(/since 10:01:00.075/);
});

test("the page follows the system's theme until the button changes it", async () => {
  const { page } = await open(INPUT, "", { colorScheme: "dark" });
  const background = () => page.evaluate("getComputedStyle(document.body).backgroundColor");
  expect(await background()).toBe("rgb(20, 24, 29)");
  await page.click("#theme");
  expect([await background(), await page.evaluate("location.hash")]).toEqual(["rgb(255, 255, 255)", "#theme=light"]);
});

test("logged text stays text", async () => {
  const evil = `</script><img src=x onerror="document.title='run'"><!-- script -->$&\u202e`;
  const fields = {
    [evil]: evil,
    source: evil,
    "request.id": evil,
    "url.path": evil,
    error: { type: evil, message: evil },
  };
  const { page, text } = await open(line(0, evil, fields), `#record=0&where=${encodeURIComponent(`a!=${evil}`)}`);
  await text("h2").toBe(evil.replace("\u202e", "\\u202e"));
  await page.click("summary");
  await text("details pre").toContain("<img");
  await page.getByLabel("Count the values of source").click();
  await text("#tables").toContain("<img");
  expect([await page.locator("img").count(), await page.title()]).toEqual([0, "app.log · logvine report"]);
  expect(await page.locator("body").innerText()).not.toContain("\u202e");
});

test("with 100,000 records only the rows in sight exist, and each can be reached", async () => {
  const { page, text } = await open(many(100_000, (n) => line(n * 10, `m${n}`, { n })));
  await page.evaluate("document.getElementById('table').scrollTop = 24 * 50000");
  await text("#row-50000").toContain("m50000");
  expect(await page.locator(".record").count()).toBeLessThan(60);
  await page.keyboard.press("End");
  await text("[aria-selected=true]").toContain("m99999");
  await page.fill("#where", "n>=99990");
  await page.keyboard.press("Enter");
  await text("#count").toBe("10 of 100,000 records");
});

test("an empty report says that nothing matches", async () => {
  const { page } = await open("");
  expect(await page.locator("#empty").isVisible()).toBe(true);
});

test("a row tells a response as the terminal does, and its short id selects the request", async () => {
  const { page, text } = await open(checkout("4bf92f35-77b3-4da6-a3ce-929d0e0e4736") + checkout("r2", 500));
  await text("#row-6").toBe("10:00:00.100errorPOST /orders/7 502 100 ms4bf92f35CardError: declined");
  await page.locator("#row-6 .id").click();
  await text("#count").toBe("7 of 14 records");
});

test("the errors are those of the command, and a click on one, or on a route, filters the records", async () => {
  const { page, text } = await open(INPUT + line(130_000, "disk 3 is full", { level: "error" }));
  await page.getByRole("button", { name: "Errors", exact: true }).click();
  await page.fill("#new-since", "10:02");
  await page.keyboard.press("Enter");
  await page.reload();
  await text("tbody tr:nth-child(1)").toBe("CardError: declinedat pay (pay.js:1:2)210:00:0010:01:00r2");
  await text("tbody tr:nth-child(2)").toBe("newdisk 3 is full110:02:1010:02:10");
  await page.locator("tbody .sparkline").first().click();
  await text("#count").toBe("4 of 16 records");
  await page.goBack();
  await page.getByLabel("Only the request r2").click();
  await text("#count").toBe("7 of 16 records");
  await page.getByLabel("Remove the filter trace r2").click();
  await page.getByText("Summary").click();
  await page.getByLabel("Only POST /orders/:id").click();
  await text("#count").toBe("2 of 16 records");
});

test("a waterfall crosses services, and shows who aborted work, the age of open work, and a stack", async () => {
  const id = { "request.id": "4bf92f35-77b3-4da6-a3ce-929d0e0e4736" };
  const [shop, stock] = ["shop", "stock"].map((label) => ({ ...id, label, "url.path": `/${label}` }));
  const { page } = await open(
    line(10, "request started", stock) +
      line(20, "event loop blocked", { ...stock, blocked_ms: 5, stack: "at count (a.js:1:2)\nat main (a.js:9:1)" }) +
      line(50, "request completed", { ...shop, duration_ms: 50, outcome: "aborted", aborted_by: "client" }) +
      line(60_010, "idle"),
    "#record=1",
  );
  expect(await page.locator(".step").allTextContents()).toEqual([
    "/shop (aborted by client)50.0 ms",
    "[stock] /stock (no end)60.0 s",
    "event loop blocked",
  ]);
  expect(await page.locator("#details > pre > *").allTextContents()).toEqual([
    "at count (a.js:1:2)",
    "at main (a.js:9:1)",
  ]);
});
