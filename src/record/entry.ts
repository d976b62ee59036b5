/* The first half of a log call: all that has to be read now, from the caller and from its surroundings. */
import { stampedLocation } from "../capture/location.js";
import { TEMPLATE } from "../capture/marks.js";
import { cutText } from "../capture/placeholders.js";
import { activeTraceFields } from "../capture/trace.js";
import type { Walker } from "../capture/walker.js";
import { wallTime } from "../core/clock.js";
import type { SourceLocation } from "../core/event.js";
import { type Field, type FieldSet, type MarkedValue, mergeFields, NO_FIELDS, type Value } from "../core/fields.js";
import type { Entry, Scope } from "../core/model.js";
import { privacy } from "../privacy/marks.js";
import { maskText } from "../privacy/mask.js";
import type { Policy } from "../privacy/policy.js";
import { readArguments } from "./arguments.js";
import { walkerFor } from "./capture.js";
import { report, reportRejection } from "./failures.js";
import type { FullRoute } from "./route.js";

/** A log call. `entryOf` fills it in and returns it, so one object travels from the caller to the masker. */
export interface Call {
  readonly scope: Scope;
  readonly route: FullRoute;
  readonly severity: number;
  message: unknown;
  metadata: unknown;
  rest: readonly unknown[] | undefined;
  location: SourceLocation | undefined;
  /** Set on a call of logvine's own, in place of `metadata`. Its message is captured already, too. */
  fields: readonly Field[] | undefined;
  trace: FieldSet | undefined;
  time: number;
}

export function makeCall(scope: Scope, route: FullRoute, severity: number, message: unknown, metadata?: unknown): Call {
  return {
    scope,
    route,
    severity,
    message,
    metadata,
    rest: undefined,
    location: undefined,
    fields: undefined,
    trace: undefined,
    time: Number.NaN,
  };
}

function providedFields(scope: Scope, route: FullRoute): readonly Field[] {
  let fields = NO_FIELDS;
  for (const provider of route.providers) {
    try {
      const metadata = provider();
      if (metadata instanceof Promise) {
        reportRejection(metadata, "a metadata provider");
        throw new TypeError("logvine: a metadata provider returned a promise; return the fields themselves");
      }
      fields = mergeFields(fields, walkerFor(scope, route.limits).metadata(metadata));
    } catch (thrown) {
      report(thrown, "a metadata provider");
    }
  }
  return fields;
}

function traceOf(route: FullRoute): FieldSet | undefined {
  try {
    return route.traceContext ? activeTraceFields() : undefined;
  } catch (thrown) {
    report(thrown, "the OpenTelemetry context");
    return undefined;
  }
}

/** A message that is not a string counts as a template of one value, so that the policy applies to it. */
function asTemplate(value: Value): MarkedValue {
  if (typeof value === "object" && value?.kind === "tagged" && value.attribute === TEMPLATE) return value;
  return { kind: "tagged", attribute: TEMPLATE, setting: ["", ""], value: { kind: "list", items: [value] } };
}

/** A message as an entry holds it. */
export function captureMessage(walker: Walker, message: unknown): string | MarkedValue {
  return typeof message === "string" ? message : asTemplate(walker.value(message, false) ?? null);
}

/** As in `log.info("password:", value)` and `log.info("token=%s", value)`, which are habits of `console`. */
function completesCredential(message: unknown, value: unknown, policy: Policy): boolean {
  if (typeof message !== "string" || typeof value !== "string") return false;
  const name = maskText(message.slice(-64).replace(/%s$/, ""), policy);
  return maskText(name + value.slice(0, 256), policy).startsWith(`${name}<secret>`);
}

/** For arguments that are anything but a string and, perhaps, an object. */
function captureUnusual(call: Call): readonly Field[] {
  const { scope, route, severity, message: first, metadata: second, rest = [] } = call;
  const given = completesCredential(first, second, route.policy) ? privacy.secret(second) : second;
  const { message, metadata, extra } = readArguments(severity, first, given, rest);
  const walker = walkerFor(scope, route.limits);
  call.message = message === undefined ? message : captureMessage(walker, message);
  return mergeFields(walker.metadata(metadata), walker.metadata(extra));
}

/** Takes the build plugin's stamp off the end of the arguments. */
function unstamp(call: Call, rest: readonly unknown[]): void {
  const location = stampedLocation(rest.at(-1));
  if (location === undefined) return;
  call.location = location;
  call.rest = rest.length === 1 ? undefined : rest.slice(0, -1);
}

function captureArguments(call: Call): readonly Field[] {
  const { message, metadata } = call;
  if (call.rest !== undefined) unstamp(call, call.rest);
  if (typeof message !== "string" || call.rest !== undefined) return captureUnusual(call);
  if (metadata === undefined) return NO_FIELDS;
  return typeof metadata === "object"
    ? walkerFor(call.scope, call.route.limits).metadata(metadata)
    : captureUnusual(call);
}

export function entryOf(call: Call): Entry<FullRoute> {
  const { scope, route } = call;
  const called = call.fields ?? captureArguments(call);
  if (typeof call.message === "string") call.message = cutText(call.message, route.limits.string);
  call.fields = route.providers.length === 0 ? called : mergeFields(providedFields(scope, route), called);
  call.trace = traceOf(route);
  call.time = wallTime();
  call.metadata = call.rest = undefined;
  return call as Entry<FullRoute>;
}
