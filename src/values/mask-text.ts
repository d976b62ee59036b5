import type { Value } from "../core/fields.js";
import type { PrivacyLevel } from "../core/options.js";
import { hashText } from "./hash.js";
import { toText } from "./json.js";
import { findSpans, type Span } from "./patterns.js";
import type { View } from "./policy.js";

export interface MaskedTemplate {
  readonly text: string;
  readonly strings: readonly string[];
  readonly values: readonly Value[];
}

/** `text` from `start` to `end`, with a mask in place of each part that a span covers. */
function maskSlice(text: string, start: number, end: number, spans: readonly Span[], view: View): string {
  let result = "";
  let position = start;
  for (const span of spans) {
    if (span.end <= start || span.start >= end) continue;
    result +=
      text.slice(position, Math.max(position, span.start)) + maskOf(span.as, text.slice(span.start, span.end), view);
    position = Math.min(span.end, end);
  }
  return result + text.slice(position, end);
}

export function maskOf(level: PrivacyLevel, text: string, view: View): string {
  return level === "hash" ? hashText(text, view.hashKey) : level === "private" ? "<private>" : "<secret>";
}

export function applyPatterns(text: string, view: View): string {
  if (view.patterns.length === 0) return text;
  const spans = findSpans(text, view.patterns);
  return spans.length === 0 ? text : maskSlice(text, 0, text.length, spans, view);
}

/** Joins a template whose values are masked. A pattern may span its parts, as in `Bearer ${token}`. */
export function joinTemplate(strings: readonly string[], values: readonly Value[], view: View): MaskedTemplate {
  const parts = strings.flatMap((text, index) => (index === 0 ? [text] : [toText(values[index - 1] ?? null), text]));
  const text = parts.join("");
  const spans = view.patterns.length === 0 ? [] : findSpans(text, view.patterns);
  if (spans.length === 0) return { text, strings, values };

  let position = 0;
  const masked = parts.map((part) => {
    position += part.length;
    return maskSlice(text, position - part.length, position, spans, view);
  });
  return {
    text: maskSlice(text, 0, text.length, spans, view),
    strings: masked.filter((_, index) => index % 2 === 0),
    values: values.map((value, index) => {
      const shown = masked[2 * index + 1] as string;
      return shown === parts[2 * index + 1] ? value : shown;
    }),
  };
}
