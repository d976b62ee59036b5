import { execFile } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import autocannon from "autocannon";
import { against, countLines, inScratchFolder, mebibytes, median, startChild, table, whole } from "../support.js";

const CONNECTIONS = 32;
const FRAMEWORKS = { express: "Express", fastify: "Fastify" };
const LOGGERS = {
  logvine: "logvine",
  "pino-hand": "pino by hand",
  pino: "pino's usual set-up",
  floor: "the floor",
  none: "no logging",
  watched: "logvine with `watchWork()`",
  released: "the other commit",
};

function withServer(framework, logger, node, drive) {
  return inScratchFolder(async (folder) => {
    const path = join(folder, "out.log");
    const flags = logger === "tail" ? ["--expose-gc"] : [];
    const { child, answer, ask } = startChild(
      new URL("server.js", import.meta.url),
      [framework, logger, path],
      node,
      flags,
    );
    const status = () => sleep(30).then(() => ask("status"));
    try {
      const result = await drive({ url: `http://127.0.0.1:${(await answer()).port}/orders/42?from=bench`, status });
      const { served } = await status();
      // A request that the generator abandons when it stops may lack a record, or add its story.
      const extra = logger === "none" ? 0 : countLines(path) - 2 * served;
      if (Math.abs(extra) > served / 100) throw new Error(`${framework}, ${logger}: off by ${extra} lines`);
      return result;
    } finally {
      child.disconnect();
      await once(child, "exit");
    }
  });
}

/** wrk, because a generator written in JavaScript is slower than the fastest server here. */
async function requestsASecond(url, seconds) {
  const { stdout } = await promisify(execFile)("wrk", ["-t1", `-c${CONNECTIONS}`, `-d${seconds}s`, url]).catch(
    (cause) => {
      throw new Error("the http suite needs the load generator wrk on the PATH", { cause });
    },
  );
  if (/Non-2xx|Socket errors/.test(stdout)) throw new Error(stdout);
  return Number(/Requests\/sec:\s*([\d.]+)/.exec(stdout)[1]);
}

/** The server's processor time for a request, in microseconds, over some seconds of load. */
async function turn({ url, status }, seconds) {
  const before = await status();
  const rate = await requestsASecond(url, seconds);
  const { microseconds, served, rss } = await status();
  return { time: (microseconds - before.microseconds) / (served - before.served), rate, rss };
}

/** All servers stay up and take turns of one second, so that a slow spell of the machine falls on all. */
async function takeTurns(framework, [next, ...others], node, rounds, servers = {}) {
  if (next !== undefined) {
    return withServer(framework, next, node, async (server) => {
      // Warmed at once, so that none waits longer than another for its first request.
      await turn(server, 3);
      return takeTurns(framework, others, node, rounds, { ...servers, [next]: server });
    });
  }
  const results = Array.from({ length: rounds }, () => ({}));
  for (const result of results)
    for (const [name, server] of Object.entries(servers)) result[name] = await turn(server, 1);
  return results;
}

async function heaps({ url, status }) {
  const sizes = [];
  for (const amount of [20_000, 180_000]) {
    await autocannon({ url, amount, connections: CONNECTIONS });
    sizes.push(mebibytes((await status()).heapUsed));
  }
  return sizes;
}

export const comparesRuntimes = true;

export async function run({ rounds, nodes, publish, only = Object.keys(FRAMEWORKS), loggers: chosen }) {
  const loggers = chosen ?? Object.keys(LOGGERS).filter((name) => name !== "released");
  const columns = [];
  for (const framework of only) {
    for (const { path, major } of nodes) {
      columns.push({
        title: `${FRAMEWORKS[framework]}, ${major}`,
        results: await takeTurns(framework, loggers, path, rounds),
      });
    }
  }
  const rowsOf = (heading, describe) =>
    table(
      [heading, ...columns.map(({ title }) => title)],
      loggers.map((name) => [
        LOGGERS[name],
        ...columns.map(({ results }) => describe(name, (pick) => median(results.map(pick)))),
      ]),
    );
  const parts = [
    rowsOf("processor time a request (logvine's over it)", (name, over) => {
      const share = name === loggers[0] ? "" : ` (${against(over((one) => one[loggers[0]].time / one[name].time))})`;
      return `${over((one) => one[name].time).toFixed(1)} µs${share}`;
    }),
    rowsOf(
      "requests a second, resident memory",
      (name, over) => `${whole(over((one) => one[name].rate))}, ${mebibytes(over((one) => one[name].rss))}`,
    ),
  ];
  if (publish || chosen) return parts;
  const memory = [];
  for (const framework of only)
    memory.push([FRAMEWORKS[framework], ...(await withServer(framework, "tail", undefined, heaps))]);
  return [...parts, table(["heap with tail sampling on (one run)", "after 20,000 requests", "after 200,000"], memory)];
}
