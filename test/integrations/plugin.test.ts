import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { build as esbuild, transformSync } from "esbuild";
import { esbuildPlugin, rollupPlugin, vitePlugin } from "logvine/plugin";
import { rollup } from "rollup";
import { build as vite } from "vite";
import { expect, test } from "vitest";
import { makeTransform } from "../../src/integrations/plugin/transform.js";
import { parseLines, start } from "../support/child.js";
import { scratchProject } from "../support/scratch.js";

const APP = `import { configure, Logger } from "logvine";
interface Order {
  id: number;
}
configure({ level: "trace" });
const log = Logger.for("shop");
function charge(order: Order) {
  log.debug("REMOVED", {
    cost: console.log("REMOVED"),
  });
  log.info("kept", { order: order.id },);
  log.log("error", new Error("mapped"));
}
charge({ id: 1 });
`;

const typescript = {
  name: "typescript",
  transform: (code, id) => transformSync(code, { loader: "ts", sourcemap: true, sourcefile: id }),
};

const withEsbuild = (makePlugin) => (input, outfile, options) =>
  esbuild({
    entryPoints: [input],
    outfile,
    bundle: true,
    format: "esm",
    external: ["logvine"],
    sourcemap: true,
    plugins: [makePlugin(options)],
  });

const BUNDLERS = {
  esbuild: withEsbuild(esbuildPlugin),
  "esbuild, from CommonJS": withEsbuild(createRequire(import.meta.url)("logvine/plugin").esbuildPlugin),
  rollup: async (input, file, options) => {
    const bundle = await rollup({ input, external: ["logvine"], plugins: [rollupPlugin(options), typescript] });
    await bundle.write({ file, sourcemap: true });
  },
  vite: (input, _, options) =>
    vite({
      root: options.root,
      configFile: false,
      logLevel: "error",
      plugins: [vitePlugin(options)],
      build: { ssr: input, outDir: "out", sourcemap: true, rollupOptions: { external: ["logvine"] } },
    }),
};

test.each(Object.keys(BUNDLERS))(
  "%s removes low calls, stamps the rest, and keeps the source map right",
  async (name) => {
    const root = scratchProject({ "src/app.ts": APP });
    const file = join(root, "out/app.js");
    await BUNDLERS[name](join(root, "src/app.ts"), file, { level: "info", root });
    expect(readFileSync(file, "utf8")).not.toContain("REMOVED");
    const records = parseLines((await start(process.execPath, ["--enable-source-maps", file]).done).stdout);
    const at = (line: number) => ({
      "code.file.path": "src/app.ts",
      "code.line.number": line,
      "code.function.name": "charge",
    });
    expect(records).toMatchObject([
      { message: "kept", order: 1, ...at(11) },
      { message: "mapped", ...at(12) },
    ]);
    expect(records[1].error.stack.split("\n")[1]).toContain(`${root}/src/app.ts:12:20`);
    expect(records[1]).not.toHaveProperty("args");
  },
);

const IMPORT = 'import { Logger, withLogger } from "logvine";';
const transform = (code: string, path: string, root?: string) =>
  makeTransform({ lowest: 2, root })(code, { path, syntax: path.slice(-2), warn() {} });
const strip = (code: string) => transform(code, "a.ts")?.code;

test.each([
  `${IMPORT} Logger.current.debug(X)`,
  `${IMPORT} const a = new Logger(), b = (a as Logger).with({}); function f() { b!["trace"](X) }`,
  `${IMPORT} withLogger({}, async (log) => log.log("debug", X))`,
  `${IMPORT} const { current } = Logger; @sealed class A { f(@inject() a) { current.debug(X) } }`,
  'import { Logger as L } from "logvine"; L.for("a").debug(...X)',
  'import { Logger } from "logvine/api"; Logger.for("a").debug(X)',
  'import * as all from "logvine"; all.Logger.current.debug(X)',
  'const { Logger } = require("logvine"); Logger.current.debug(X)',
])("a provable call is removed from: %s", (code) => {
  expect(strip(code)).toMatch(/^[^X]*void 0[^X]*$/);
});

test.each([
  'import { Logger } from "logvine-other"; Logger.current.debug(X)',
  `${IMPORT} function f(Logger) { Logger.current.debug(X) }`,
  `${IMPORT} let log = Logger.current; log = console; log.debug(X)`,
  `${IMPORT} import { log } from "./log.js"; log.debug(X)`,
  `${IMPORT} const log = flag ? Logger.current : console; log.debug(X)`,
  `${IMPORT} const { log = Logger.current } = options, [other] = Logger.current; log.debug(X); other.debug(X)`,
  `${IMPORT} withLogger({}, (log, other) => other.debug(X)); run({}, (log) => log.debug(X))`,
  `${IMPORT} Logger.current.get("a").debug(X); Logger.current[debug](X); Logger.current.log(level, X)`,
  `${IMPORT} const a = b, b = a; a.debug(X); Logger.current.info(X)`,
  'function f(require) { require("logvine").Logger.current.debug(X) }',
  `${IMPORT} Logger.current.debug(X) not ) valid`,
])("nothing is touched in: %s", (code) => {
  expect(strip(code)).toBeUndefined();
});

test("the result means the same without semicolons, in any position, and when it is built twice", () => {
  const code = `const { Logger } = require("logvine"), log = Logger.current
    let a = seen
    log.debug(1) || seen.push("or")
    if (a) log.debug(2); else seen.push("else")
    const f = () => log.debug(3)
    log.info((4, "five"), log.debug(6))
    log.info("more", {}, 7)`;
  const once = transform(code, "a.js", ".")?.code;
  const seen: unknown[] = [];
  const current = { info: (...args) => seen.push(args) };
  new Function("require", "seen", once)(() => ({ Logger: { current } }), seen);
  const stamp = (line) => ({ "~logvine.location": { file: "a.js", line } });
  expect(seen).toEqual(["or", ["five", undefined, stamp(6)], ["more", {}, 7, stamp(7)]]);
  expect(transform(once, "b.js", ".")).toBeUndefined();
});

const CALL = `${IMPORT} Logger.current.debug("LOW");`;

function bundle(files: Record<string, string>, options = {}) {
  return esbuild({
    absWorkingDir: scratchProject(files),
    entryPoints: Object.keys(files).slice(0, 1),
    bundle: true,
    external: ["logvine"],
    write: false,
    logLevel: "silent",
    plugins: [esbuildPlugin({ level: "info" })],
    ...options,
  });
}

test.each([
  ["a.js", { ".js": "jsx" }, "console.log(<div />);"],
  ["a.js", { ".js": "ts" }, "console.log(<number>1);"],
  ["a.ts", { ".ts": "tsx" }, "console.log(<div /> as object);"],
  ["a.es6", { ".es6": "js" }, ""],
  ["a.view.js", { ".js": "text", ".view.js": "jsx" }, "console.log(<div />);"],
  ["a.ts", {}, 'import data from "./data.json" assert { type: "json" }; console.log(data);'],
])("esbuild loads %s by the loaders %j", async (name, loader, code) => {
  const { outputFiles, warnings } = await bundle({ [name]: `${CALL} ${code}`, "data.json": "1" }, { loader });
  expect([outputFiles[0].text.includes("LOW"), warnings]).toEqual([false, []]);
});

test("a file that esbuild loads as text stays as it is", async () => {
  const files = { "a.ts": 'import text from "./sample.js"; console.log(text);', "sample.js": CALL };
  expect((await bundle(files, { loader: { ".js": "text" } })).outputFiles[0].text).toContain(CALL);
});

test("a file that cannot be parsed gets a warning, and is left to later plugins", async () => {
  const files = { "a.js": `${CALL} let a: number = #;` };
  const warning = /logvine: cannot parse .*a\.js, so its log calls are neither removed nor stamped: .*\(1:\d+\)/;
  const loading = { name: "later", setup: (build) => build.onLoad({ filter: /./ }, () => ({ contents: "later()" })) };
  const { outputFiles, warnings } = await bundle(files, { plugins: [esbuildPlugin(), loading] });
  expect([outputFiles[0].text, warnings]).toMatchObject([
    expect.stringContaining("later()"),
    [{ text: expect.stringMatching(warning) }],
  ]);

  const heard: string[] = [];
  const plugins = [rollupPlugin(), { name: "later", transform: () => "later()" }];
  await rollup({ input: join(scratchProject(files), "a.js"), plugins, onwarn: ({ message }) => heard.push(message) });
  expect(heard).toEqual([expect.stringMatching(warning)]);
});
