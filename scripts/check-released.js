// Holds the present build to each release: its quick tests must pass, and its manual's samples compile under `strict`.
//
//   node scripts/check-released.js [commit…] [part of a test file's path… | samples]
//
// released-excuses.json names each test that may fail, and why its old result was wrong. Build first.
import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import { join, relative } from "node:path";
import { RELEASES, ROOT, unpack } from "./released.js";
import { withoutInternals } from "./released-internals.js";
import { judge } from "./released-verdict.js";

const SAMPLE = /^```ts(?: no-run)?\n(.*?)^```$/gms;

const filesIn = (folder, ending) => readdirSync(folder, { recursive: true }).filter((name) => name.endsWith(ending));

/** Each test is named as `commit file: name`, the way that its failure is printed. */
function readExcuses() {
  return JSON.parse(readFileSync(join(ROOT, "scripts/released-excuses.json"), "utf8")).flatMap(({ why, tests }) =>
    tests.map((name) => {
      const [, release, file, test] = /^(\S+) (\S+): (.+)$/.exec(name) ?? [];
      if (!RELEASES.includes(release)) throw new Error(`the excuse for "${name}" must begin with a release and a file`);
      return { release, file, test, why };
    }),
  );
}

/** A release's tests and manual, around the present package. */
function assemble(commit, folder) {
  unpack(commit, folder);
  for (const part of ["dist", "package.json"]) cpSync(join(ROOT, part), join(folder, part), { recursive: true });
  // Whatever still asks for the release's own code must fail, and not test that.
  for (const name of filesIn(join(folder, "src"), ".ts"))
    writeFileSync(join(folder, "src", name), 'throw new Error("a released test loaded the release\'s own source");');
}

/** Prepares the quick test files that match, and returns them with the number of tests left out. */
function quickTests(folder, filters) {
  const files = [];
  let leftOut = 0;
  for (const name of filesIn(join(folder, "test"), ".test.ts")) {
    const file = join("test", name);
    if (file.startsWith("test/system/") || (filters.length > 0 && !filters.some((part) => file.includes(part))))
      continue;
    const result = withoutInternals(readFileSync(join(folder, file), "utf8"));
    writeFileSync(join(folder, file), result.text);
    leftOut += result.leftOut;
    if (result.kept > 0) files.push(file);
  }
  return { files, leftOut };
}

function runTests(folder, files) {
  if (files.length === 0) return [];
  const test = {
    include: files,
    setupFiles: ["test/support/setup.ts"],
    server: { deps: { external: ["/dist/"] } },
    env: { NODE_EXTRA_CA_CERTS: "" },
    maxWorkers: Math.max(3, availableParallelism()),
    testTimeout: 60_000,
    hookTimeout: 120_000,
    unstubEnvs: true,
    restoreMocks: true,
    // A `describe` may have lost all its tests.
    passWithNoTests: true,
  };
  writeFileSync(join(folder, "vitest.config.js"), `export default ${JSON.stringify({ cacheDir: ".vite", test })};`);
  const args = [
    "node_modules/vitest/vitest.mjs",
    "run",
    "--reporter=json",
    "--reporter=dot",
    "--outputFile=results.json",
  ];
  const env = { ...process.env, NO_COLOR: "1" };
  const { status, stdout, stderr } = spawnSync(process.execPath, args, {
    cwd: folder,
    env,
    encoding: "utf8",
    maxBuffer: 2 ** 28,
  });
  if (!existsSync(join(folder, "results.json"))) throw new Error(`vitest ended with ${status}:\n${stdout}${stderr}`);

  const results = JSON.parse(readFileSync(join(folder, "results.json"), "utf8")).testResults.flatMap((suite) => {
    const file = relative(folder, suite.name);
    const tests = suite.assertionResults
      .filter((one) => one.status === "passed" || one.status === "failed")
      .map((one) => ({
        file,
        test: one.fullName,
        failure: one.status === "failed" ? one.failureMessages.join("\n") : undefined,
      }));
    const isBroken = suite.message || (suite.status === "failed" && tests.every((one) => one.failure === undefined));
    return isBroken ? [...tests, { file, test: "(the file itself)", failure: suite.message || stderr }] : tests;
  });
  const unhandled = stderr.indexOf("Unhandled Errors");
  if (unhandled >= 0 || (status !== 0 && results.every((one) => one.failure === undefined)))
    results.push({ file: "test", test: "(outside any test)", failure: stderr.slice(Math.max(unhandled, 0)) });
  return results;
}

/** One run of the compiler for all pages. Each sample is a module of its own. */
function compileSamples(folder) {
  const pages = [".", "docs", "proposals"].flatMap((place) =>
    readdirSync(join(folder, place)).flatMap((name) => (name.endsWith(".md") ? join(place, name) : [])),
  );
  const samples = pages.flatMap((file) =>
    [...readFileSync(join(folder, file), "utf8").matchAll(SAMPLE)].map(([, source], index) => ({
      file,
      test: `sample ${index + 1}`,
      source,
    })),
  );
  const cwd = join(folder, "samples");
  mkdirSync(cwd);
  for (const [index, { source }] of samples.entries()) writeFileSync(join(cwd, `${index}.ts`), source);
  const compilerOptions = {
    strict: true,
    noEmit: true,
    target: "ES2022",
    module: "NodeNext",
    types: ["node"],
    skipLibCheck: true,
    experimentalDecorators: true,
  };
  writeFileSync(join(cwd, "tsconfig.json"), JSON.stringify({ compilerOptions }));
  const { status, stdout, stderr } = spawnSync(process.execPath, [join(ROOT, "node_modules/typescript/bin/tsc")], {
    cwd,
    encoding: "utf8",
  });
  const complaints = stdout.split(/^(?=\S)/m).filter(Boolean);
  if (samples.length === 0 || complaints.some((text) => !/^\d+\.ts\(/.test(text)) || (status !== 0 && stdout === ""))
    throw new Error(`the compiler could not check ${samples.length} samples:\n${stdout}${stderr}`);
  return samples.map(({ file, test }, index) => ({
    file,
    test,
    failure: complaints.filter((text) => text.startsWith(`${index}.ts(`)).join("") || undefined,
  }));
}

function check(commit, filters) {
  const excuses = readExcuses().filter(({ release }) => release === commit);
  const folder = mkdtempSync(join(tmpdir(), `logvine-released-${commit}-`));
  let problems = [];
  try {
    assemble(commit, folder);
    const { files, leftOut } = quickTests(folder, filters);
    const samples = filters.length === 0 || filters.includes("samples") ? compileSamples(folder) : [];
    const tests = runTests(folder, files);
    const verdict = judge([...tests, ...samples], excuses, filters.length === 0);
    problems = verdict.problems;
    for (const problem of problems) console.log(`${commit} ${problem}\n`);
    const counts = `${tests.length} tests, ${samples.length} samples, ${verdict.excused} excused, ${leftOut} left out`;
    console.log(`${commit}: ${problems.length === 0 ? "kept" : `${problems.length} wrong; see ${folder}`} (${counts})`);
    return { ran: tests.length + samples.length, wrong: problems.length };
  } finally {
    if (problems.length === 0) rmSync(folder, { recursive: true, force: true });
  }
}

try {
  if (!existsSync(join(ROOT, "dist/cli/main.js"))) throw new Error("there is no build; run npm run build");
  const words = process.argv.slice(2);
  const named = RELEASES.filter((commit) => words.includes(commit));
  const filters = words.filter((word) => !named.includes(word));
  const outcomes = (named.length > 0 ? named : RELEASES).map((commit) => check(commit, filters));
  if (outcomes.every(({ ran }) => ran === 0)) throw new Error(`no release or test file matches ${words.join(" ")}`);
  if (outcomes.some(({ wrong }) => wrong > 0)) process.exitCode = 1;
} catch (error) {
  console.error(`check-released: ${error.message}`);
  process.exitCode = 2;
}
