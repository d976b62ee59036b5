import { NO_FIELDS } from "./fields.js";
import { environmentLevelRules, type LevelRules } from "./level-rules.js";
import { INFO, OFF } from "./levels.js";
import type { Choices, DirectLog, Route, Settings } from "./model.js";
import { DEFAULT_LIMITS } from "./options.js";
import { pipeline } from "./pipeline.js";
import { reportOnce } from "./report.js";
import { type Environment, readEnvironment } from "./runtime.js";
import { state } from "./state.js";

/** The environment as it was at the first use after the last `configure`. */
export function environment(): Environment {
  state.configuration.environment ??= readEnvironment();
  return state.configuration.environment;
}

function levelsFor({ level, source, exposure = 0 }: Choices): { threshold: number; holdFloor: number } {
  const { configuration } = state;
  configuration.environmentLevels ??= environmentLevelRules(environment(), reportOnce);
  const named = (rules: LevelRules | undefined): number | undefined =>
    source === undefined ? undefined : rules?.forSource(source);
  const configured = configuration.choices.level;
  const fromEnvironment = configuration.environmentLevels;
  const global = fromEnvironment.global ?? configured?.global ?? INFO;
  state.floor = Math.min(global, fromEnvironment.lowest, configured?.lowest ?? OFF, state.lowestChosen);

  const explicit = named(level) ?? level?.global ?? named(fromEnvironment);
  const cap = explicit === undefined && named(configured) === undefined ? exposure : 0;
  const threshold = Math.max(explicit ?? fromEnvironment.global ?? named(configured) ?? global, cap);
  return { threshold, holdFloor: threshold === OFF ? OFF : cap };
}

function resolve(own: Choices): Route {
  const { configuration } = state;
  const choices = { ...configuration.choices, ...own };
  let { handler } = choices;
  if (handler === undefined) {
    configuration.defaultHandler ??= pipeline.defaultHandler();
    handler = configuration.defaultHandler;
  }
  const levels = (handler.log as DirectLog).discards ? { threshold: OFF, holdFloor: OFF } : levelsFor(own);
  return {
    configuration,
    threshold: levels.threshold,
    holdFloor: levels.holdFloor,
    label: choices.label,
    source: choices.source,
    handler,
    metadata: choices.metadata ?? NO_FIELDS,
    providers: choices.providers ?? [],
    view: pipeline.policyView(own, choices.label),
    limits: { ...DEFAULT_LIMITS, ...configuration.choices.limits, ...own.limits },
    sourceLocation: choices.sourceLocation ?? false,
    traceContext: choices.traceContext ?? true,
    onError: choices.onError,
    encoded: undefined,
  };
}

export function routeOf(settings: Settings): Route {
  const { route } = settings;
  if (route !== undefined && route.configuration === state.configuration) return route;
  settings.route = resolve(settings.choices);
  return settings.route;
}
