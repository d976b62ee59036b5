/* What stands behind a facade. It has no private members, so that a facade works through a Proxy, as pino does. */

import { LEVELS, severityOf, unknownLevel } from "../../core/levels.js";
import type { Scope } from "../../core/model.js";
import type { Logger } from "../../index.js";
import { scopeOf } from "../../logger/logger.js";
import { routeOf, wants } from "../../logger/route.js";
import { attempt, report } from "../../record/failures.js";
import type { Subscriptions } from "./emitter.js";
import { type PinoMethod, type Shaping, writePinoCall, writeUsualCall } from "./pino-call.js";
import { findLevel, type LevelValues, PINO_LEVELS, PINO_VALUES, severityOfValue } from "./pino-levels.js";
import type { PinoFacade, PinoFacadeOptions } from "./pino-types.js";
import { type Fields, merge } from "./shapes.js";

type PinoLevel = readonly [label: string, value: number];

/** Shared by a facade and all its children. */
export interface Family extends Subscriptions {
  readonly options: PinoFacadeOptions;
  /** Changes a call's arguments, or returns undefined to leave the call out. */
  edit?: (args: unknown[]) => unknown[] | undefined;
}

export interface FacadeState extends Shaping {
  /** The logger to write through, asked at each call. */
  base: () => Logger;
  /** Serialized already. */
  bindings: Fields;
  /** Undefined while it follows its parent, or logvine. */
  level: PinoLevel | undefined;
  readonly parent: FacadeState | undefined;
  readonly values: LevelValues;
  readonly family: Family;
  /** `lastBase` with the bindings and `lastLevel`. */
  logger: Logger | undefined;
  lastBase: Logger | undefined;
  lastLevel: PinoLevel | undefined;
}

export interface Stateful {
  readonly state: FacadeState;
}

function chosenLevel({ level, parent }: FacadeState): PinoLevel | undefined {
  return level ?? (parent && chosenLevel(parent));
}

export function levelNamed({ values }: FacadeState, level: unknown): PinoLevel {
  const found = findLevel(level, values);
  if (found === undefined) throw unknownLevel(String(level), "a pino-shaped logger");
  return found;
}

export function levelOf(state: FacadeState): PinoLevel {
  const chosen = chosenLevel(state);
  if (chosen !== undefined) return chosen;
  const scope = scopeOf(state.base());
  const route = routeOf(scope.settings);
  // Libraries copy this level to their children, where a viewer's would reach the application's own output.
  const lowest = LEVELS.find((level) => wants(scope, route.tap?.route ?? route, severityOf(level)));
  return levelNamed(state, lowest === undefined ? "silent" : PINO_LEVELS[lowest]);
}

function resolve(state: FacadeState): Logger {
  const base = state.base();
  const level = chosenLevel(state);
  const { bindings, errors } = state;
  if (state.lastBase === base && state.lastLevel === level) return state.logger as Logger;
  let logger = level === undefined ? base : base.withLevel(LEVELS[severityOfValue(level[1])] ?? "off");
  if (Object.keys(bindings).length > 0) {
    logger = logger.with(errors === undefined ? bindings : { ...bindings, err: undefined, error: undefined });
  }
  state.lastBase = base;
  state.lastLevel = level;
  state.logger = logger;
  return logger;
}

/** The scope to write in, if a record of this level is wanted. */
export function scopeFor(state: FacadeState, severity: number, value: number): Scope | undefined {
  if (state.values !== PINO_VALUES && value < (chosenLevel(state)?.[1] ?? 0)) return undefined;
  const scope = scopeOf(resolve(state));
  return wants(scope, routeOf(scope.settings), severity) ? scope : undefined;
}

function mixer(facade: Stateful, level: number): (fields: Fields) => Fields {
  const { mixin, mixinMergeStrategy } = facade.state.family.options;
  return (fields) =>
    attempt("a pino mixin", () => {
      const mixed = mixin?.(fields, level, facade as Stateful & PinoFacade) ?? {};
      return mixinMergeStrategy ? (mixinMergeStrategy(fields, mixed) as Fields) : merge(mixed as Fields, fields);
    }) ?? fields;
}

function write(facade: Stateful, scope: Scope, method: PinoMethod, args: unknown[], callee: unknown): void {
  const { state } = facade;
  const mix = state.family.options.mixin && mixer(facade, method.value);
  if (mix === undefined && !method.isCustom && writeUsualCall(scope, method.severity, args, state, callee)) return;
  writePinoCall(scope, method, args, state, callee, mix);
}

/** What `hooks.logMethod` calls to go on: perhaps later, and perhaps on another logger of the family. */
function continuation(facade: Stateful, method: PinoMethod, callee: unknown): (...args: unknown[]) => void {
  return function (this: Partial<Stateful> | undefined, ...args) {
    const target = this?.state?.family === facade.state.family ? (this as Stateful) : facade;
    attempt("a pino-shaped log call", () => write(target, scopeOf(resolve(target.state)), method, args, callee));
  };
}

/** A level's method. It keeps its facade, so that it can be passed as a callback. */
export function logMethod(facade: Stateful, method: PinoMethod): (...args: unknown[]) => void {
  return function log(...given) {
    const { state } = facade;
    try {
      const { edit, options } = state.family;
      const args = edit === undefined ? given : edit(given);
      const scope = args && scopeFor(state, method.severity, method.value);
      if (args === undefined || scope === undefined) return;
      const hook = options.hooks?.logMethod;
      if (hook === undefined) write(facade, scope, method, args, log);
      else hook.call(facade as Stateful & PinoFacade, args, continuation(facade, method, log), method.value);
    } catch (thrown) {
      report(thrown, "a pino-shaped log call");
    }
  };
}
