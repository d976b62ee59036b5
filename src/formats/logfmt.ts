import { HEAD_KEYS, uniqueNames } from "../capture/keys.js";
import type { LogEvent, LogFormat } from "../core/event.js";
import { unicodeExpression } from "../core/text.js";
import { isoTime } from "../core/time.js";
import { flatFields, type NamedValue, plainText } from "./fields.js";
import { inline } from "./inline.js";
import { ownFormat } from "./record-format.js";

const unfitInKey = /* @__PURE__ */ unicodeExpression(String.raw`[\s"=\\\p{C}]`, "g");

function formatLogfmt(event: LogEvent): string {
  const head = [isoTime(event.time), event.level, event.message, event.label, event.source].flatMap(
    (value, index): NamedValue[] => (value === undefined ? [] : [[HEAD_KEYS[index] as string, value]]),
  );
  // logfmt cannot quote a key.
  const unique = uniqueNames([], (name, count) => `${name}_${count}`);
  return [...head, ...flatFields(event, (name) => HEAD_KEYS.includes(name))]
    .map(([name, value]) => `${unique(name.replace(unfitInKey(), "_") || "_")}=${inline(plainText(value))}`)
    .join(" ");
}

/** `key=value` pairs, with a container as quoted JSON and an error as `error.type`, `error.message` and so on. */
export function logfmtFormat(): LogFormat {
  return ownFormat(formatLogfmt);
}
