import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { buildSync } from "esbuild";
import { expect, test } from "vitest";
import { parseLines, ROOT, start } from "../support/child.js";
import { scratchFolder } from "../support/scratch.js";

const LAYERS = ["core", "capture", "privacy", "record", "formats", "handlers", "logger", "work", "index"];

function rank(path: string) {
  const index = LAYERS.indexOf(path.split(sep)[0].replace(/\.[jt]s$/, ""));
  return index < 0 ? LAYERS.length : index;
}

const files = readdirSync(join(ROOT, "src"), { recursive: true }).filter((file) => file.endsWith(".ts"));
const imports = files.flatMap((file) =>
  [...readFileSync(join(ROOT, "src", file), "utf8").matchAll(/(?:from|import) "(\.[^"]+)"/g)].map((match) => [
    file,
    join(dirname(file), match[1].replace(/js$/, "ts")),
  ]),
);

test("core has no circle, even of types", () => {
  let left = imports.filter(([from]) => rank(from) === 0);
  // What imports nothing that is left cannot be part of one.
  for (const _ of files) left = left.filter(([, to]) => left.some(([from]) => from === to));
  expect(left).toEqual([]);
});

test("imports point only towards core", () => {
  expect(imports.length).toBeGreaterThan(100);
  expect(imports.filter(([from, to]) => rank(to) > rank(from))).toEqual([]);
});

test("what writes a record never calls `exec`, which an interruption could not hand to another thread", () => {
  const writing = files.filter((file) => rank(file) < LAYERS.length || file.includes(`${sep}process${sep}`));
  const calling = writing.filter((file) => readFileSync(join(ROOT, "src", file), "utf8").includes(".exec("));
  expect(writing).toContain(join("privacy", "urls.ts"));
  expect(calling).toEqual([]);
});

test("the CommonJS build is in strict mode, in which a wrapper passes `this` on as it came", () => {
  const folder = join(ROOT, "dist", "cjs");
  const built = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((file) => file.endsWith(".js"));
  expect(built).toContain(join("chunks", "logvine.js"));
  expect(built.filter((file) => !readFileSync(join(folder, file), "utf8").startsWith('"use strict"'))).toEqual([]);
});

test.each([
  ["esm", "mjs"],
  ["cjs", "cjs"],
] as const)("an application bundled as %s runs alone, with no shim or plugin", async (format, extension) => {
  const outfile = join(scratchFolder(), `app.${extension}`);
  const contents = `import { Logger, privacy, withLogger } from "logvine";
    withLogger({ id: privacy.hash(1) }, () => Logger.current.info("bundled"));`;
  const options = { bundle: true, minify: true, platform: "node", metafile: true, format, outfile } as const;
  const { metafile, warnings } = buildSync({ stdin: { contents, resolveDir: ROOT }, ...options });
  expect([...warnings, ...Object.keys(metafile.inputs).filter((input) => input.includes("node_modules"))]).toEqual([]);
  const { stdout } = await start(process.execPath, [outfile], { cwd: dirname(outfile) }).done;
  expect(parseLines(stdout)).toMatchObject([{ message: "bundled", id: expect.stringContaining("<hash:") }]);
});
