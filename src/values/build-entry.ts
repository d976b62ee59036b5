import type { SourceLocation } from "../core/event.js";
import {
  type Field,
  type FieldSet,
  fieldValue,
  mergeFields,
  NO_FIELDS,
  type TaggedValue,
  type Value,
} from "../core/fields.js";
import type { Entry, Route, Scope } from "../core/model.js";
import { report, reportRejection } from "../core/report.js";
import { readCall } from "./call.js";
import { toText, untagged } from "./json.js";
import { indexOfError } from "./keys.js";
import { callerLocation, stampedLocation } from "./location.js";
import { cutText } from "./markers.js";
import { maskFields, maskTemplate } from "./mask.js";
import { applyPatterns } from "./mask-text.js";
import { maskedLayer } from "./masked-scope.js";
import { type View, viewForMessage } from "./policy.js";
import { TEMPLATE } from "./tags.js";
import { activeTraceFields } from "./trace.js";
import { Walker } from "./walker.js";

function providedFields(scope: Scope, route: Route): readonly Field[] {
  let fields = NO_FIELDS;
  for (const provider of route.providers) {
    try {
      const metadata = provider();
      if (metadata instanceof Promise) {
        reportRejection(metadata, "a metadata provider");
        throw new TypeError("logvine: a metadata provider returned a promise; return the fields themselves");
      }
      fields = mergeFields(fields, new Walker(route.limits, scope).metadata(metadata));
    } catch (thrown) {
      report(thrown, "a metadata provider");
    }
  }
  return fields;
}

function traceOf(route: Route): FieldSet | undefined {
  try {
    return route.traceContext ? activeTraceFields() : undefined;
  } catch (thrown) {
    report(thrown, "the OpenTelemetry context");
    return undefined;
  }
}

/** A message that is not a string counts as a template of one value, so that the policy applies to it. */
function asTemplate(value: Value): TaggedValue {
  if (typeof value === "object" && value?.kind === "tagged" && value.attribute === TEMPLATE) return value;
  return { kind: "tagged", attribute: TEMPLATE, setting: ["", ""], value: { kind: "list", items: [value] } };
}

function errorMessage(error: Field | undefined): string {
  const value = untagged(error?.value ?? "");
  return toText(
    typeof value === "object" && value?.kind === "error" ? (fieldValue(value.fields, "message") ?? "") : value,
  );
}

/** Merges and masks a record. With no `message`, the record takes that of its error, once it is masked. */
export function assembleEntry(
  scope: Scope,
  route: Route,
  severity: number,
  message: string | TaggedValue | undefined,
  called: readonly Field[],
  location: SourceLocation | undefined,
): Entry {
  let view = route.view as View;
  if (view.byMessage) {
    const text = typeof message === "object" ? (message.setting as string[]).join("{}") : message;
    view = viewForMessage(view, text ?? errorMessage(called[indexOfError(called)]));
  }
  const masked = maskedLayer(scope.layer, view, route.metadata);
  let fields = route.providers.length === 0 ? called : mergeFields(providedFields(scope, route), called);
  let { error } = masked;
  if (fields.length !== 0) {
    fields = maskFields(fields, view);
    const index = indexOfError(fields);
    if (index >= 0) {
      error = fields[index];
      fields = fields.toSpliced(index, 1);
    }
  }

  const template = typeof message === "object" ? maskTemplate(message, view) : undefined;
  const text =
    typeof message === "string"
      ? applyPatterns(cutText(message, route.limits.string), view)
      : cutText(template?.text ?? errorMessage(error), route.limits.string);
  const trace = traceOf(route);
  return { route, time: Date.now(), severity, message: text, template, scope: masked, trace, fields, error, location };
}

/** The entry of a call whose arguments are anything but a string and, perhaps, an object. */
function unusualEntry(
  scope: Scope,
  route: Route,
  severity: number,
  first: unknown,
  second: unknown,
  rest: readonly unknown[],
  location: SourceLocation | undefined,
): Entry {
  const { message, metadata, extra } = readCall(severity, first, second, rest);
  const walker = new Walker(route.limits, scope);
  const captured =
    typeof message === "string" || message === undefined ? message : asTemplate(walker.value(message, false) ?? null);
  const fields = mergeFields(walker.metadata(metadata), walker.metadata(extra));
  return assembleEntry(scope, route, severity, captured, fields, location);
}

export function buildEntry(
  scope: Scope,
  route: Route,
  severity: number,
  message: unknown,
  metadata: unknown,
  rest: readonly unknown[] | undefined,
  caller: unknown,
): Entry {
  let location = rest === undefined ? undefined : stampedLocation(rest.at(-1));
  const more = location === undefined ? rest : rest?.length === 1 ? undefined : rest?.slice(0, -1);
  if (route.sourceLocation) location ??= callerLocation(caller);
  if (typeof message !== "string" || more !== undefined || (metadata !== undefined && typeof metadata !== "object")) {
    return unusualEntry(scope, route, severity, message, metadata, more ?? [], location);
  }

  const view = route.view as View;
  let fields = NO_FIELDS;
  let plain = view.lenient && route.providers.length === 0 && message.length * 3 <= route.limits.string;
  if (metadata !== undefined) {
    const walker = new Walker(route.limits, scope);
    fields = walker.metadata(metadata);
    plain &&= walker.plain;
  }
  if (!plain) return assembleEntry(scope, route, severity, message, fields, location);
  // The usual record has nothing to merge, mask or cut.
  const masked = maskedLayer(scope.layer, view, route.metadata);
  const trace = traceOf(route);
  return {
    route,
    time: Date.now(),
    severity,
    message,
    template: undefined,
    scope: masked,
    trace,
    fields,
    error: masked.error,
    location,
  };
}
