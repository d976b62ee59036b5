import type { Key } from "../core/fields.js";
import type { Choices } from "../core/model.js";
import type { PrivacyLevel, PrivacyOptions } from "../core/options.js";
import { environment } from "../core/route.js";
import { state } from "../core/state.js";
import { aBoolean, anArray, checkOptions, oneOf, withoutUndefined } from "../core/validate.js";
import { checkPattern, compilePattern, type Pattern } from "./patterns.js";
import {
  type Candidate,
  candidatesFor,
  checkRule,
  compileRule,
  type Rule,
  selectsLogger,
  selectsMessage,
} from "./rules.js";

interface Policy {
  readonly rules: readonly Rule[];
  /** By which of the rules apply, so that sources with the same rules share their masked scopes. */
  readonly views: Map<string, View>;
}

/** A policy, narrowed to the rules that select one logger and, later, one message. */
export interface View {
  readonly policy: Policy;
  readonly rules: readonly Rule[];
  /** Set while `rules` still holds some that wait for the message. */
  readonly byMessage: boolean;
  /** Whether a value that nothing decides is shown. */
  readonly open: boolean;
  /** Nothing but marks and credential names can mask a value. */
  readonly lenient: boolean;
  readonly reveal: boolean;
  readonly patterns: readonly Pattern[];
  readonly hashKey: string | Uint8Array | undefined;
}

const MOST_VIEWS = 256;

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
  });
  return withoutUndefined({
    ...options,
    rules: options.rules?.map((rule, index) => checkRule(rule, `privacy.rules[${index}]`)),
    patterns: options.patterns?.map((pattern, index) => checkPattern(pattern, `privacy.patterns[${index}]`)),
  });
}

/** A logger's own options add to the application's, so that making a logger never sheds a rule. */
function compile(own: PrivacyOptions, configured: PrivacyOptions): View {
  const { unmarked, reveal = false, hashKey } = { ...configured, ...own };
  const rules = [...(own.rules ?? []), ...(configured.rules ?? [])].map(compileRule);
  const patterns = [...(own.patterns ?? []), ...(configured.patterns ?? [])].map(compilePattern);
  return {
    policy: { rules, views: new Map() },
    rules,
    byMessage: false,
    lenient: false,
    open: reveal || unmarked !== "private",
    reveal,
    patterns: patterns.filter((pattern) => !reveal || pattern.as === "secret"),
    hashKey: own.hashKey ?? (environment().LOG_HASH_KEY || hashKey),
  };
}

function narrow(view: View, rules: readonly Rule[], byMessage: boolean): View {
  const { views, rules: all } = view.policy;
  const name = `${byMessage} ${rules.map((rule) => all.indexOf(rule))}`;
  let narrowed = views.get(name);
  if (narrowed === undefined) {
    if (views.size >= MOST_VIEWS) views.clear();
    narrowed = { ...view, rules, byMessage, lenient: view.open && rules.length + view.patterns.length === 0 };
    views.set(name, narrowed);
  }
  return narrowed;
}

const NO_OPTIONS: PrivacyOptions = {};
const compiled = new WeakMap<PrivacyOptions, { readonly configuration: object; readonly view: View }>();

export function policyView({ privacy = NO_OPTIONS, source }: Choices, label: string | undefined): View {
  const { configuration } = state;
  let known = compiled.get(privacy);
  if (known?.configuration !== configuration) {
    known = { configuration, view: compile(privacy, configuration.choices.privacy ?? NO_OPTIONS) };
    compiled.set(privacy, known);
  }
  const rules = known.view.rules.filter((rule) => selectsLogger(rule, label, source));
  const byMessage = rules.some((rule) => rule.message !== undefined);
  return narrow(known.view, rules, byMessage);
}

export function viewForMessage(view: View, text: string): View {
  const rules = view.rules.filter((rule) => selectsMessage(rule, text));
  return narrow(view, rules, false);
}

/** The marks and the credential names, with nothing of the application's but its hash key. */
export function marksOnly(view: View, reveal: boolean): View {
  return { ...view, rules: [], byMessage: false, open: true, reveal, patterns: [] };
}

/** What the first rule that applies says of `key`. `parents` is its path so far, as `.user.address`. */
export function ruleFor(view: View, key: Key, parents: string): PrivacyLevel | undefined {
  if (key.policy !== view.policy) {
    const candidates = candidatesFor(key.givenName, view.policy.rules);
    key.verdict = candidates.length === 0 ? undefined : candidates;
    key.policy = view.policy;
  }
  if (key.verdict === undefined) return undefined;
  for (const { rule, path, ending } of key.verdict as Candidate[]) {
    // With no message to ask yet, a rule that selects by message applies only if it hides.
    if (!view.rules.includes(rule) || (view.byMessage && rule.message !== undefined && rule.as === "public")) continue;
    if (path === undefined || path.test(parents + ending)) return rule.as;
  }
  return undefined;
}
