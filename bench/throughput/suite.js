import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { against, countLines, inScratchFolder, mebibytes, median, runScript, table, whole } from "../support.js";
import { scenarios } from "./scenarios.js";

const WORKER = new URL("worker.js", import.meta.url);

// `queued` loggers have no unbuffered mode.
const LOGGERS = {
  logvine: { title: "logvine" },
  pino: { title: "pino" },
  "pino-string": { title: "pino, string buffer" },
  logtape: { title: "LogTape", queued: true },
  winston: { title: "winston", queued: true },
  tslog: { title: "tslog", queued: true },
  floor: { title: "floor" },
  released: { title: "the other commit" },
};
const USUAL = Object.keys(LOGGERS).filter((name) => name !== "released");

function runOnce(name, scenarioName, lineBytes) {
  return inScratchFolder((folder) => {
    const result = runScript(WORKER, [name, scenarioName, join(folder, "out.log"), lineBytes]);
    const files = readdirSync(folder).map((file) => join(folder, file));
    const lines = files.reduce((sum, file) => sum + countLines(file), 0);
    if (lines !== result.lines) throw new Error(`${name}, ${scenarioName}: ${lines} lines, not ${result.lines}`);
    return { ...result, bytes: lines && files.reduce((sum, file) => sum + statSync(file).size, 0) / lines };
  });
}

/** Rounds take turns between the loggers, so that a slow spell of the machine falls on all of them. `lead` is how much faster the first logger is. */
export async function runScenario(scenarioName, names, rounds) {
  const { unbuffered, loggers } = scenarios[scenarioName];
  const able = names.filter((name) => (loggers?.includes(name) ?? true) && !(unbuffered && LOGGERS[name]?.queued));
  const runs = Object.fromEntries(able.map((name) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    for (const name of able) {
      runs[name].push(await runOnce(name, scenarioName, Math.round(runs.logvine?.[0]?.bytes || 100)));
    }
  }
  const medians = (results) =>
    Object.fromEntries(["nanoseconds", "bytes", "peak"].map((key) => [key, median(results.map((one) => one[key]))]));
  const lead = (results) => median(results.map((one, round) => one.nanoseconds / runs[able[0]][round].nanoseconds));
  return Object.fromEntries(able.map((name) => [name, { ...medians(runs[name]), lead: lead(runs[name]) }]));
}

function summary(leads) {
  const mean = Math.exp(leads.reduce((sum, lead) => sum + Math.log(lead), 0) / leads.length);
  return `${against(Math.min(...leads))} to ${against(Math.max(...leads))}, geometric mean ${against(mean)}`;
}

export async function run({ rounds, only = Object.keys(scenarios), loggers = USUAL }) {
  const rows = [];
  for (const name of only) {
    console.error(`${scenarios[name].title}…`);
    rows.push({ ...scenarios[name], results: await runScenario(name, loggers, rounds) });
  }
  const rivals = ["released", "pino", "pino-string"].filter((name) => loggers.includes(name));
  const titles = (names, prefix = "") => names.map((name) => prefix + LOGGERS[name].title);
  const cells = (results, names, describe) => names.map((name) => (results[name] ? describe(results[name]) : "–"));
  const speed = rows.map(({ title, results }) => [
    title,
    ...cells(results, loggers, ({ nanoseconds }) => (nanoseconds < 50 ? nanoseconds.toFixed(1) : whole(nanoseconds))),
    ...cells(results, rivals, ({ lead }) => against(lead)),
  ]);
  const size = rows.map(({ title, results }) => [
    title,
    ...cells(results, loggers, ({ bytes, peak }) => `${whole(bytes)} B, ${mebibytes(peak)}`),
  ]);
  const groups = [
    ["every row that writes a line", rows.filter(({ lines }) => lines !== 0)],
    ["real text", rows.filter(({ real }) => real)],
  ]
    .filter(([, group]) => group.length > 0)
    .map(([title, group]) => [title, ...rivals.map((name) => summary(group.map(({ results }) => results[name].lead)))]);
  return [
    table(["nanoseconds a line", ...titles(loggers), ...titles(rivals, "against ")], speed),
    table(["logvine's lead", ...titles(rivals, "against ")], groups),
    table(["bytes a line, peak memory", ...titles(loggers)], size),
  ].join("\n\n");
}
