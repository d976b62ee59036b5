/*
 * A scope's fields may be masked by a copy of an earlier release. That expects each key to say whether it is a
 * credential's, and URLs to be clean already.
 */
import { type Field, makeField, type Value } from "../core/fields.js";
import { cleanError, withCleanAddress } from "./addresses.js";
import { isBasicName } from "./detection/names.js";
import { TextMasker } from "./mask-text.js";
import { marksOnly, policyOf } from "./policy.js";

function shareableValue(given: Value): Value {
  if (typeof given !== "object" || given === null) return given;
  if (given.kind === "list") return { kind: "list", items: given.items.map(shareableValue) };
  if (given.kind === "object") return { kind: "object", fields: shareable(given.fields) };
  const texts = new TextMasker(marksOnly(policyOf({}), false));
  if (given.kind === "error") return { ...given, fields: shareable(cleanError(given, texts).fields) };
  return withCleanAddress({ ...given, value: shareableValue(given.value) }, texts);
}

export function shareable(fields: readonly Field[]): readonly Field[] {
  let isFlat = true;
  for (const { key, value } of fields) {
    key.credential ??= isBasicName(key.givenName);
    isFlat &&= typeof value !== "object";
  }
  return isFlat ? fields : fields.map(({ key, value, generated }) => makeField(key, shareableValue(value), generated));
}
