import { existsSync, statSync } from "node:fs";
import { parseArgs } from "node:util";
import { alternatives } from "../core/validate.js";
import { whole } from "./analysis/words.js";
import type { Flags } from "./commands/command.js";
import { UsageError } from "./records/failure.js";

const OPTIONS = {
  level: { type: "string" },
  source: { type: "string", multiple: true },
  trace: { type: "string", multiple: true },
  where: { type: "string", multiple: true },
  grep: { type: "string", multiple: true },
  since: { type: "string" },
  until: { type: "string" },
  json: { type: "boolean" },
  verbose: { type: "boolean" },
  follow: { type: "boolean", short: "f" },
  last: { type: "string", short: "n" },
  context: { type: "string", short: "C" },
  fields: { type: "string", multiple: true },
  hide: { type: "string", multiple: true },
  utc: { type: "boolean" },
  by: { type: "string" },
  slowest: { type: "string" },
  "new-since": { type: "string" },
  attach: { type: "string" },
  port: { type: "string" },
  for: { type: "string" },
  output: { type: "string", short: "o" },
  force: { type: "boolean" },
  help: { type: "boolean", short: "h" },
  version: { type: "boolean" },
} as const;

type FlagName = keyof typeof OPTIONS;

/** The flags whose value is a whole number, and its least and greatest. */
const COUNTS: Partial<Record<FlagName, readonly [number, number]>> = {
  last: [0, 1e6],
  context: [0, 1e4],
  slowest: [1, 1e4],
  port: [0, 65_535],
};

/** A file with one of these names was readable before they were commands, and stays so. */
const YIELDING_COMMANDS = ["attach", "errors", "level", "ps", "view"] as const;
const NAMED_COMMANDS = ["tree", "stats", "collect", "report", ...YIELDING_COMMANDS] as const;
export type CommandName = "print" | (typeof NAMED_COMMANDS)[number];

/** The flags that only some commands take. */
const TAKEN_BY: Partial<Record<FlagName, readonly CommandName[]>> = {
  json: ["print", "stats", "errors", "attach", "ps"],
  verbose: ["print", "attach"],
  follow: ["print"],
  last: ["print", "view"],
  context: ["print", "attach"],
  fields: ["print", "attach"],
  hide: ["print", "attach"],
  by: ["stats"],
  slowest: ["tree"],
  "new-since": ["errors"],
  attach: ["view"],
  port: ["view"],
  for: ["level"],
  output: ["collect", "report"],
  force: ["collect", "report"],
};

/** The commands that read no records take no filter. */
const ONLY_FLAG: Partial<Record<CommandName, string>> = { level: "for", ps: "json" };

export interface Invocation {
  readonly command: CommandName;
  readonly operands: readonly string[];
  readonly flags: Flags;
}

interface Flag {
  readonly name: string;
  readonly rawName: string;
  readonly value: string | undefined;
  readonly inlineValue: boolean | undefined;
}

function isClose(typed: string, name: string): boolean {
  const without = (text: string): string[] => [
    text,
    ...[...text].map((_, at) => text.slice(0, at) + text.slice(at + 1)),
  ];
  return typed.length > 2 && (name.startsWith(typed) || without(typed).some((text) => without(name).includes(text)));
}

function checkFlag({ name, rawName, value, inlineValue }: Flag, command: CommandName, repeated: boolean): void {
  if (!Object.hasOwn(OPTIONS, name)) {
    const meant = Object.keys(OPTIONS).find((known) => isClose(name, known));
    throw new UsageError(
      `unknown flag ${rawName}; ${meant ? `did you mean --${meant}?` : "logvine --help lists them"}`,
    );
  }
  const option = OPTIONS[name as FlagName];
  if (ONLY_FLAG[command] !== undefined && ![ONLY_FLAG[command], "help", "version"].includes(name)) {
    throw new UsageError(`${rawName} does not work with "logvine ${command}"`);
  }
  const takers = TAKEN_BY[name as FlagName];
  if (takers !== undefined && !takers.includes(command)) {
    const names = takers.map((taker) => (taker === "print" ? '"logvine [files…]"' : `"logvine ${taker}"`));
    throw new UsageError(`${rawName} works only with ${alternatives(names)}`);
  }
  if (option.type === "boolean") {
    if (value !== undefined) throw new UsageError(`${rawName} takes no value`);
  } else if (!value) throw new UsageError(`${rawName} needs a value`);
  else if (!inlineValue && /^-./.test(value)) {
    throw new UsageError(`${rawName} needs a value; if "${value}" is meant as one, write --${name}=${value}`);
  } else if (repeated && !("multiple" in option)) throw new UsageError(`${rawName} can be given only once`);
}

function parseCount({ name, rawName, value = "" }: Flag): number | undefined {
  const [least, most] = COUNTS[name as FlagName] ?? [];
  if (least === undefined || most === undefined) return undefined;
  if (/^\d+$/.test(value) && Number(value) >= least && Number(value) <= most) return Number(value);
  throw new UsageError(`${rawName} needs a whole number from ${least} to ${whole(most)}; got "${value}"`);
}

function commandNamed(word: string): CommandName | undefined {
  const isFile = YIELDING_COMMANDS.some((name) => name === word) && statSync(word, { throwIfNoEntry: false })?.isFile();
  return isFile ? undefined : NAMED_COMMANDS.find((name) => name === word);
}

export function parseArguments(words: string[]): Invocation {
  // Not strict, so that every message is ours.
  const { values, positionals, tokens } = parseArgs({ args: words, options: OPTIONS, strict: false, tokens: true });
  const first = tokens.find(({ kind }) => kind !== "option");
  const word = first?.kind === "positional" ? first.value : "";
  const named = commandNamed(word);
  const meant = named === undefined ? NAMED_COMMANDS.find((name) => isClose(word, name)) : undefined;
  if (meant !== undefined && !existsSync(word)) {
    throw new UsageError(`"${word}" is neither a file nor a command; did you mean "logvine ${meant}"?`);
  }
  const command = named ?? "print";
  const flags: Record<string, unknown> = {};
  const seen = new Set<string>();
  for (const token of tokens) {
    if (token.kind !== "option") continue;
    checkFlag(token, command, seen.has(token.name));
    seen.add(token.name);
    flags[token.name] = parseCount(token) ?? values[token.name];
  }
  return { command, operands: positionals.slice(named === undefined ? 0 : 1), flags: flags as Flags };
}
