import { bitsOf, type Field, mergeFields, omitFields } from "../core/fields.js";
import type { Layer, MaskedLayer } from "../core/model.js";
import { indexOfError } from "./keys.js";
import { maskFields } from "./mask.js";
import type { View } from "./policy.js";

function build(
  base: MaskedLayer | undefined,
  removed: readonly string[],
  added: readonly Field[],
  view: View,
  configured: readonly Field[],
): MaskedLayer {
  let own = maskFields(added, view);
  let error = removed.includes("error") ? undefined : base?.error;
  const errorIndex = indexOfError(own);
  if (errorIndex >= 0) {
    error = own[errorIndex];
    own = own.toSpliced(errorIndex, 1);
  }
  const fields = base === undefined ? own : mergeFields(omitFields(base.fields, removed), own);
  const extendsBase = base !== undefined && removed.length === 0 && fields.length === base.fields.length + own.length;
  return {
    fields,
    prefix: extendsBase ? base : undefined,
    bits: bitsOf(fields),
    encoded: undefined,
    view,
    configured,
    error,
  };
}

function fits(masked: MaskedLayer | undefined, view: View, configured: readonly Field[]): masked is MaskedLayer {
  return masked !== undefined && masked.view === view && masked.configured === configured;
}

/** A scope's fields, merged and masked on first use and then kept for as long as the policy stands. */
export function maskedLayer(layer: Layer, view: View, configured: readonly Field[]): MaskedLayer {
  if (fits(layer.masked, view, configured)) return layer.masked;
  if (fits(layer.maskedBefore, view, configured)) return layer.maskedBefore;
  const base =
    layer.parent === undefined
      ? build(undefined, [], configured, view, configured)
      : maskedLayer(layer.parent, view, configured);
  layer.maskedBefore = layer.masked;
  layer.masked = build(base, layer.removed, layer.fields, view, configured);
  return layer.masked;
}
