/* What is taken out under any policy: the credentials of a URL that is known to be one, or that an error quotes. */
import { ADDRESS, BARE, PRIVACY, TEMPLATE } from "../capture/marks.js";
import { OMITTED } from "../capture/placeholders.js";
import { type ErrorValue, type Field, fieldValue, makeField, type Value } from "../core/fields.js";
import { isMarked } from "../core/json.js";
import { JSON_EXCERPT } from "./detection/rules.js";
import type { TextMasker } from "./mask-text.js";
import { maskPath } from "./routes.js";
import { bareUrl, withoutUserInfo } from "./urls.js";

const URL_IN_TEXT = /:\/\/[^\s"<>]+/g;
// In a text these may be a colour's key or a country's code. In a URL that was called, they are mostly its credential.
const SIGNING_PARAMETER = /([?&;#](?:key|code|auth)=)[^&;#]+/gi;

function cleanUrlsIn(text: string, isBare: boolean, texts: TextMasker): string {
  if (!(text.includes("@") || text.includes("=") || isBare) || !text.includes("://")) return text;
  return withoutUserInfo(text, (password) => texts.learn(password)).replace(URL_IN_TEXT, (url) =>
    isBare ? bareUrl(url) : texts.detected(url).replace(SIGNING_PARAMETER, "$1<secret>"),
  );
}

/** The value, with clean text in place of an address. A path that is `declaredPublic` stays as it came. */
export function withCleanAddress(value: Value, texts: TextMasker, declaredPublic = false): Value {
  if (!isMarked(value) || value.attribute === TEMPLATE) return value;
  const { attribute, setting, value: inner } = value;
  if (attribute !== ADDRESS) {
    const clean = withCleanAddress(inner, texts);
    return clean === inner ? value : { ...value, value: clean };
  }
  if (typeof inner !== "string") return inner;
  if (setting === BARE) return bareUrl(inner);
  if (typeof setting !== "string") return cleanUrlsIn(inner, false, texts);
  return texts.policy.detect && !declaredPublic ? maskPath(inner, setting, (segment) => texts.secret(segment)) : inner;
}

function cleanField({ key, value }: Field, fields: readonly Field[], isBare: boolean, texts: TextMasker): Value {
  // Express's body parsers attach the raw body, in which no name can be matched.
  if (key.name === "body" && String(fieldValue(fields, "fields.type")).startsWith("entity.")) {
    return { kind: "tagged", attribute: PRIVACY, setting: "private", value };
  }
  if (typeof value !== "string" || value.length < 8) return value;
  const text = cleanUrlsIn(value, isBare, texts);
  return text.includes('"') ? text.replace(JSON_EXCERPT, (all, excerpt) => all.replace(excerpt, "<private>")) : text;
}

export function cleanError(error: ErrorValue, texts: TextMasker): ErrorValue {
  // An error that has lost its request must not keep the query in its message.
  const isBare = fieldValue(error.fields, OMITTED) !== undefined;
  let fields: Field[] | undefined;
  error.fields.forEach((field, index) => {
    const value = cleanField(field, error.fields, isBare, texts);
    if (value === field.value) return;
    fields ??= error.fields.slice();
    fields[index] = makeField(field.key, value, field.generated);
  });
  return fields === undefined ? error : { ...error, fields };
}
