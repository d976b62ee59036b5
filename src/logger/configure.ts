import { Walker } from "../capture/walker.js";
import { parseLevelRules } from "../core/level-rules.js";
import type { CheckedOptions } from "../core/model.js";
import { checkLoggerOptions, DEFAULT_LIMITS, type Options } from "../core/options.js";
import { state } from "../core/state.js";
import { withoutUndefined } from "../core/validate.js";
import { retireHandler, trackHandler } from "../handlers/lifecycle.js";
import { checkPrivacy } from "../privacy/policy.js";
import { shareable } from "../privacy/shareable.js";

function refuse(error: Error): never {
  throw error;
}

/** Checks options and copies them, so that changing the caller's objects later changes nothing. */
export function checkedOptions(owner: string, options: Options): CheckedOptions {
  checkLoggerOptions(owner, options);
  const { level, metadata, providers, privacy, handler } = options;
  const limits = options.limits && withoutUndefined(options.limits);
  const captureLimits = { ...DEFAULT_LIMITS, ...state.configuration.choices.limits, ...limits };
  const converted = withoutUndefined({
    level: level && parseLevelRules(level, owner, refuse),
    metadata: metadata && shareable(new Walker(captureLimits).metadata(metadata)),
    providers: providers && [...providers],
    privacy: privacy && checkPrivacy(privacy),
    limits,
  });
  if (handler !== undefined) trackHandler(handler);
  return { ...options, ...converted } as CheckedOptions;
}

/**
 * Replaces the options that it names, for every logger, old or new; `undefined` restores a default.
 * A bad option throws and changes nothing. For applications only: a library just logs.
 */
export function configure(options: Options): void {
  const previous = state.configuration;
  const choices = { ...previous.choices, ...checkedOptions("configure()", options) };
  state.configuration = { choices, resolved: undefined };
  state.floor = 0;
  const replaced = previous.choices.handler;
  if (replaced !== undefined && replaced !== choices.handler) retireHandler(replaced, choices.handler);
}
