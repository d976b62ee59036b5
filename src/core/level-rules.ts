import type { Environment } from "./environment.js";
import type { Level, LevelRules } from "./levels.js";
import { OFF, severityOf, unknownLevel } from "./levels.js";

type Rule = readonly [name: string, severity: number];
type Reject = (error: TypeError) => void;

// Only a threshold may have these names: elsewhere they could be a custom level of pino's, or a message.
const WINSTON_NAMES: ReadonlyMap<string, Level> = new Map([
  ["http", "debug"],
  ["silly", "trace"],
]);

function thresholdOf(name: string): number | undefined {
  return severityOf(WINSTON_NAMES.get(name.trim().toLowerCase()) ?? name);
}

/** Whether `source` is `name` or lies below it: `db` covers `db.pool`, and not `dbx`. */
export function coversSource(name: string, source: string): boolean {
  return source === name || source.startsWith(`${name}.`);
}

function longestMatch(rules: readonly Rule[], matches: (name: string) => boolean): number | undefined {
  let best: Rule | undefined;
  for (const rule of rules) {
    if (matches(rule[0]) && rule[0].length >= (best?.[0].length ?? 0)) best = rule;
  }
  return best?.[1];
}

function lowestOf(rules: readonly Rule[], global: number | undefined): number {
  return Math.min(global ?? OFF, ...rules.map((rule) => rule[1]));
}

/** Reads `info,db=debug,db.pool=trace`. A bad part goes to `reject`; if that returns, the rest still holds. */
export function parseLevelRules(text: string, place: string, reject: Reject): LevelRules {
  const rules: Rule[] = [];
  let global: number | undefined;
  for (const part of text.split(",")) {
    if (part.trim() === "") continue;
    const equals = part.lastIndexOf("=");
    const level = part.slice(equals + 1);
    const source = part.slice(0, Math.max(equals, 0)).trim();
    const severity = thresholdOf(level);
    if (severity === undefined) reject(unknownLevel(level, place));
    else if (source === "") global = severity;
    else rules.push([source, severity]);
  }
  return {
    global,
    lowest: lowestOf(rules, global),
    forSource: (source) => longestMatch(rules, (name) => coversSource(name, source)),
  };
}

export function singleLevel(severity: number): LevelRules {
  return { global: severity, lowest: severity, forSource: () => undefined };
}

// Shells allow no dot or dash in a variable's name, so LOG_TAG_DB_POOL has to reach `db.pool`.
function variableName(source: string): string {
  return source.toLowerCase().replace(/[^a-z0-9]/g, "_");
}

export function environmentLevelRules(environment: Environment, reject: Reject): LevelRules {
  const spec = parseLevelRules(environment.LOG_LEVEL ?? "", "LOG_LEVEL", reject);
  const lambda = severityOf(environment.AWS_LAMBDA_LOG_LEVEL);
  const tags: Rule[] = [];
  const prefixes: Rule[] = [];
  let all: number | undefined;
  for (const [variable, level] of Object.entries(environment)) {
    const match = variable.match(/^LOG_(?:ALL|TAG_(.+)|PREFIX_(.+))$/);
    if (match === null || !level?.trim()) continue;
    const severity = thresholdOf(level);
    if (severity === undefined) reject(unknownLevel(level, variable));
    else if (match[1] !== undefined) tags.push([variableName(match[1]), severity]);
    else if (match[2] !== undefined) prefixes.push([variableName(match[2]), severity]);
    else all = severity;
  }
  return {
    global: all ?? spec.global ?? lambda,
    lowest: Math.min(spec.lowest, lowestOf([...tags, ...prefixes], all ?? lambda)),
    forSource(source) {
      const name = variableName(source);
      return (
        longestMatch(tags, (tag) => tag === name) ??
        longestMatch(prefixes, (prefix) => name.startsWith(prefix)) ??
        spec.forSource(source)
      );
    },
  };
}
