import { readFileSync } from "node:fs";
import { type CommandName, parseArguments } from "./arguments.js";
import { attach } from "./commands/attach.js";
import { collect } from "./commands/collect.js";
import type { Call, Job } from "./commands/command.js";
import { errors } from "./commands/errors.js";
import { level } from "./commands/level.js";
import { print } from "./commands/print.js";
import { ps } from "./commands/ps.js";
import { report } from "./commands/report.js";
import { stats } from "./commands/stats.js";
import { tree } from "./commands/tree.js";
import { view } from "./commands/view.js";
import { HELP } from "./help.js";
import { inspectInputs } from "./input/files.js";
import { reasonOf, UsageError } from "./records/failure.js";
import { compileFilter } from "./records/filter.js";
import { write } from "./terminal/output.js";
import { notify } from "./terminal/status.js";

type Command = (call: Call) => Promise<void>;

function onFiles(command: (job: Job) => Promise<void>): Command {
  return ({ operands, filter, flags }) => command({ files: inspectInputs(operands), filter, flags });
}

const COMMANDS: Readonly<Record<CommandName, Command>> = {
  print: onFiles(print),
  tree: onFiles(tree),
  stats: onFiles(stats),
  errors: onFiles(errors),
  collect: onFiles(collect),
  report: onFiles(report),
  view,
  attach,
  level,
  ps,
};

function version(): string {
  return JSON.parse(readFileSync(new URL("../../package.json", import.meta.url), "utf8")).version;
}

async function dispatch(words: string[]): Promise<void> {
  const { command, operands, flags } = parseArguments(words);
  if (flags.help) return write(HELP);
  if (flags.version) return write(`${version()}\n`);
  if (flags.utc) process.env.TZ = "UTC";
  return COMMANDS[command]({ operands, filter: compileFilter(flags), flags });
}

/** Runs one command line. A failure is told on stderr, and sets the exit status. */
export async function run(words: string[]): Promise<void> {
  try {
    await dispatch(words);
  } catch (thrown) {
    notify(reasonOf(thrown));
    process.exitCode = thrown instanceof UsageError ? 2 : 1;
  }
}
