/*
 * Applies a policy to a snapshot. What needs no change is returned as it is, so a record with nothing
 * private in it is never copied.
 */

import { keyOf, uniqueNames } from "../capture/keys.js";
import { FORMAT, type Formatter, PRIVACY, TEMPLATE } from "../capture/marks.js";
import {
  type ErrorValue,
  type Field,
  fieldValue,
  type ListValue,
  type MarkedValue,
  makeField,
  type Value,
} from "../core/fields.js";
import { isErrorValue, isMarked, toText, unmarked } from "../core/json.js";
import type { PrivacyLevel } from "../core/options.js";
import { cleanError, withCleanAddress } from "./addresses.js";
import { addSecretsIn, NO_SECRETS, secretsShown } from "./detection/copies.js";
import { isDatabaseError, namesCredential } from "./detection/databases.js";
import { isCredential, type Sensitivity, sensitivityUnder } from "./detection/names.js";
import { BESIDE_STATEMENT, BOUND, followsName, namedBySibling } from "./detection/neighbours.js";
import { type MaskedTemplate, maskOf, TextMasker } from "./mask-text.js";
import { marksOnly, type Policy } from "./policy.js";
import { ITEM } from "./rules.js";
import { isStructural, ORDINARY, ruleFor, type Verdict, verdictOn } from "./verdicts.js";

const STRICTNESS: readonly PrivacyLevel[] = ["public", "hash", "private", "secret"];
const TRACE_VALUE = /^(?:[0-9a-f]{2}|[0-9a-f]{16}|[0-9a-f]{32})$/;
const STACK_FRAME = /^\s+at .*(?::\d+:\d+\)?|\((?:<anonymous>|native|index \d+)\))$/;
const MOST_FRAMES = 200;
const ERROR_KEY = keyOf("error");
const ITEM_KEY = keyOf(ITEM);

/** The strictest of the marks around a value. */
function markOf(value: Value): PrivacyLevel | undefined {
  let strictest = -1;
  for (let inner = value; isMarked(inner); inner = inner.value) {
    if (inner.attribute === PRIVACY) strictest = Math.max(strictest, STRICTNESS.indexOf(inner.setting as PrivacyLevel));
  }
  return strictest < 0 ? undefined : STRICTNESS[strictest];
}

/** A hash is of the value itself, so that it does not depend on how one call chose to print it. */
function unformatted(value: Value): Value {
  return isMarked(value) && value.attribute !== TEMPLATE ? unformatted(value.value) : value;
}

/** Puts `content` inside the formats and attributes that were around `value`. */
function remark(value: Value, content: Value): Value {
  if (!isMarked(value) || value.attribute === TEMPLATE) return content;
  const inner = remark(value.value, content);
  if (value.attribute === PRIVACY) return inner;
  if (value.attribute !== FORMAT) return { ...value, value: inner };
  const bare = unmarked(inner);
  const text = (value.setting as Formatter)(typeof bare === "number" || typeof bare === "bigint" ? bare : toText(bare));
  return remark(inner, text);
}

/** Masks the values of one record, and notes the credentials among them. */
export class Masker {
  readonly policy: Policy;
  readonly texts: TextMasker;

  /** The record's message, which may be the statement that its fields were bound to. */
  message: string;
  /** The name of the field whose insides are being masked, if it could complete theirs. */
  private parent: string;

  /** `copied` are the credentials whose copies it masks. */
  constructor(policy: Policy, copied = NO_SECRETS) {
    this.policy = policy;
    this.texts = new TextMasker(policy, copied);
    this.message = "";
    this.parent = "";
  }

  /** `parents` is the path for rules. `open` says whether a value that nothing decides is shown. */
  fields(fields: readonly Field[], parents = "", open = this.policy.open): readonly Field[] {
    const { policy, texts } = this;
    const hasCopies = texts.copied.length !== 0;
    const isUsual = open && !hasCopies && this.parent === "";
    let copy: Field[] | undefined;
    let renames = hasCopies;
    for (let index = 0; index < fields.length; index++) {
      const field = fields[index] as Field;
      const { key, value } = field;
      const verdict = verdictOn(key, policy);
      let masked: Value;
      if (verdict !== ORDINARY || !isUsual || key.trace) {
        masked = this.field(field, verdict, fields, parents, open);
        renames ||= verdict.masked;
      } else if (typeof value === "string") masked = texts.text(value);
      else if (typeof value !== "object" || value === null) continue;
      else if (value.kind === "tagged" || policy.rules.length !== 0)
        masked = this.field(field, verdict, fields, parents, open);
      else masked = this.show(value, ".", undefined, true);
      if (masked === value) continue;
      copy ??= fields.slice();
      copy[index] = makeField(key, masked, field.generated);
    }
    return renames ? this.names(copy ?? fields) : (copy ?? fields);
  }

  /** Masks a `msg` message. Its values have no keys, so only a rule without keys reaches them. */
  template(template: MarkedValue): MaskedTemplate {
    return this.joined(template, ".", this.policy.rules.find((rule) => rule.keys === undefined)?.as, this.policy.open);
  }

  /** The first that applies wins: a secret mark, a rule, another mark, a credential, `unmarked`. */
  value(
    given: Value,
    path: string,
    rule: PrivacyLevel | undefined,
    credential: boolean,
    open: boolean,
    isItem = false,
  ): Value {
    const { policy } = this;
    const value = withCleanAddress(given, this.texts);
    const mark = markOf(value);
    const level = mark === "secret" ? mark : (rule ?? mark ?? (credential ? "secret" : undefined));
    if (level === undefined) return this.show(value, path, undefined, open, isItem);
    if (level === "public" && typeof unmarked(value) !== "object") {
      const bare = unmarked(value);
      return remark(value, typeof bare === "string" ? this.texts.text(bare, true) : bare);
    }
    if (level === "public" || (policy.reveal && level !== "secret")) {
      return this.show(value, path, rule === "public" ? rule : undefined, true, isItem);
    }
    if (level === "secret") this.texts.learn(value);
    return remark(value, maskOf(level, level === "hash" ? hashedText(unformatted(value), policy) : "", policy));
  }

  private field(field: Field, verdict: Verdict, siblings: readonly Field[], parents: string, open: boolean): Value {
    const { policy, texts, parent } = this;
    const { key, generated } = field;
    const rule = ruleFor(verdict, policy, parents);
    const value = withCleanAddress(field.value, texts, rule === "public");
    if (key.trace && parents === "" && typeof value === "string" && TRACE_VALUE.test(value)) return value;
    const scalar = typeof value !== "object";
    const path = scalar || policy.rules.length === 0 ? "." : `${parents}.${key.givenName}`;
    const isSettled = rule !== undefined || (verdict === ORDINARY && parent === "");
    const sensitivity = isSettled ? undefined : this.guess(field, verdict, siblings);
    const isBound = sensitivity === BOUND || (verdict.bound && texts.bound !== undefined && sensitivity === undefined);
    if (isBound && value !== null && (rule ?? markOf(value)) === undefined) {
      if (texts.bound !== undefined) addSecretsIn(texts.bound, value, texts, true);
      return "<secret>";
    }
    this.parent = verdict.parent ? key.name : "";
    const masked = this.value(value, path, rule, sensitivity !== undefined, open || (generated && scalar));
    this.parent = parent;
    return masked;
  }

  /** What calls a field's value a credential, if anything does: its own name, its parent's, or a sibling. */
  private guess({ key, value }: Field, verdict: Verdict, fields: readonly Field[]): Sensitivity | undefined {
    const { texts, parent } = this;
    const fits = (found: Sensitivity | undefined): boolean => found !== undefined && isCredential(value, found);
    if (!this.policy.detect || fits(verdict.sensitivity)) return verdict.sensitivity;
    const completed = parent === "" ? undefined : sensitivityUnder(parent, key.name);
    if (fits(completed)) return completed;
    for (const sibling of verdict.siblings) {
      const isBound = sibling === BESIDE_STATEMENT && namesCredential(this.message, texts);
      const found = isBound ? BOUND : namedBySibling(sibling, fields, texts);
      if (fits(found)) return found;
    }
    return undefined;
  }

  private names(fields: readonly Field[]): readonly Field[] {
    const names = fields.map(({ key }) => (isStructural(key) ? key.name : this.texts.text(key.name)));
    if (fields.every(({ key }, index) => key.name === names[index])) return fields;
    const unique = uniqueNames();
    return fields.map(({ value, generated }, index) =>
      makeField(keyOf(unique(names[index] as string)), value, generated),
    );
  }

  /** Masks what is inside a value that is itself shown. `rule` is handed down to items, which have no key. */
  private show(value: Value, path: string, rule: PrivacyLevel | undefined, open: boolean, isItem = false): Value {
    if (typeof value === "string") return open ? this.texts.text(value) : "<private>";
    if (typeof value !== "object" || value === null) {
      return this.texts.copied.length !== 0 && this.texts.copied.includes(String(value)) ? "<secret>" : value;
    }
    switch (value.kind) {
      case "object": {
        const fields = this.fields(value.fields, path, open);
        return fields === value.fields ? value : { kind: "object", fields };
      }
      case "list":
        return this.list(value, path, rule, open, isItem);
      case "error":
        return this.error(value, path, open);
      case "tagged":
        if (value.attribute === TEMPLATE) return this.joined(value, path, rule, open).text;
        return remark(value, this.show(unformatted(value), path, rule, open, isItem));
    }
  }

  private list(
    list: ListValue,
    path: string,
    inherited: PrivacyLevel | undefined,
    open: boolean,
    isRow: boolean,
  ): ListValue {
    const { policy } = this;
    const hasRules = policy.rules.length !== 0;
    const rule = (hasRules ? ruleFor(verdictOn(ITEM_KEY, policy), policy, path) : undefined) ?? inherited;
    const itemPath = hasRules ? `${path}.${ITEM}` : path;
    let items: Value[] | undefined;
    for (let index = 0; index < list.items.length; index++) {
      const item = list.items[index] as Value;
      const credential = index > 0 && policy.detect && followsName(list.items, index, isRow, this.texts);
      const masked =
        credential || rule !== undefined || isMarked(item)
          ? this.value(item, itemPath, rule, credential, open, true)
          : this.show(item, itemPath, undefined, open, true);
      if (masked === item) continue;
      items ??= list.items.slice();
      items[index] = masked;
    }
    return items === undefined ? list : { kind: "list", items };
  }

  /** A stack repeats the message, so when that is masked the stack is rebuilt from its frames. */
  private error(captured: ErrorValue, path: string, open: boolean): Value {
    const error = cleanError(captured, this.texts);
    const outermost = this.texts.bound === undefined && this.policy.detect && isDatabaseError(error.fields);
    if (outermost) {
      // A first pass gathers the bound values, which the message may repeat.
      this.texts.bound = [];
      this.fields(error.fields, path, open);
    }
    let fields = this.fields(error.fields, path, open);
    if (outermost) this.texts.bound = undefined;
    if (fields === error.fields && open) return error;
    const message = fieldValue(error.fields, "message");
    const stack = error.fields.find((field) => field.key.name === "stack");
    if (((fieldValue(fields, "message") ?? "") !== message || !open) && stack !== undefined) {
      const frames = String(stack.value)
        .split("\n")
        .filter((line) => STACK_FRAME.test(line))
        .slice(0, MOST_FRAMES)
        .filter((line) => typeof message !== "string" || !message.includes(line));
      const text = [toText({ ...error, fields }), ...frames].join("\n");
      const [rebuilt] = this.fields([makeField(stack.key, text, stack.generated)], path, open);
      fields = fields.map((field) => (field.key.name === "stack" ? (rebuilt as Field) : field));
    }
    return { kind: "error", fields, thrown: error.thrown };
  }

  private joined(template: MarkedValue, path: string, rule: PrivacyLevel | undefined, open: boolean): MaskedTemplate {
    const { items } = template.value as ListValue;
    const values = items.map((item) =>
      // An error in a message obeys the rules for the record's error.
      rule === undefined && isErrorValue(item)
        ? (this.fields([makeField(ERROR_KEY, item, false)], "", open)[0] as Field).value
        : this.value(item, path, rule, false, open),
    );
    return this.texts.join(
      template.setting as string[],
      values,
      items.map((item) => (rule ?? markOf(item)) === "public"),
    );
  }
}

function hashedText(value: Value, policy: Policy): string {
  if (typeof value !== "object") return toText(value);
  return toText(new Masker(marksOnly(policy, true)).value(value, "", undefined, false, true));
}

/** Masks fields that stand on their own, the copies of their credentials included. */
export function maskFields(fields: readonly Field[], policy: Policy): readonly Field[] {
  const masker = new Masker(policy);
  const masked = masker.fields(fields);
  const copied = secretsShown(masker.texts.secrets, [masked]);
  return copied.length === 0 ? masked : new Masker(policy, copied).fields(fields);
}

export function maskText(text: string, policy: Policy): string {
  return new TextMasker(policy).text(text);
}

/** Masks a value that belongs to no record, by its marks alone. */
export function maskAlone(value: Value, policy: Policy): Value {
  return new Masker(marksOnly(policy, false)).value(value, ".", undefined, false, true);
}
