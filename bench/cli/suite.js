import { spawnSync } from "node:child_process";
import { closeSync, openSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { against, countLines, inScratchFolder, mebibytes, median, table, whole } from "../support.js";
import { asPino, writeSample } from "./sample.js";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const LOGVINE = [process.execPath, here("../../dist/cli/main.js")];
const PINO_PRETTY = [process.execPath, here("../node_modules/pino-pretty/bin.js")];

/** Runs a whole process from one file to another, as `command < input > output` does. */
function execute([command, ...args], input, output) {
  const descriptors = [openSync(input, "r"), openSync(output, "w")];
  const start = performance.now();
  const result = spawnSync(command, args, { stdio: [...descriptors, "inherit", "pipe"] });
  const seconds = (performance.now() - start) / 1000;
  for (const descriptor of descriptors) closeSync(descriptor);
  if (result.status !== 0) throw new Error(`${command} failed: ${result.error?.message ?? `status ${result.status}`}`);
  return { seconds, peak: Number(result.output[3]) };
}

function race({ title, input, ours, rival, theirs, sameLines }, { rounds, lines, output }) {
  const times = [[], []];
  const printed = [];
  for (let round = 0; round < rounds; round++) {
    for (const [index, command] of [[...LOGVINE, ...ours], theirs].entries()) {
      times[index].push(execute(command, input, output).seconds);
      printed[index] = countLines(output);
    }
  }
  const fair = sameLines ? printed[0] === printed[1] && printed[0] > 0 : Math.min(...printed) >= lines;
  if (!fair) throw new Error(`${title}: logvine printed ${printed[0]} lines and ${rival} ${printed[1]}`);
  const [logvine, other] = times.map(median);
  return [title, `${logvine.toFixed(2)} s`, rival, `${other.toFixed(2)} s`, against(other / logvine)];
}

function races(files) {
  const jq = spawnSync("jq", ["--version"], { encoding: "utf8" }).stdout?.trim();
  if (jq === undefined) throw new Error("this suite needs jq on PATH");
  // Both read pino's lines, which pino-pretty understands best.
  const pretty = { input: files.pino, ours: [], rival: "pino-pretty", theirs: [...PINO_PRETTY, "--no-colorize"] };
  const filter = (where, program) => ({
    title: `\`--where '${where}' --json\``,
    input: files.large,
    ours: ["--where", where, "--json"],
    rival: jq,
    theirs: ["jq", "-c", `select(${program})`],
    sameLines: true,
  });
  return [
    { title: "pretty-printing", ...pretty },
    filter("outcome=error", '.outcome == "error"'),
    filter("user.id=42", ".user.id == 42"),
    filter("duration_ms>100", ".duration_ms > 100"),
    filter("outcome!=ok", '.outcome != "ok"'),
    // No line can be ruled out by its text, so each is parsed.
    {
      ...filter("", '.time >= "2026-12-20T10:20"'),
      title: "`--since … --json`",
      ours: ["--since", "2026-12-20T10:20:00Z", "--json"],
    },
  ];
}

export function run({ rounds, records: lines = 1_000_000 }) {
  return inScratchFolder((folder) => {
    const [small, large, huge, pino, output] = ["small", "large", "huge", "pino", "output"].map((name) =>
      join(folder, name),
    );
    writeSample(small, lines / 10);
    writeSample(large, lines);
    writeSample(huge, 3 * lines);
    writeSample(pino, lines, asPino);
    const speed = races({ large, pino }).map((entry) => race(entry, { rounds, lines, output }));
    const measured = [LOGVINE[0], "--import", new URL("peak.js", import.meta.url).href, LOGVINE[1]];
    const memory = [[], ["--where", "duration_ms>100"], ["stats"]].map((args) => [
      `\`${["logvine", ...args].join(" ")}\``,
      ...[small, large, huge].map((input) => mebibytes(execute([...measured, ...args], input, output).peak)),
    ]);
    return [
      table([`${whole(lines)} lines`, "logvine", "rival", "its time", "faster by"], speed),
      table(
        [
          "peak resident memory (one run each)",
          ...[lines / 10, lines, 3 * lines].map((count) => `${whole(count)} lines`),
        ],
        memory,
      ),
    ].join("\n\n");
  });
}
