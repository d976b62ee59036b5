import { parseLevelRules } from "./level-rules.js";
import { settleHandlers, trackHandler } from "./lifecycle.js";
import type { Choices } from "./model.js";
import { checkLoggerOptions, DEFAULT_LIMITS, type Options } from "./options.js";
import { pipeline } from "./pipeline.js";
import { state } from "./state.js";
import { withoutUndefined } from "./validate.js";

function refuse(error: Error): never {
  throw error;
}

/** Checks options and copies them, so that changing the caller's objects later changes nothing. */
export function toChoices(owner: string, options: Options): Choices {
  checkLoggerOptions(owner, options);
  const { level, metadata, providers, privacy, handler } = options;
  const limits = options.limits && withoutUndefined(options.limits);
  const captureLimits = { ...DEFAULT_LIMITS, ...state.configuration.choices.limits, ...limits };
  const converted = withoutUndefined({
    level: level && parseLevelRules(level, owner, refuse),
    metadata: metadata && pipeline.capture(metadata, captureLimits, undefined),
    providers: providers && [...providers],
    privacy: privacy && pipeline.checkPrivacy(privacy),
    limits,
  });
  if (handler !== undefined) trackHandler(handler);
  return { ...options, ...converted } as Choices;
}

/**
 * Replaces the options that it names, for every logger, old or new; `undefined` restores a default.
 * A bad option throws and changes nothing. For applications only: a library just logs.
 */
export function configure(options: Options): void {
  const previous = state.configuration;
  const choices = { ...previous.choices, ...toChoices("configure()", options) };
  state.configuration = { choices };
  state.floor = 0;
  // The replaced handler stays open, as a logger may still use it, but it may never be flushed again.
  const replaced = previous.choices.handler;
  if (replaced !== undefined && replaced !== choices.handler) void settleHandlers([replaced], "flush");
}
