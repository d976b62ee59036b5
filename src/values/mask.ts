/*
 * Applies a policy to a snapshot. What needs no change is returned as it is, so a record with nothing
 * private in it is never copied.
 */
import {
  type ErrorValue,
  type Field,
  fieldValue,
  type ListValue,
  type TaggedValue,
  type Value,
} from "../core/fields.js";
import type { PrivacyLevel } from "../core/options.js";
import { toText, untagged } from "./json.js";
import { keyOf, makeField, uniqueNames } from "./keys.js";
import { applyPatterns, joinTemplate, type MaskedTemplate, maskOf } from "./mask-text.js";
import { marksOnly, ruleFor, type View } from "./policy.js";
import { ITEM } from "./rules.js";
import { FORMAT, type Formatter, PRIVACY, TEMPLATE } from "./tags.js";

const STRICTNESS: readonly PrivacyLevel[] = ["public", "hash", "private", "secret"];
const TRACE_VALUE = /^(?:[0-9a-f]{2}|[0-9a-f]{16}|[0-9a-f]{32})$/;
const STACK_FRAME = /^\s+at .*(?::\d+:\d+\)?|\((?:<anonymous>|native|index \d+)\))$/;
const ERROR_KEYS = ["type", "stack", "code", "cause", "errors", "scope"];
const MOST_FRAMES = 200;
const ITEM_KEY = keyOf(ITEM);

function isTagged(value: Value): value is TaggedValue {
  return typeof value === "object" && value?.kind === "tagged";
}

/** The strictest of the marks around a value. */
function markOf(value: Value): PrivacyLevel | undefined {
  let strictest = -1;
  for (let inner = value; isTagged(inner); inner = inner.value) {
    if (inner.attribute === PRIVACY) strictest = Math.max(strictest, STRICTNESS.indexOf(inner.setting as PrivacyLevel));
  }
  return strictest < 0 ? undefined : STRICTNESS[strictest];
}

/** `parents` is the path for rules. `open` says whether a value that nothing decides is shown. */
export function maskFields(fields: readonly Field[], view: View, parents = "", open = view.open): readonly Field[] {
  const hasRules = view.rules.length !== 0;
  const hasPatterns = view.patterns.length !== 0;
  let copy: Field[] | undefined;
  for (let index = 0; index < fields.length; index++) {
    const { key, value, generated } = fields[index] as Field;
    const rule = hasRules ? ruleFor(view, key, parents) : undefined;
    const scalar = typeof value !== "object";
    if (scalar && rule === undefined && !key.credential && open && !hasPatterns) continue;
    if (key.trace && parents === "" && typeof value === "string" && TRACE_VALUE.test(value)) continue;

    const path = hasRules && !scalar ? `${parents}.${key.givenName}` : ".";
    const masked = maskValue(value, view, path, rule, key.credential, open || (generated && scalar));
    if (masked === value) continue;
    copy ??= fields.slice();
    copy[index] = makeField(key, masked, generated);
  }
  return hasPatterns ? maskNames(copy ?? fields, view) : (copy ?? fields);
}

/** Names can be data too: a Map by e-mail address, for one. Those that give a record its shape stay. */
function maskNames(fields: readonly Field[], view: View): readonly Field[] {
  const names = fields.map(({ key }) =>
    key.reserved || key.trace || ERROR_KEYS.includes(key.name) ? key.name : applyPatterns(key.name, view),
  );
  if (fields.every(({ key }, index) => key.name === names[index])) return fields;
  const unique = uniqueNames();
  return fields.map(({ value, generated }, index) =>
    makeField(keyOf(unique(names[index] as string)), value, generated),
  );
}

/** The first that applies wins: a secret mark, a rule, another mark, a credential name, `unmarked`. */
function maskValue(
  value: Value,
  view: View,
  path: string,
  rule: PrivacyLevel | undefined,
  credential: boolean,
  open: boolean,
): Value {
  const mark = markOf(value);
  const verdict = mark === "secret" ? mark : (rule ?? mark ?? (credential ? "secret" : undefined));
  if (verdict === undefined) return show(value, view, path, undefined, open);
  if (verdict === "public" || (view.reveal && verdict !== "secret")) {
    return show(value, view, path, rule === "public" ? rule : undefined, true);
  }
  const content =
    verdict === "hash" ? toText(show(unformatted(value), marksOnly(view, true), "", undefined, true)) : "";
  return retag(value, maskOf(verdict, content, view));
}

/** A hash is of the value itself, so that it does not depend on how one call chose to print it. */
function unformatted(value: Value): Value {
  return isTagged(value) && value.attribute !== TEMPLATE ? unformatted(value.value) : value;
}

/** Puts `content` inside the formats and attributes that were around `value`. */
function retag(value: Value, content: Value): Value {
  if (!isTagged(value) || value.attribute === TEMPLATE) return content;
  const inner = retag(value.value, content);
  if (value.attribute === PRIVACY) return inner;
  if (value.attribute !== FORMAT) return { ...value, value: inner };
  const bare = untagged(inner);
  const text = (value.setting as Formatter)(typeof bare === "number" || typeof bare === "bigint" ? bare : toText(bare));
  return retag(inner, text);
}

/** Masks what is inside a value that is itself shown. `rule` is handed down to items, which have no key. */
function show(value: Value, view: View, path: string, rule: PrivacyLevel | undefined, open: boolean): Value {
  if (typeof value === "string") return open ? applyPatterns(value, view) : "<private>";
  if (typeof value !== "object" || value === null) return value;
  switch (value.kind) {
    case "object": {
      const fields = maskFields(value.fields, view, path, open);
      return fields === value.fields ? value : { kind: "object", fields };
    }
    case "list":
      return maskList(value, view, path, rule, open);
    case "error":
      return maskError(value, view, path, open);
    case "tagged":
      if (value.attribute === TEMPLATE) return joinMasked(value, view, path, rule, open).text;
      return retag(value, show(unformatted(value), view, path, rule, open));
  }
}

function maskList(
  list: ListValue,
  view: View,
  path: string,
  inherited: PrivacyLevel | undefined,
  open: boolean,
): ListValue {
  const rule = (view.rules.length === 0 ? undefined : ruleFor(view, ITEM_KEY, path)) ?? inherited;
  const itemPath = view.rules.length === 0 ? path : `${path}.${ITEM}`;
  let items: Value[] | undefined;
  for (let index = 0; index < list.items.length; index++) {
    const item = list.items[index] as Value;
    const masked = maskValue(item, view, itemPath, rule, false, open);
    if (masked === item) continue;
    items ??= list.items.slice();
    items[index] = masked;
  }
  return items === undefined ? list : { kind: "list", items };
}

/** A stack repeats the message, so when that is masked the stack is rebuilt from its frames. */
function maskError(error: ErrorValue, view: View, path: string, open: boolean): Value {
  let fields = maskFields(error.fields, view, path, open);
  if (fields === error.fields && open) return error;
  const message = fieldValue(error.fields, "message");
  const shown = fieldValue(fields, "message") ?? "";
  const stack = error.fields.find((field) => field.key.name === "stack");
  if ((shown !== message || !open) && stack !== undefined) {
    const frames = String(stack.value)
      .split("\n")
      .filter((line) => STACK_FRAME.test(line))
      .slice(0, MOST_FRAMES)
      .filter((line) => typeof message !== "string" || !message.includes(line));
    const text = [toText({ ...error, fields }), ...frames].join("\n");
    const [rebuilt] = maskFields([makeField(stack.key, text, stack.generated)], view, path, open);
    fields = fields.map((field) => (field.key.name === "stack" ? (rebuilt as Field) : field));
  }
  return { kind: "error", fields, thrown: error.thrown };
}

function joinMasked(
  template: TaggedValue,
  view: View,
  path: string,
  rule: PrivacyLevel | undefined,
  open: boolean,
): MaskedTemplate {
  const values = (template.value as ListValue).items.map((item) => maskValue(item, view, path, rule, false, open));
  return joinTemplate(template.setting as string[], values, view);
}

/** Masks a `msg` message. Its values have no keys, so only a rule without keys reaches them. */
export function maskTemplate(template: TaggedValue, view: View): MaskedTemplate {
  return joinMasked(template, view, ".", view.rules.find((rule) => rule.keys === undefined)?.as, view.open);
}

/** Masks a value that belongs to no record, by its marks alone. */
export function maskAlone(value: Value, view: View): Value {
  return maskValue(value, marksOnly(view, false), ".", undefined, false, true);
}
