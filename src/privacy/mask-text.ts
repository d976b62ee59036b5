import type { Value } from "../core/fields.js";
import { isErrorValue, toText } from "../core/json.js";
import { literalOf } from "../core/literals.js";
import type { PrivacyLevel } from "../core/options.js";
import { addSecret, addSecretsIn, NO_SECRETS, scanCopies } from "./detection/copies.js";
import { scanStatement } from "./detection/databases.js";
import type { Budget } from "./detection/search.js";
import { detect, type Hits, hitsIn } from "./detection/text.js";
import { findMatches } from "./patterns.js";
import type { Policy } from "./policy.js";
import { mergeSpans, type Span } from "./scanner.js";

const STEPS_A_RECORD = 30_000;
const ANYWHERE = (): boolean => true;
const NOWHERE = (): boolean => false;

export interface MaskedTemplate {
  readonly text: string;
  readonly strings: readonly string[];
  readonly values: readonly Value[];
}

export function maskOf(level: PrivacyLevel, text: string, policy: Policy): string {
  return level === "hash" ? policy.hash(text) : level === "private" ? "<private>" : "<secret>";
}

/** Masks what patterns and detection find inside the texts of one record. */
export class TextMasker implements Budget {
  readonly policy: Policy;
  /** The credentials whose copies it masks. */
  readonly copied: readonly string[];
  /** The credentials that it has met. */
  secrets: readonly string[];
  /** Set inside a database's error: the bound values that it has met there. */
  bound: string[] | undefined;
  steps: number;

  constructor(policy: Policy, copied = NO_SECRETS) {
    this.policy = policy;
    this.copied = copied;
    this.secrets = NO_SECRETS;
    this.bound = undefined;
    this.steps = STEPS_A_RECORD;
  }

  /** Only patterns reach a text that was declared public. */
  text(text: string, declaredPublic = false): string {
    return this.masked(text, this.policy.detect ? hitsIn(text) : undefined, declaredPublic);
  }

  /** Like `text`, for one that is likely to come again. */
  message(text: string): string {
    const { detect, sign } = this.policy;
    const literal = literalOf(text);
    if (literal?.harmless === (sign ?? true) && this.copied.length === 0) return text;
    const masked = this.text(text);
    if (literal !== undefined) literal.harmless = masked === text && detect && !sign?.test(text) && (sign ?? true);
    return masked;
  }

  /** Joins a template whose values are masked. A match may span its parts, as in `Bearer ${token}`. */
  join(strings: readonly string[], values: readonly Value[], declaredPublic: readonly boolean[]): MaskedTemplate {
    const parts = strings.flatMap((text, index) => (index === 0 ? [text] : [toText(values[index - 1] ?? null), text]));
    const text = parts.join("");
    let position = 0;
    const ranges = parts.map((part) => {
      position += part.length;
      return [position - part.length, position] as const;
    });
    // An error's text was masked as a field, where a rule may have shown it.
    const settled = ranges.filter(
      (_, index) => index % 2 === 1 && (declaredPublic[index >> 1] || isErrorValue(values[index >> 1] ?? null)),
    );
    const mayDetect = (start: number): boolean => !settled.some(([from, to]) => start >= from && start < to);
    const spans = this.spans(text, this.policy.detect ? hitsIn(text) : undefined, mayDetect);
    if (spans.length === 0) return { text, strings, values };

    const masked = ranges.map(([start, end]) => this.slice(text, start, end, spans));
    return {
      text: this.slice(text, 0, text.length, spans),
      strings: masked.filter((_, index) => index % 2 === 0),
      values: values.map((value, index) => {
        const shown = masked[2 * index + 1] as string;
        return shown === parts[2 * index + 1] ? value : shown;
      }),
    };
  }

  /** Masks what detection finds, even where the policy has it off. */
  detected(text: string): string {
    const found: Span[] = [];
    this.detect(text, hitsIn(text), ANYWHERE, found);
    return this.slice(text, 0, text.length, mergeSpans(found));
  }

  /** The mask for a credential, whose copies are masked too. */
  secret(text: string): string {
    this.learn(text);
    return "<secret>";
  }

  learn(value: Value): void {
    if (!this.policy.detect) return;
    if (this.secrets === NO_SECRETS) this.secrets = [];
    addSecretsIn(this.secrets as string[], value, this);
  }

  private masked(text: string, hits: Hits | undefined, declaredPublic: boolean): string {
    const isClean = hits === undefined && this.copied.length === 0 && this.bound === undefined;
    if (isClean && this.policy.sign?.test(text) !== true) return text;
    const spans = this.spans(text, hits, declaredPublic ? NOWHERE : ANYWHERE);
    return spans.length === 0 ? text : this.slice(text, 0, text.length, spans);
  }

  private detect(text: string, hits: Hits | undefined, mayDetect: (start: number) => boolean, found: Span[]): void {
    if (hits === undefined) return;
    detect(text, hits, this, (start, end, echo) => {
      if (mayDetect(start) && found.push({ start, end, as: "secret" }) && !echo) this.learn(text.slice(start, end));
    });
  }

  private spans(text: string, hits: Hits | undefined, mayDetect: (start: number) => boolean): Span[] {
    const { policy, bound } = this;
    const found: Span[] = [];
    if (policy.sign?.test(text)) findMatches(text, policy.patterns, found);
    const emit = (start: number, end: number): boolean =>
      mayDetect(start) && found.push({ start, end, as: "secret" }) > 0;
    this.detect(text, hits, mayDetect, found);
    scanCopies(text, this.copied, this, emit);
    if (bound !== undefined) {
      scanStatement(
        text,
        (start, end) => emit(start, end) && this.steps-- > 0 && addSecret(bound, text.slice(start, end), true),
      );
      scanCopies(text, bound, this, emit);
    }
    return mergeSpans(found);
  }

  /** `text` from `start` to `end`, with a mask in place of each part that a span covers. */
  private slice(text: string, start: number, end: number, spans: readonly Span[]): string {
    let result = "";
    let position = start;
    for (const span of spans) {
      if (span.end <= start || span.start >= end) continue;
      result +=
        text.slice(position, Math.max(position, span.start)) +
        maskOf(span.as, text.slice(span.start, span.end), this.policy);
      position = Math.min(span.end, end);
    }
    return result + text.slice(position, end);
  }
}
