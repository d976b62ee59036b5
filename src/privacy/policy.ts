import { environment } from "../core/environment.js";
import type { CheckedOptions } from "../core/model.js";
import type { PrivacyOptions } from "../core/options.js";
import { state } from "../core/state.js";
import { aBoolean, anArray, checkOptions, oneOf, withoutUndefined } from "../core/validate.js";
import { type Hasher, hasher } from "./hash.js";
import { checkPattern, compilePattern, type Pattern, signOf } from "./patterns.js";
import { checkRule, compileRule, type Rule, selectsLogger, selectsMessage } from "./rules.js";

interface Rulebook {
  readonly rules: readonly Rule[];
  /** By which of the rules apply, so that sources with the same rules share their masked scopes. */
  readonly narrowed: Map<string, Policy>;
}

/** The privacy options, with their rules narrowed to those that select one logger and, later, one message. */
export interface Policy {
  readonly rulebook: Rulebook;
  readonly rules: readonly Rule[];
  /** Set while `rules` still holds some that wait for the message. */
  readonly byMessage: boolean;
  /** Whether a value that nothing decides is shown. */
  readonly open: boolean;
  readonly reveal: boolean;
  readonly detect: boolean;
  readonly patterns: readonly Pattern[];
  /** A text that it does not match holds nothing for the patterns. */
  readonly sign: RegExp | undefined;
  readonly hash: Hasher;
}

const MOST_NARROWED = 256;

export function checkPrivacy(options: PrivacyOptions): PrivacyOptions {
  checkOptions("privacy", options, {
    unmarked: oneOf(["public", "private"]),
    rules: anArray,
    patterns: anArray,
    hashKey: [
      (key) => (typeof key === "string" || key instanceof Uint8Array) && key.length > 0,
      "a non-empty string or Uint8Array",
    ],
    reveal: aBoolean,
    detect: aBoolean,
  });
  return withoutUndefined({
    ...options,
    rules: options.rules?.map((rule, index) => checkRule(rule, `privacy.rules[${index}]`)),
    patterns: options.patterns?.map((pattern, index) => checkPattern(pattern, `privacy.patterns[${index}]`)),
  });
}

/** A logger's own options add to the application's, so that making a logger never sheds a rule. */
function compile(own: PrivacyOptions, configured: PrivacyOptions): Policy {
  const { unmarked, reveal = false, detect = true, hashKey } = { ...configured, ...own };
  const rules = [...(own.rules ?? []), ...(configured.rules ?? [])].map(compileRule);
  const patterns = [...(own.patterns ?? []), ...(configured.patterns ?? [])]
    .map(compilePattern)
    .filter((pattern) => !reveal || pattern.as === "secret");
  return {
    rulebook: { rules, narrowed: new Map() },
    rules,
    byMessage: false,
    open: reveal || unmarked !== "private",
    reveal,
    detect,
    patterns,
    sign: signOf(patterns),
    hash: hasher(own.hashKey ?? (environment().LOG_HASH_KEY || hashKey)),
  };
}

function narrow(policy: Policy, rules: readonly Rule[], byMessage: boolean): Policy {
  const { narrowed: known, rules: all } = policy.rulebook;
  const name = `${byMessage} ${rules.map((rule) => all.indexOf(rule))}`;
  let narrowed = known.get(name);
  if (narrowed === undefined) {
    if (known.size >= MOST_NARROWED) known.clear();
    narrowed = { ...policy, rules, byMessage };
    known.set(name, narrowed);
  }
  return narrowed;
}

const NO_RULES: Rulebook = { rules: [], narrowed: new Map() };
const NO_OPTIONS: PrivacyOptions = {};
const compiled = new WeakMap<PrivacyOptions, { readonly configuration: object; readonly policy: Policy }>();

/** The policy of a logger with these options of its own. */
export function policyOf({
  privacy = NO_OPTIONS,
  source,
  label = state.configuration.choices.label,
}: CheckedOptions): Policy {
  const { configuration } = state;
  let known = compiled.get(privacy);
  if (known?.configuration !== configuration) {
    known = { configuration, policy: compile(privacy, configuration.choices.privacy ?? NO_OPTIONS) };
    compiled.set(privacy, known);
  }
  const rules = known.policy.rules.filter((rule) => selectsLogger(rule, label, source));
  const byMessage = rules.some((rule) => rule.message !== undefined);
  return narrow(known.policy, rules, byMessage);
}

export function policyForMessage(policy: Policy, text: string): Policy {
  const rules = policy.rules.filter((rule) => selectsMessage(rule, text));
  return narrow(policy, rules, false);
}

/** The marks and the credential names, with nothing of the application's but its hash key, so a hash never changes. */
export function marksOnly(policy: Policy, reveal: boolean): Policy {
  return {
    ...policy,
    rulebook: NO_RULES,
    rules: [],
    byMessage: false,
    open: true,
    reveal,
    detect: false,
    patterns: [],
    sign: undefined,
  };
}
