// npm run bench -- [suite…] [--rounds N] [--only scenario,…] [--loggers name,…] [--records N] [--beside commit]
//   [--also path-of-another-node] [--publish]
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { availableParallelism, cpus, type } from "node:os";
import { parseArgs } from "node:util";
import { built } from "../scripts/released.js";

const SUITES = ["throughput", "files", "http", "footprint", "soak", "cli", "page", "alarms"];
const PAGE = new URL("../docs/performance.md", import.meta.url);

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    rounds: { type: "string", default: "5" },
    only: { type: "string" },
    loggers: { type: "string" },
    records: { type: "string" },
    beside: { type: "string" },
    also: { type: "string" },
    publish: { type: "boolean" },
  },
});
const nodes = [process.execPath, values.also].filter(Boolean).map((path) => {
  const version = execFileSync(path, ["--print", "process.versions.node"], { encoding: "utf8" }).trim();
  return { path, version, major: version.split(".")[0] };
});
const options = {
  nodes,
  publish: values.publish,
  rounds: Number(values.rounds),
  records: values.records && Number(values.records),
  only: values.only?.split(","),
  loggers: values.loggers?.split(",") ?? (values.beside && ["logvine", "released"]),
};
if (values.beside) process.env.BENCH_BESIDE = built(values.beside);
const unknown = positionals.find((name) => !SUITES.includes(name));
if (unknown !== undefined) throw new Error(`unknown suite "${unknown}"; use ${SUITES.join(", ")}`);
if (values.publish && (options.only || options.loggers || options.records))
  throw new Error("only a whole suite can be published");

/** Replaces the part of the page that this suite owns. */
function publish(suite, text) {
  const marker = `<!-- ${suite} -->`;
  const parts = readFileSync(PAGE, "utf8").split(marker);
  if (parts.length !== 3) throw new Error(`docs/performance.md needs two lines that read ${marker}`);
  writeFileSync(PAGE, [parts[0], `\n${text}\n`, parts[2]].join(marker));
}

for (const suite of positionals.length > 0 ? positionals : SUITES) {
  const { run, runsOnce, comparesRuntimes } = await import(`./${suite}/suite.js`);
  const versions = (comparesRuntimes ? nodes : nodes.slice(0, 1)).map(({ version }) => version).join(" and ");
  const machine = `${cpus()[0].model.trim()}, ${availableParallelism()} cores, ${type()}`;
  const method = `Node.js ${versions}, ${machine}; ${runsOnce ? "one run" : `medians of ${options.rounds} rounds`}.`;
  // A suite gives its text, or a list of parts of which the first is for the manual.
  const parts = [await run(options)].flat();
  console.log([`\n## ${suite}`, method, ...parts].join("\n\n"));
  if (values.publish) publish(suite, `${method}\n\n${parts[0]}`);
}
