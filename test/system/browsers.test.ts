import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { promisify } from "node:util";
import { buildSync } from "esbuild";
import * as inNode from "logvine";
import type { Browser } from "playwright-core";
import { build as vite } from "vite";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { entries } from "../../scripts/entries.js";
import { writeSample } from "../fixtures/format-1.js";
import { launchChromium } from "../support/browser.js";
import { ROOT } from "../support/child.js";
import { HARMLESS_TEXTS } from "../support/harmless.js";
import { installPacked } from "../support/packed.js";
import { scratchFolder } from "../support/scratch.js";
import { serve } from "../support/server.js";

const project = mkdtempSync(join(tmpdir(), "logvine-browsers-"));
const FILES = {
  "main.js": `import * as logvine from "logvine"; import * as webhook from "logvine/webhook";
    import * as formats from "logvine/formats"; import library from "./library.cjs";
    import { writeSample } from "./sample.js";
    Object.assign(globalThis, logvine, webhook, formats, { library, writeSample, log: logvine.Logger.for("app") });`,
  "library.cjs": 'module.exports = require("logvine").Logger.for("library");',
  "sample.js": readFileSync(join(ROOT, "test/fixtures/format-1.js"), "utf8"),
  "early.js": `import { Logger, msg, privacy, withLogger } from "logvine/api";
    const log = Logger.for("shared").with({ user: privacy.private("ann") });
    const message = msg\`paid by \${privacy.secret("card")}\`;
    globalThis.work = () => withLogger({ order: 7 }, () => log.warning(message));
    globalThis.load = async () => { await import("./later.js"); };`,
  "later.js": 'import "logvine";',
  "small.js": 'import { Logger } from "logvine"; Logger.for("app").info("hello");',
};

function esbuild(options) {
  const common = { absWorkingDir: project, bundle: true, minify: true, write: false, metafile: true };
  const { outputFiles, warnings, metafile } = buildSync({ ...common, platform: "browser", format: "esm", ...options });
  expect(warnings).toEqual([]);
  return { text: outputFiles[0].text, inputs: Object.keys(Object.values(metafile.outputs)[0].inputs) };
}

async function webpack(entry: string, output: object) {
  const run = promisify(createRequire(join(ROOT, "test/system/browsers/"))("webpack"));
  const { compilation } = await run({ mode: "production", context: project, entry, output });
  expect([...compilation.errors, ...compilation.warnings]).toEqual([]);
}

const BUNDLERS = {
  esbuild: () => esbuild({ entryPoints: ["main.js"] }).text,
  async vite() {
    const warnings: unknown[] = [];
    const rolldownOptions = { input: join(project, "main.js"), onwarn: (warning) => warnings.push(warning) };
    const { output } = await vite({ root: project, logLevel: "silent", build: { write: false, rolldownOptions } });
    expect(warnings).toEqual([]);
    return output[0].code;
  },
  async webpack() {
    await webpack("./main.js", { path: project, filename: "webpack.js" });
    return readFileSync(join(project, "webpack.js"), "utf8");
  },
};

/** Each builds `early.js` into `outdir`, as main.js and the chunks that it loads later. */
const SPLITTERS = {
  esbuild(outdir: string) {
    const options = { bundle: true, minify: true, splitting: true, format: "esm" } as const;
    buildSync({ absWorkingDir: project, entryPoints: { main: "early.js" }, outdir, ...options });
  },
  async vite(outDir: string) {
    const rolldownOptions = { input: join(project, "early.js"), output: { entryFileNames: "main.js" } };
    await vite({ root: project, logLevel: "silent", build: { outDir, rolldownOptions } });
  },
  webpack: (path: string) => webpack("./early.js", { path, filename: "main.js", publicPath: "/" }),
};

let browser: Browser;

beforeAll(async () => {
  installPacked(project, FILES);
  browser = await launchChromium();
});
afterAll(async () => {
  await browser?.close();
  rmSync(project, { recursive: true, force: true });
});

/** Opens a page with the bundle's exports as globals. Its server takes records at /logs, and answers unless `stalls`. */
async function open(bundle: string | ((path: string) => string), stalls = false) {
  const scriptAt = typeof bundle === "string" ? () => bundle : bundle;
  const posted: { message: string }[] = [];
  const url = await serve(async (request, response) => {
    if (request.url === "/logs") {
      posted.push(...(await json(request)));
      if (!stalls) response.end();
    } else if (request.url.endsWith(".js")) {
      response.setHeader("content-type", "text/javascript").end(scriptAt(request.url));
    } else {
      response.setHeader("content-type", "text/html").setHeader("content-security-policy", "default-src 'self'");
      response.end(request.url === "/" ? '<script type="module" src="/main.js"></script>' : "");
    }
  });
  const page = await browser.newPage();
  const errors: Error[] = [];
  page.on("pageerror", (error) => errors.push(error));
  onTestFinished(async () => {
    await page.close();
    expect(errors).toEqual([]);
  });
  await page.goto(url);
  return { page, url, posted, messages: () => posted.map((record) => record.message) };
}

describe.each(Object.keys(BUNDLERS))("built by %s", (name) => {
  let bundle: string;
  beforeAll(async () => {
    bundle = await BUNDLERS[name]();
  });

  test("with no set-up the console gets objects, masked, at the right levels", async () => {
    const { page } = await open(bundle);
    const calls: Promise<unknown[]>[] = [];
    page.on("console", (call) => calls.push(Promise.all([call.type(), ...call.args().map((arg) => arg.jsonValue())])));
    await page.evaluate(() => {
      log.debug("dropped");
      log.info(msg`for ${privacy.private("ann")}`, { cart: { items: new Set([1]) }, password: "hunter2" });
      withLogger({ order: 7 }, () => library.warning("low stock"));
      log.error("failed", new TypeError("cannot reach https://ann:hunter2@example.com/"));
    });
    await expect.poll(() => calls.length).toBe(3);
    const [info, warning, failure] = await Promise.all(calls);
    expect(info).toEqual(["info", "[app] for <private>", { cart: { items: [1] }, password: "<secret>" }]);
    expect(warning).toEqual(["warning", "[library] low stock", { order: 7 }]);
    expect(failure).toMatchObject(["error", "[app] failed", { stack: expect.stringMatching(/^TypeError.*\n +at /) }]);
    expect(failure[2]).toBeInstanceOf(Error);
    expect(failure[2].stack).not.toContain("hunter2");
  });

  test("minified, it writes what Node.js writes", async () => {
    // It runs in both places, so it takes all that it uses as arguments.
    function write({ Logger, jsonFormat, prettyFormat }, sample, texts: string[]) {
      const lines: string[] = [];
      const formats = [jsonFormat(), prettyFormat()];
      const handler = { log: (event) => lines.push(...formats.map((format) => format({ ...event, time: 0 }))) };
      sample(handler);
      const log = new Logger({ handler });
      for (const text of texts) log.info(text, { list: [text], token: text, pair: { name: "password", value: text } });
      return lines;
    }
    const secrets = [
      "postgres://a:Zq7x9@db/",
      "sent Bearer Zq7Planted9x",
      '{"pin":1234}',
      "deploy --token Zq7Planted9x",
    ];
    const texts = [...HARMLESS_TEXTS, ...secrets];
    const { page } = await open(bundle);
    const lines = await page.evaluate(`(${write})(globalThis, writeSample, ${JSON.stringify(texts)})`);
    const unhashed = (line: string) => line.replace(/<hash:\w+>/g, "<private>");
    expect(lines).toEqual(write(inNode, writeSample, texts).map(unhashed));
  });

  test("a scope covers its synchronous part, its logger and bind, and never other work", async () => {
    const { page } = await open(bundle);
    const seen = await page.evaluate(async () => {
      const handler = memoryHandler();
      configure({ handler });
      const job = (id) =>
        withLogger({ id }, async (own) => {
          library.info(`start ${id}`);
          const bound = own.bind(() => library.info(`bound ${id}`));
          await new Promise((resolve) => setTimeout(resolve));
          library.info(`late ${id}`);
          own.info(`own ${id}`);
          withLogger({ other: true }, bound);
          throw new Error("no");
        }).catch((error) => log.error(`failed ${id}`, error));
      await Promise.all([job(1), job(2)]);
      return handler.events.map(({ message, metadata, error }) => [message, error?.scope ?? metadata]);
    });
    const later = (id) => [
      [`late ${id}`, {}],
      [`own ${id}`, { id }],
      [`bound ${id}`, { id }],
      [`failed ${id}`, { id }],
    ];
    expect(seen).toEqual([["start 1", { id: 1 }], ["start 2", { id: 2 }], ...later(1), ...later(2)]);
  });

  test("a webhook gets the lines that a server would write, when the page is left", async () => {
    const { page, url, posted } = await open(bundle);
    await page.evaluate(() => {
      const policy = { rules: [{ keys: ["phone"], as: "private" }], patterns: [patterns.email] };
      configure({ privacy: policy, handler: webhookHandler({ url: "/logs", intervalMs: 600_000 }) });
      log.info("é for ann@example.com", { user: privacy.hash("ann"), phone: 1 });
    });
    await page.goto(`${url}/elsewhere`);
    const masked = { message: "é for <private>", user: "<private>", phone: "<private>" };
    await expect.poll(() => posted).toMatchObject([masked]);
  });
});

test.each(Object.keys(SPLITTERS))(
  "built by %s, a page starts with logvine/api and loads logvine later",
  async (name) => {
    const folder = scratchFolder();
    await SPLITTERS[name](folder);
    const sent: string[] = [];
    const { page } = await open((path) => sent[sent.push(readFileSync(join(folder, path), "utf8")) - 1]);
    const calls: string[] = [];
    page.on("console", (call) => calls.push(call.text()));
    await page.evaluate("work()");
    expect(sent.join("").length).toBeLessThan(8000);
    await page.evaluate("load().then(work)");
    await expect.poll(() => calls).toEqual(["[shared] paid by <secret> {order: 7, user: <private>}"]);
  },
);

describe("a webhook", () => {
  const numbers = (count: number) => Array.from({ length: count }, (_, index) => String(index));

  test("loses nothing to a closing tab: neither what waits behind a slow post, nor what is logged on the way out", async () => {
    const { page, messages } = await open(BUNDLERS.esbuild(), true);
    await page.evaluate(() => {
      configure({ handler: webhookHandler({ url: "/logs", batchSize: 10 }) });
      addEventListener("pagehide", () => log.info("35"));
      for (let index = 0; index < 35; index++) log.info(String(index));
    });
    await expect.poll(messages).toEqual(numbers(10));
    await page.close({ runBeforeUnload: true });
    await expect.poll(() => messages().sort((a, b) => a - b), { timeout: 10_000 }).toEqual(numbers(36));
  });

  test("sends each record once from a page that is hidden and lives on, more than may outlive it too", async () => {
    const { page, messages } = await open(BUNDLERS.esbuild());
    await page.evaluate(() => {
      configure({ handler: webhookHandler({ url: "/logs", intervalMs: 600_000 }) });
      for (let index = 0; index < 90; index++) log.info(String(index), { text: "é".repeat(1000) });
      // A headless browser hides no tab.
      Object.defineProperty(document, "visibilityState", { value: "hidden" });
      document.dispatchEvent(new Event("visibilitychange", { bubbles: true }));
    });
    await expect.poll(() => messages().length, { timeout: 10_000 }).toBe(90);
    await page.evaluate(() => flush());
    expect(messages().sort((a, b) => a - b)).toEqual(numbers(90));
  });
});

test("every entry with a build for browsers loads in one", async () => {
  const names = entries.filter(({ conditions }) => conditions.includes("browser")).map(({ specifier }) => specifier);
  const contents = `${names.map((name, index) => `import * as entry${index} from "${name}";`).join("")}
    globalThis.loaded = [${names.map((_, index) => `entry${index}`)}].map((entry) => Object.keys(entry));`;
  const { text } = esbuild({ stdin: { contents, resolveDir: project }, nodePaths: [join(ROOT, "node_modules")] });
  const { page } = await open(text);
  const expected = await Promise.all(names.map(async (name) => Object.keys(await import(name)).sort()));
  expect((await page.evaluate("loaded")).map((keys) => keys.sort())).toEqual(expected);
});

test("a page that only logs carries no stream, JSON encoder or terminal format", () => {
  const { inputs } = esbuild({ entryPoints: ["small.js"] });
  expect(inputs.join()).toContain("handlers/console.js");
  expect(inputs.filter((input) => /stream|line-writer|formats\/(json|pretty)|work\//.test(input))).toEqual([]);
});
