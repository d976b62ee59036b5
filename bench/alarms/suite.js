// How much detection masks in payloads that other people published as examples.
import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { captureLogs } from "../../dist/esm/testing/index.js";
import { table, whole } from "../support.js";

const require = createRequire(import.meta.url);
const jsonIn = (folder) => readdirSync(folder).map((name) => JSON.parse(readFileSync(join(folder, name), "utf8")));

const PAYLOADS = {
  "@octokit/webhooks-examples": () => require("@octokit/webhooks-examples").flatMap(({ examples }) => examples),
  "@serverless/event-mocks": () => jsonIn(join(dirname(require.resolve("@serverless/event-mocks")), "events/aws")),
};

/** Each value of `given`, with its path and whether it was `written` as it is. */
function* compared(given, written, path) {
  if (typeof given !== "object" || given === null) yield { path, isKept: given === written };
  else for (const name in given) yield* compared(given[name], written?.[name], [...path, name]);
}

export const runsOnce = true;

export function run() {
  const rows = Object.entries(PAYLOADS).map(([name, load]) => {
    const payloads = load();
    const values = payloads.flatMap((payload) => {
      const [event] = captureLogs((log) => log.info("received", { payload }));
      return [...compared(payload, event.metadata.payload, [])];
    });
    const masked = values.filter(({ isKept }) => !isKept).map(({ path }) => `\`${path.slice(-2).join(".")}\``);
    return [
      `\`${name}\``,
      whole(payloads.length),
      whole(values.length),
      masked.length,
      [...new Set(masked)].join(", "),
    ];
  });
  return table(["package", "payloads", "values", "masked", "under"], rows);
}
