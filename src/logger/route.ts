import { callerLocation } from "../capture/location.js";
import { environment } from "../core/environment.js";
import { type Field, NO_FIELDS } from "../core/fields.js";
import { environmentLevelRules } from "../core/level-rules.js";
import { INFO, type LevelRules, OFF } from "../core/levels.js";
import type { CheckedOptions, Scope, Settings } from "../core/model.js";
import { DEFAULT_LIMITS } from "../core/options.js";
import { reportOnce } from "../core/report.js";
import { perConfiguration, state } from "../core/state.js";
import { makeDefaultHandler } from "../handlers/default-handler.js";
import { discardsAll } from "../handlers/multiplex.js";
import { policyOf } from "../privacy/policy.js";
import { shareable } from "../privacy/shareable.js";
import { walkerFor } from "../record/capture.js";
import { admits } from "../record/deliver.js";
import { makeCall } from "../record/entry.js";
import type { FullRoute } from "../record/route.js";
import { write } from "../record/write.js";

interface ResolvedRoute extends FullRoute {
  /** Tells this copy's routes from those of another, and a current one from a stale one. */
  readonly routes: Routes;
}

type Routes = WeakMap<Settings, ResolvedRoute>;

const environmentLevels = perConfiguration(() => environmentLevelRules(environment(), reportOnce));
const defaultHandler = perConfiguration(() => makeDefaultHandler());
const currentRoutes = perConfiguration((): Routes => new WeakMap());

function levelsFor({ level, source, exposure = 0 }: CheckedOptions): { threshold: number; holdFloor: number } {
  const { configuration } = state;
  const named = (rules: LevelRules | undefined): number | undefined =>
    source === undefined ? undefined : rules?.forSource(source);
  const configured = configuration.choices.level;
  const fromEnvironment = environmentLevels();
  const global = fromEnvironment.global ?? configured?.global ?? INFO;
  state.floor = Math.min(global, fromEnvironment.lowest, configured?.lowest ?? OFF, state.lowestChosen);

  const explicit = named(level) ?? level?.global ?? named(fromEnvironment);
  const cap = explicit === undefined && named(configured) === undefined ? exposure : 0;
  const threshold = Math.max(explicit ?? fromEnvironment.global ?? named(configured) ?? global, cap);
  return { threshold, holdFloor: threshold === OFF ? OFF : cap };
}

function resolve(own: CheckedOptions, routes: Routes): ResolvedRoute {
  const { configuration } = state;
  const choices = { ...configuration.choices, ...own };
  const handler = choices.handler ?? defaultHandler();
  const levels = discardsAll(handler) ? { threshold: OFF, holdFloor: OFF } : levelsFor(own);
  return {
    routes,
    threshold: levels.threshold,
    holdFloor: levels.holdFloor,
    label: choices.label,
    source: choices.source,
    handler,
    metadata: choices.metadata ?? NO_FIELDS,
    providers: choices.providers ?? [],
    policy: policyOf(own),
    limits: { ...DEFAULT_LIMITS, ...configuration.choices.limits, ...own.limits },
    sourceLocation: choices.sourceLocation ?? false,
    traceContext: choices.traceContext ?? true,
    onError: choices.onError,
    written: undefined,
    tap: undefined,
  };
}

function usualRoute(settings: Settings): FullRoute {
  const routes = currentRoutes();
  const last = settings.resolved as ResolvedRoute | undefined;
  if (last?.routes === routes) return last;
  const route = routes.get(settings) ?? resolve(settings.choices, routes);
  routes.set(settings, route);
  settings.resolved = route;
  return route;
}

export function routeOf(settings: Settings): FullRoute {
  const route = usualRoute(settings);
  return state.overlay === undefined ? route : (state.overlay(route, settings.choices) as FullRoute);
}

/** Whether a record of this severity is written or held. */
export function wants(scope: Scope, route: FullRoute, severity: number): boolean {
  if (severity < route.threshold) {
    const { tail } = scope;
    if (tail === undefined || severity < tail.severity || severity < route.holdFloor) return false;
  }
  return admits(route.handler, severity);
}

/** Copies values for `scope` to bind, or to log later. */
export function capture(scope: Scope, metadata: unknown): readonly Field[] {
  return metadata === undefined
    ? NO_FIELDS
    : shareable(walkerFor(scope, routeOf(scope.settings).limits).metadata(metadata));
}

/**
 * Writes a call that was made in another logger's manner, and that `wants` has let through. Its location is that of
 * the caller of `callee`, beyond any `relays`.
 */
export function writeCall(
  scope: Scope,
  severity: number,
  message: unknown,
  metadata: unknown,
  callee: unknown,
  relays?: RegExp,
): void {
  const call = makeCall(scope, routeOf(scope.settings), severity, message, metadata);
  if (call.route.sourceLocation) call.location = callerLocation(callee, relays);
  write(call);
}
