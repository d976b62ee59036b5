import type { Field, Key } from "../core/fields.js";
import { literalOf } from "../core/literals.js";
import type { PrivacyLevel } from "../core/options.js";
import { BOUND_VALUES } from "./detection/databases.js";
import { ANYTHING, isBasicName, isParent, type Sensitivity, sensitivityOf } from "./detection/names.js";
import { SIBLINGS, type Sibling } from "./detection/neighbours.js";
import { hitsIn } from "./detection/text.js";
import { TextMasker } from "./mask-text.js";
import type { Policy } from "./policy.js";
import { type Candidate, candidatesFor } from "./rules.js";

/** What a policy makes of a name, wherever it stands. It is worked out once, and kept on the key. */
export interface Verdict {
  readonly candidates: readonly Candidate[] | undefined;
  /** Set for a credential's name. */
  readonly sensitivity: Sensitivity | undefined;
  /** The siblings that could call its value a credential. */
  readonly siblings: readonly Sibling[];
  /** It could complete the names inside its value. */
  readonly parent: boolean;
  /** In a database's error, it holds bound values. */
  readonly bound: boolean;
  /** The name itself holds something to mask. */
  readonly masked: boolean;
}

/** The verdict on a name that the policy has nothing to say about. */
export const ORDINARY: Verdict = {
  candidates: undefined,
  sensitivity: undefined,
  siblings: [],
  parent: false,
  bound: false,
  masked: false,
};

// No text that a limit has cut is this short.
const LONGEST_GLANCE = 29;
const ERROR_KEYS = ["type", "stack", "code", "cause", "errors", "scope"];

/** Names can be data too: a Map by e-mail address, for one. Those that give a record its shape stay. */
export function isStructural({ name, reserved, trace }: Key): boolean {
  return reserved || trace || ERROR_KEYS.includes(name);
}

function judge(key: Key, policy: Policy): Verdict {
  const { name, givenName } = key;
  const found = candidatesFor(givenName, policy.rulebook.rules);
  const candidates = found.length === 0 ? undefined : found;
  const { detect } = policy;
  const sensitivity = detect ? sensitivityOf(givenName) : isBasicName(givenName) ? ANYTHING : undefined;
  const siblings = detect ? SIBLINGS.filter(({ holder }) => holder.test(name)) : [];
  const parent = detect && isParent(name);
  const bound = detect && BOUND_VALUES.test(name);
  const masked = !isStructural(key) && new TextMasker(policy).text(name) !== name;
  return candidates || sensitivity || siblings.length > 0 || parent || bound || masked
    ? { candidates, sensitivity, siblings, parent, bound, masked }
    : ORDINARY;
}

export function verdictOn(key: Key, policy: Policy): Verdict {
  if (key.policy !== policy.rulebook) {
    key.verdict = judge(key, policy);
    key.policy = policy.rulebook;
  }
  return key.verdict as Verdict;
}

/** Whether the usual small call needs no masker at all. It gives up early, as a masker would read it all again. */
export function holdsNothing(message: string, fields: readonly Field[], policy: Policy): boolean {
  const { sign } = policy;
  if (!policy.open || literalOf(message)?.harmless !== (sign ?? true)) return false;
  for (let index = 0; index < fields.length; index++) {
    const { key, value } = fields[index] as Field;
    if (key.reserved || verdictOn(key, policy) !== ORDINARY) return false;
    if (typeof value === "string") {
      if (value.length > LONGEST_GLANCE || hitsIn(value) !== undefined || sign?.test(value)) return false;
    } else if (typeof value === "object" && value !== null) return false;
  }
  return true;
}

/** What the first rule that applies says of a name. `parents` is its path so far, as `.user.address`. */
export function ruleFor({ candidates }: Verdict, policy: Policy, parents: string): PrivacyLevel | undefined {
  if (candidates === undefined) return undefined;
  for (const { rule, path, ending } of candidates) {
    // With no message to ask yet, a rule that selects by message applies only if it hides.
    if (!policy.rules.includes(rule) || (policy.byMessage && rule.message !== undefined && rule.as === "public"))
      continue;
    if (path === undefined || path.test(parents + ending)) return rule.as;
  }
  return undefined;
}
