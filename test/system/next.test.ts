import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Browser } from "playwright-core";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { launchChromium } from "../support/browser.js";
import { ROOT } from "../support/child.js";
import { BUILD_MS, nextApp, recordsIn } from "../support/next.js";

const EXAMPLE = {
  "examples/next": ".",
  "examples/next/middleware.ts": "example-middleware.ts",
  "test/fixtures/next/more": ".",
};
const UNCHECKED = { typescript: { ignoreBuildErrors: true } };
const KEY = { headers: { "x-api-key": "any" } };
const CORRUPT = { type: "RangeError", message: "the row is corrupt" };

const loading = { message: "loading the order", source: "orders" };
const ended = (outcome: string, status: number, route: string, more = {}) => ({
  message: "request completed",
  outcome,
  "http.response.status_code": status,
  "http.route": route,
  ...more,
});

let browser: Browser;
beforeAll(async () => {
  browser = await launchChromium();
});
afterAll(() => browser?.close());

describe.each([
  ["next start after Turbopack", [], {}],
  ["next start after webpack", ["--webpack"], UNCHECKED],
  ["next dev", undefined, UNCHECKED],
])("the example under %s", { timeout: BUILD_MS }, (_, flags, config) => {
  let app: ReturnType<typeof nextApp>;
  let site: Awaited<ReturnType<typeof app.serve>>;
  beforeAll(async () => {
    app = nextApp(EXAMPLE, config);
    // A warning about a Node.js API in edge code would name the file.
    if (flags) expect(await app.build(...flags)).not.toContain("logvine/dist");
    site = await app.serve(flags ? "start" : "dev");
  }, BUILD_MS);
  afterAll(() => app?.remove());

  test("nested server components log in their own request's scope", async () => {
    for (const records of await Promise.all([1, 2, 3].map(() => site.visit("/orders/42?coupon=x")))) {
      expect(records).toMatchObject([
        { ...loading, "url.path": "/orders/42" },
        { message: "priced", customer: "<private>" },
        ended("ok", 200, "/orders/[id]", { "user.id": 7 }),
      ]);
    }
  });

  test("a page's error reaches its record, and redirect() and notFound() are none", async () => {
    const route = "/orders/[id]";
    expect(await site.visit("/orders/13")).toMatchObject([loading, ended("error", 500, route, { error: CORRUPT })]);
    expect(await site.visit("/orders/1")).toMatchObject([loading, ended("ok", 404, route)]);
    expect(await site.visit("/orders/latest")).toMatchObject([ended("ok", 307, route)]);
  });

  test("edge middleware and the route handler behind it log the same id", async () => {
    const route = "/api/orders/[id]";
    const checking = { message: "checking the key", runtime: "edge" };
    expect(await site.visit("/api/orders/1", KEY)).toMatchObject([checking, loading, ended("ok", 404, route)]);
    const failed = ended("error", 500, route, { error: CORRUPT });
    expect(await site.visit("/api/orders/13", KEY)).toMatchObject([checking, loading, failed]);
    expect(await site.visit("/api/orders/42")).toMatchObject([checking, { "http.response.status_code": 401 }]);
  });

  test("an error after the first bytes reaches the record, and after() keeps the scope", async () => {
    const records = await site.visit("/late", {}, "afterwards");
    expect(records.filter((one) => one["interval.name"] === undefined)).toMatchObject([
      ended("error", 200, "/late", { error: CORRUPT }),
      { message: "afterwards" },
    ]);
  });

  test("a wrapped handler, the Pages Router and an edge route each log their error once", async () => {
    const wrapped = ended("error", 500, "/wrapped", { error: CORRUPT, wrapped: true });
    expect(await site.visit("/wrapped")).toMatchObject([loading, wrapped]);
    const legacy = ended("error", 500, "/api/legacy", { error: CORRUPT });
    expect(await site.visit("/api/legacy", KEY)).toMatchObject([{ runtime: "edge" }, loading, legacy]);
    const edge = ended("error", 500, "/edge", { error: { type: "RangeError", message: "over the edge" } });
    expect(await site.visit("/edge")).toMatchObject([edge]);
  });

  test("edge middleware that throws has its error logged, and a wrapped one adds no completion", async () => {
    expect((await site.visit("/api/orders/thrown")).slice(0, 2)).toMatchObject([
      { message: "request failed", error: { type: "RangeError", message: "no entry" } },
      { outcome: "error", "http.response.status_code": 500 },
    ]);
    const records = await site.visit("/nowhere");
    expect(records).toMatchObject([
      { message: "passing", "url.path": "/nowhere" },
      { "http.response.status_code": 404 },
    ]);
    expect(records[1]).not.toHaveProperty(["http.route"]);
  });

  test.runIf(flags)("each error is written once, masked, and none on standard error", async () => {
    const paths = ["/orders/13", "/api/orders/13", "/late", "/wrapped", "/api/legacy", "/edge", "/api/orders/thrown"];
    const before = site.records().length;
    for (const path of [...paths, "/twice", "/printed"]) await site.visit(path, KEY);
    await site.visit("/orders/42");
    const errors = site
      .records()
      .slice(before)
      .filter((one) => one["interval.name"] === undefined)
      .flatMap((one) => one.error?.message ?? [])
      // After edge middleware has thrown, Next.js renders its error page twice, and fails at that.
      .filter((message) => !message.startsWith("Cannot append headers"));
    const others = ["over the edge", "no entry", "first", "second", "cannot reach db, password=<secret>"];
    expect(errors.sort()).toEqual([...Array(5).fill(CORRUPT.message), ...others].sort());
    expect(site.output.stderr).not.toMatch(/Error/);
  });

  test("in a browser the shared module logs to the console, and server actions have a scope", async () => {
    const page = await browser.newPage();
    onTestFinished(() => page.close());
    page.setDefaultTimeout(BUILD_MS);
    const calls: string[] = [];
    page.on("console", (call) => calls.push(call.text()));
    const priced = "[prices] priced {quantity: 2, customer: <private>}";
    for (const [index, quantity] of ["2", "20"].entries()) {
      await page.goto(site.url);
      // Nothing reacts until the page is hydrated.
      const price = async () => {
        for (const text of ["", quantity]) await page.fill("input[name=quantity]", text);
        return page.textContent("output");
      };
      await expect.poll(price, { timeout: 60_000 }).toBe(String(quantity * 12));
      await page.click("button[type=submit]");
      await expect.poll(posted, { timeout: 60_000 }).toHaveLength(2 * (index + 1));
    }
    expect(calls).toContain(priced);
    expect(posted()).toMatchObject([
      { message: "buying", source: "checkout", quantity: 2 },
      { outcome: "ok", "http.route": "/" },
      { message: "buying", quantity: 20 },
      ended("error", 500, "/", { error: { message: "not enough stock" } }),
    ]);

    function posted() {
      return site.records().filter((one) => one["http.request.method"] === "POST" && one["url.path"] === "/");
    }
  });
});

describe("with Cache Components, a proxy and a tracer", () => {
  let app: ReturnType<typeof nextApp>;
  let printed: string;
  let site: Awaited<ReturnType<typeof app.serve>>;
  const began = Date.now();
  beforeAll(async () => {
    const parts = { "test/fixtures/next/cached": ".", "examples/next/instrumentation.ts": "example.ts" };
    app = nextApp(parts, { ...UNCHECKED, cacheComponents: true });
    printed = await app.build();
    site = await app.serve("start");
  }, BUILD_MS);
  afterAll(() => app?.remove());

  test("a page that logs is still prerendered", () => {
    expect(printed).toContain("○ /\n");
    const [record] = recordsIn(printed);
    expect(record).toMatchObject({ message: "prerendering", "interval.id": expect.stringMatching(/^[0-9a-f]{16}$/) });
    expect(Date.parse(record.time)).toSatisfy((time) => time >= began && time <= Date.now());
  });

  test("the proxy has the request's scope, and wrapped, it records its error", async () => {
    const inProxy = { message: "in the proxy", "http.request.method": "GET" };
    expect(await site.visit("/")).toMatchObject([inProxy, ended("ok", 200, "/")]);
    const records = (await site.visit("/closed")).filter((one) => one.source !== "console");
    expect(records).toMatchObject([inProxy, { error: { message: "closed" } }]);
    await expect.poll(site.records).toContainEqual(expect.objectContaining({ source: "console", message: "closed" }));
  });

  test.each(["/", "/unproxied"])("the completion record of %s has the span that Next.js started", async (path) => {
    const completion = (await site.visit(path)).at(-1);
    expect(completion).toMatchObject({ span_id: expect.any(String), root_span: completion.span_id });
  });
});

test("wrapping a route changes neither what is static nor what it answers", { timeout: BUILD_MS }, async () => {
  const results = [];
  for (const parts of [{ "test/fixtures/next/static/app/bare.js": "app/wrap.js" }, {}]) {
    const app = nextApp({ "test/fixtures/next/static": ".", ...parts }, UNCHECKED);
    onTestFinished(app.remove);
    const printed = await app.build();
    const { url, output } = await app.serve("start");
    const answer = async (path: string) => {
      const response = await fetch(url + path);
      return [await response.text(), response.headers.get("x-nextjs-cache")];
    };
    const answers = await Promise.all(["/prices", "/forced", "/strict", "/personal"].map(answer));
    const [first] = await answer("/fresh");
    // A route that reads its request while it is made again fails at that.
    await expect.poll(async () => (await answer("/fresh"))[0], { timeout: 20_000 }).not.toBe(first);
    results.push({ routes: printed.match(/[○ƒ] \/\w+/g), records: recordsIn(printed), answers, stderr: output.stderr });
  }
  expect(results[1]).toEqual(results[0]);
  expect(results[0].routes).toEqual(expect.arrayContaining(["○ /prices", "○ /forced", "○ /strict", "ƒ /personal"]));
});

test.each(["instrumentation.ts", "middleware.ts"])("the manual shows the example's %s", (name) => {
  const read = (path: string) => readFileSync(join(ROOT, path), "utf8");
  expect(read("docs/nextjs.md")).toContain(read(`examples/next/${name}`));
});
