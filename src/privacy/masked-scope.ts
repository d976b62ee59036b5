import { indexOfError } from "../capture/keys.js";
import { bitsOf, type Field, type FieldSet, mergeFields, omitFields } from "../core/fields.js";
import type { Layer } from "../core/model.js";
import { layerFields, NO_KEYS } from "../core/scope.js";
import { state } from "../core/state.js";
import { couldBeSecret, NO_SECRETS, secretsShown } from "./detection/copies.js";
import { Masker } from "./mask.js";
import type { Policy } from "./policy.js";

/** A scope's fields under one policy. */
export interface MaskedLayer extends FieldSet {
  readonly policy: Policy;
  readonly configured: readonly Field[];
  readonly error: Field | undefined;
  /** The credentials among them, whose copies are masked in each record of the scope. */
  readonly secrets: readonly string[];
  /** Those that have a copy in the scope itself. */
  readonly copied: readonly string[];
  /** The value of `state.revision` that it was made under. */
  readonly revision: number | undefined;
}

export function bothOf(outer: readonly string[], inner: readonly string[]): readonly string[] {
  return outer.length === 0 ? inner : inner.length === 0 ? outer : [...outer, ...inner];
}

function build(
  base: MaskedLayer | undefined,
  removed: readonly string[],
  added: readonly Field[],
  masker: Masker,
  configured: readonly Field[],
): MaskedLayer {
  let own = masker.fields(added);
  let error = removed.includes("error") ? undefined : base?.error;
  const errorIndex = indexOfError(own);
  if (errorIndex >= 0) {
    error = own[errorIndex];
    own = own.toSpliced(errorIndex, 1);
  }
  const fields = base === undefined ? own : mergeFields(omitFields(base.fields, removed), own);
  const { secrets } = masker.texts;
  const extendsBase = base !== undefined && removed.length === 0 && fields.length === base.fields.length + own.length;
  return {
    fields,
    prefix: extendsBase ? base : undefined,
    bits: bitsOf(fields),
    written: undefined,
    policy: masker.policy,
    configured,
    error,
    secrets: bothOf(base?.secrets ?? NO_SECRETS, secrets.length === 0 ? secrets : secrets.filter(couldBeSecret)),
    copied: base?.copied ?? masker.texts.copied,
    revision: state.revision,
  };
}

/** Masks a whole scope afresh, with credentials that its outer layers did not know. */
export function maskedWith(layer: Layer, masker: Masker, configured: readonly Field[]): MaskedLayer {
  return build(undefined, NO_KEYS, layerFields(layer, configured), masker, configured);
}

function fits(
  masked: Partial<MaskedLayer> | undefined,
  policy: Policy,
  configured: readonly Field[],
): masked is MaskedLayer {
  return (
    masked !== undefined &&
    masked.policy === policy &&
    masked.configured === configured &&
    masked.revision === state.revision
  );
}

function maskLayer(layer: Layer, policy: Policy, configured: readonly Field[]): MaskedLayer {
  const base = layer.parent && maskedLayer(layer.parent, policy, configured);
  const masker = new Masker(policy);
  const masked = base
    ? build(base, layer.removed, layer.fields, masker, configured)
    : maskedWith(layer, masker, configured);
  if (masked.secrets.length === 0) return masked;
  const shown = secretsShown(masked.secrets, [masked.fields, masked.error?.value ?? null]);
  return shown.length === 0 ? masked : maskedWith(layer, new Masker(policy, bothOf(masked.copied, shown)), configured);
}

/** A scope's fields, merged and masked on first use and then kept for as long as the policy stands. */
export function maskedLayer(layer: Layer, policy: Policy, configured: readonly Field[]): MaskedLayer {
  if (fits(layer.masked, policy, configured)) return layer.masked;
  if (fits(layer.maskedBefore, policy, configured)) return layer.maskedBefore;
  const masked = maskLayer(layer, policy, configured);
  layer.maskedBefore = layer.masked;
  layer.masked = masked;
  return masked;
}
