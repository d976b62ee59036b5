// npm run bench -- [suite…] [--rounds N] [--only scenario,…] [--loggers name,…] [--records N] [--beside commit] [--publish]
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
    publish: { type: "boolean" },
  },
});
const options = {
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

/** Replaces the part of the page that this suite and this major version of Node.js own. */
function publish(suite, text) {
  const marker = `<!-- ${suite}, Node.js ${process.versions.node.split(".")[0]} -->`;
  const parts = readFileSync(PAGE, "utf8").split(marker);
  if (parts.length !== 3) throw new Error(`docs/performance.md needs two lines that read ${marker}`);
  writeFileSync(PAGE, [parts[0], `\n${text}\n`, parts[2]].join(marker));
}

for (const suite of positionals.length > 0 ? positionals : SUITES) {
  const { run, runsOnce } = await import(`./${suite}/suite.js`);
  const machine = `${cpus()[0].model.trim()}, ${availableParallelism()} cores, ${type()}`;
  const rounds = runsOnce ? "one run" : `medians of ${options.rounds} rounds`;
  const text = `Node.js ${process.versions.node}, ${machine}; ${rounds}.\n\n${await run(options)}`;
  console.log(`\n## ${suite}\n\n${text}`);
  if (values.publish) publish(suite, text);
}
