import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { against, countLines, inScratchFolder, mebibytes, median, startChild, table, whole } from "../support.js";
import { scenarios } from "./scenarios.js";

const WARM_UP_MS = 600;
const TURN_MS = 120;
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
const PUBLISHED = ["logvine", "pino", "pino-string"];
const USUAL = Object.keys(LOGGERS).filter((name) => name !== "released");

/** Starts a process for each logger, and gives `use` their names with a function that takes one turn. */
function withWorkers(scenarioName, [name, ...others], node, use, started = []) {
  if (name === undefined) return use(started);
  return inScratchFolder(async (folder) => {
    const files = () => readdirSync(folder).map((file) => join(folder, file));
    const size = () => files().reduce((sum, file) => sum + statSync(file).size, 0);
    const linesWritten = () => files().reduce((sum, file) => sum + countLines(file), 0);
    const { ask, answer } = startChild(
      WORKER,
      [name, scenarioName, join(folder, "out.log"), started[0]?.bytes || 100],
      node,
    );
    await answer();
    await ask(WARM_UP_MS);
    const worker = { name, ask, turns: [], bytes: Math.round(size() / linesWritten()) };
    const result = await withWorkers(scenarioName, others, node, use, [...started, worker]);
    const { lines, peak } = await ask(0);
    if (linesWritten() !== lines) throw new Error(`${name}, ${scenarioName}: ${linesWritten()} lines, not ${lines}`);
    return { ...result, [name]: { ...result[name], bytes: lines && size() / lines, peak } };
  });
}

/** The loggers take turns, so that a slow spell of the machine falls on all. `lead` is how much faster the first is. */
export function runScenario(scenarioName, names, rounds, node) {
  const { unbuffered, loggers } = scenarios[scenarioName];
  const able = names.filter((name) => (loggers?.includes(name) ?? true) && !(unbuffered && LOGGERS[name]?.queued));
  return withWorkers(scenarioName, able, node, async (workers) => {
    for (let round = 0; round < rounds; round++) {
      for (const { ask, turns } of workers) turns.push((await ask(TURN_MS)).nanoseconds);
    }
    const lead = (turns) => median(turns.map((time, round) => time / workers[0].turns[round]));
    return Object.fromEntries(
      workers.map(({ name, turns }) => [name, { nanoseconds: median(turns), lead: lead(turns) }]),
    );
  });
}

const geometricMean = (values) => Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
const time = ({ nanoseconds }) => (nanoseconds < 50 ? nanoseconds.toFixed(1) : whole(nanoseconds));

export const comparesRuntimes = true;

export async function run({
  rounds,
  nodes,
  publish,
  only = Object.keys(scenarios),
  loggers = publish ? PUBLISHED : USUAL,
}) {
  const rows = [];
  for (const name of only) {
    console.error(`${scenarios[name].title}…`);
    const byNode = [];
    for (const { path } of nodes) byNode.push(await runScenario(name, loggers, rounds, path));
    rows.push({ ...scenarios[name], byNode });
  }
  const rivals = ["released", "pino", "pino-string"].filter((name) => loggers.includes(name));
  const columns = rivals.flatMap((name) => nodes.map(({ major }, index) => ({ name, major, index })));
  const leads = ({ byNode }) => columns.map(({ name, index }) => byNode[index][name].lead);
  const means = [
    ["**every row that writes a line**", rows.filter(({ lines }) => lines !== 0)],
    ["**the rows of real text**", rows.filter(({ real }) => real)],
  ]
    .filter(([, group]) => group.length > 0)
    .map(([title, group]) => [
      title,
      "",
      ...columns.map((_, at) => against(geometricMean(group.map((row) => leads(row)[at])))),
    ]);
  const ofEach = (heading, describe) =>
    table(
      [heading, ...loggers.map((name) => LOGGERS[name].title)],
      rows.map(({ title, byNode: [results] }) => [
        title,
        ...loggers.map((name) => (results[name] ? describe(results[name]) : "–")),
      ]),
    );
  return [
    table(
      [
        "",
        `ns a line, ${nodes[0].major}`,
        ...columns.map(({ name, major }) => `against ${LOGGERS[name].title}, ${major}`),
      ],
      [...rows.map((row) => [row.title, time(row.byNode[0][loggers[0]]), ...leads(row).map(against)]), ...means],
    ),
    ofEach("nanoseconds a line", time),
    ofEach("bytes a line, peak memory", ({ bytes, peak }) => `${whole(bytes)} B, ${mebibytes(peak)}`),
  ];
}
