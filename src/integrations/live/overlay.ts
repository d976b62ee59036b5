/* What is laid over every route, of every installed copy. The routes and the configuration under it stay as they are. */

import { environment } from "../../core/environment.js";
import { coversSource, environmentLevelRules } from "../../core/level-rules.js";
import { type LevelRules, OFF, severityOf } from "../../core/levels.js";
import type { CheckedOptions, LogRecord, Route, Settings } from "../../core/model.js";
import { state } from "../../core/state.js";
import { jsonFormat } from "../../formats/json/format.js";
import { discardsAll } from "../../handlers/multiplex.js";
import { wants } from "../../logger/route.js";
import { eventOf } from "../../record/event.js";
import { attempt } from "../../record/failures.js";
import type { FullRoute, Tap } from "../../record/route.js";
import type { Outbox } from "./outbox.js";
import type { Interest } from "./protocol.js";

export interface Viewer {
  readonly interest: Interest;
  readonly outbox: Outbox;
}

/** Only its lack of a level matters: a tap takes each record off the route that has it. */
const ANY_LEVEL = { log(): void {} };

function isSwitchedOff(source: string): boolean {
  const rules = [environmentLevelRules(environment(), () => {}), state.configuration.choices.level];
  return rules.map((each) => each?.forSource(source)).find((severity) => severity !== undefined) === OFF;
}

function changed(route: FullRoute, rules: LevelRules, { level, source, exposure = 0 }: CheckedOptions): FullRoute {
  const named = (each: LevelRules | undefined): number | undefined =>
    source === undefined ? undefined : each?.forSource(source);
  // A logger's own level holds whatever the process is told.
  if ((named(level) ?? level?.global) !== undefined || discardsAll(route.handler)) return route;
  const silenced = route.threshold === OFF && source !== undefined && isSwitchedOff(source);
  const wanted = named(rules) ?? (silenced ? undefined : rules.global);
  if (wanted === undefined) return route;
  const cap = named(rules) !== undefined ? 0 : route.threshold === OFF ? exposure : route.holdFloor;
  const threshold = Math.max(wanted, cap);
  return { ...route, threshold, holdFloor: threshold === OFF ? OFF : cap };
}

/** The lowest severity that a viewer gets from a route. */
function floorOf({ level, sources, others }: Interest, { source = "", label, holdFloor }: FullRoute): number {
  if (holdFloor === OFF) return OFF;
  if (sources.some((name) => coversSource(name, source))) return severityOf(level);
  return others || sources.some((name) => name === label) ? Math.max(severityOf(level), holdFloor) : OFF;
}

/** Lets through what the viewers want too. The handler and tail sampling get just what they would without them. */
function tapped(route: FullRoute, viewers: readonly Viewer[]): FullRoute {
  const floors = viewers.map(({ interest }) => floorOf(interest, route));
  const lowest = Math.min(OFF, ...floors);
  if (lowest === OFF) return route;
  const send = (record: LogRecord): void => {
    let text: string | undefined;
    const line = (): string => {
      text ??= `${jsonFormat()(eventOf(record))}\n`;
      return text;
    };
    for (const [index, { outbox }] of viewers.entries()) {
      if (record.severity >= (floors[index] as number)) outbox.add(line);
    }
  };
  const tap: Tap = {
    route,
    show(record, scope) {
      if (record.severity >= lowest) attempt("a viewer", () => send(record));
      return wants(scope, route, record.severity) ? { ...record, route, event: undefined } : undefined;
    },
  };
  return { ...route, threshold: Math.min(route.threshold, lowest), handler: ANY_LEVEL, tap };
}

/** The floor that the application had, and what that was worked out from. */
let usual: { readonly floor: number; readonly configuration: Settings } | undefined;

function lowerFloor(lowest: number): void {
  if (state.floor <= lowest) return;
  usual = { floor: state.floor, configuration: state.configuration };
  state.floor = lowest;
}

function restoreFloor(): void {
  if (usual?.configuration === state.configuration) state.floor = Math.min(usual.floor, state.lowestChosen);
  usual = undefined;
}

/** Lays viewers and a change of level over every route. With neither, nothing of it is left. */
export function applyOverlay(viewers: readonly Viewer[], rules: LevelRules | undefined): void {
  restoreFloor();
  state.overlay = undefined;
  if (viewers.length === 0 && rules === undefined) return;
  const lowest = Math.min(rules?.lowest ?? OFF, ...viewers.map(({ interest }) => severityOf(interest.level)));
  const routes = new WeakMap<Route, FullRoute>();
  lowerFloor(lowest);
  state.overlay = (route, own) => {
    // Resolving a route sets the floor anew.
    lowerFloor(lowest);
    let result = routes.get(route);
    if (result === undefined) {
      result = tapped(rules === undefined ? (route as FullRoute) : changed(route as FullRoute, rules, own), viewers);
      routes.set(route, result);
    }
    return result;
  };
}
