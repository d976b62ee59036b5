import { indexOfError } from "../capture/keys.js";
import { stampedLocation } from "../capture/location.js";
import { TEMPLATE } from "../capture/marks.js";
import { cutText } from "../capture/placeholders.js";
import { activeTraceFields } from "../capture/trace.js";
import type { Walker } from "../capture/walker.js";
import { wallTime } from "../core/clock.js";
import type { SourceLocation } from "../core/event.js";
import {
  type Field,
  type FieldSet,
  fieldValue,
  type MarkedValue,
  mergeFields,
  NO_FIELDS,
  type Value,
} from "../core/fields.js";
import { toText, unmarked } from "../core/json.js";
import type { MetadataProvider } from "../core/metadata.js";
import type { LogRecord, Route, Scope } from "../core/model.js";
import { secretsShown } from "../privacy/detection/copies.js";
import { privacy } from "../privacy/marks.js";
import { Masker, maskText } from "../privacy/mask.js";
import { bothOf, type MaskedLayer, maskedLayer, maskedWith } from "../privacy/masked-scope.js";
import { type Policy, policyForMessage } from "../privacy/policy.js";
import { readCall } from "./call.js";
import { walkerFor } from "./capture.js";
import { report, reportRejection } from "./failures.js";

/** A route with all that it takes to build a record. */
export interface FullRoute extends Route {
  /** The lowest severity that tail sampling may hold. */
  readonly holdFloor: number;
  readonly metadata: readonly Field[];
  readonly providers: readonly MetadataProvider[];
  readonly policy: Policy;
  readonly sourceLocation: boolean;
  readonly traceContext: boolean;
  /** Set on a route that lets through more than the application wants, for the sake of a viewer. */
  readonly tap: Tap | undefined;
}

export interface Tap {
  /** The route as it is with no viewer. */
  readonly route: FullRoute;
  /** Shows the record to the viewers, and returns it on that route if it is wanted there too. */
  show(record: LogRecord<Route>, scope: Scope): LogRecord<Route> | undefined;
}

/** A record while it is being masked. */
type Draft = { -readonly [Name in keyof LogRecord<Route>]: LogRecord<Route>[Name] } & { scope: MaskedLayer };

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

function errorMessage(error: Field | undefined): string {
  const value = unmarked(error?.value ?? "");
  return toText(
    typeof value === "object" && value?.kind === "error" ? (fieldValue(value.fields, "message") ?? "") : value,
  );
}

/** Merges and masks a record. With no `message`, the record takes that of its error, once it is masked. */
export function assembleRecord(
  scope: Scope,
  route: FullRoute,
  severity: number,
  message: string | MarkedValue | undefined,
  called: readonly Field[],
  location: SourceLocation | undefined,
): LogRecord<Route> {
  let { policy } = route;
  if (policy.byMessage) {
    const text = typeof message === "object" ? (message.setting as string[]).join("{}") : message;
    policy = policyForMessage(policy, text ?? errorMessage(called[indexOfError(called)]));
  }
  scope.work?.request?.refresh?.();
  const outer = maskedLayer(scope.layer, policy, route.metadata);
  const fields = route.providers.length === 0 ? called : mergeFields(providedFields(scope, route), called);
  const text = typeof message === "string" ? cutText(message, route.limits.string) : undefined;
  const trace = traceOf(route);
  const record: Draft = {
    route,
    time: wallTime(),
    severity,
    message: text ?? "",
    template: undefined,
    scope: outer,
    trace,
    fields,
    error: outer.error,
    location,
    event: undefined,
  };
  const masker = new Masker(policy);
  maskInto(record, text ?? message, fields, masker);
  const secrets = bothOf(outer.secrets, masker.texts.secrets);
  if (secrets.length === 0) return record;

  // Any part of the record may hold a copy of a credential.
  const values = record.template?.values ?? [];
  const shown = secretsShown(secrets, [
    record.message,
    record.fields,
    outer.fields,
    record.error?.value ?? null,
    ...values,
  ]);
  if (shown.length === 0) return record;
  const informed = new Masker(policy, bothOf(outer.copied, shown));
  record.scope = maskedWith(scope.layer, informed, route.metadata);
  maskInto(record, text ?? message, fields, informed);
  return record;
}

function maskInto(
  record: Draft,
  message: string | MarkedValue | undefined,
  called: readonly Field[],
  masker: Masker,
): void {
  if (typeof message === "string") masker.message = message;
  const fields = masker.fields(called);
  const index = indexOfError(fields);
  record.fields = index < 0 ? fields : fields.toSpliced(index, 1);
  record.error = index < 0 ? record.scope.error : fields[index];
  const template = typeof message === "object" ? masker.template(message) : undefined;
  record.template = template;
  record.message =
    typeof message === "string"
      ? masker.texts.message(message)
      : cutText(template?.text ?? errorMessage(record.error), record.route.limits.string);
}

/** A message as `assembleRecord` takes it. */
export function captureMessage(walker: Walker, message: unknown): string | MarkedValue {
  return typeof message === "string" ? message : asTemplate(walker.value(message, false) ?? null);
}

/** As in `log.info("password:", value)` and `log.info("token=%s", value)`, which are habits of `console`. */
function completesCredential(message: unknown, value: unknown, policy: Policy): boolean {
  if (typeof message !== "string" || typeof value !== "string") return false;
  const name = maskText(message.slice(-64).replace(/%s$/, ""), policy);
  return maskText(name + value.slice(0, 256), policy).startsWith(`${name}<secret>`);
}

/** The record of a call whose arguments are anything but a string and, perhaps, an object. */
function unusualRecord(
  scope: Scope,
  route: FullRoute,
  severity: number,
  first: unknown,
  second: unknown,
  rest: readonly unknown[],
  location: SourceLocation | undefined,
): LogRecord<Route> {
  const given = completesCredential(first, second, route.policy) ? privacy.secret(second) : second;
  const { message, metadata, extra } = readCall(severity, first, given, rest);
  const walker = walkerFor(scope, route.limits);
  const captured = message === undefined ? message : captureMessage(walker, message);
  const fields = mergeFields(walker.metadata(metadata), walker.metadata(extra));
  return assembleRecord(scope, route, severity, captured, fields, location);
}

export function buildRecord(
  scope: Scope,
  route: FullRoute,
  severity: number,
  message: unknown,
  metadata: unknown,
  rest: readonly unknown[] | undefined,
  callSite: SourceLocation | undefined,
): LogRecord<Route> {
  let location = rest === undefined ? undefined : stampedLocation(rest.at(-1));
  const more = location === undefined ? rest : rest?.length === 1 ? undefined : rest?.slice(0, -1);
  location ??= callSite;
  if (typeof message !== "string" || more !== undefined || (metadata !== undefined && typeof metadata !== "object")) {
    return unusualRecord(scope, route, severity, message, metadata, more ?? [], location);
  }
  const fields = metadata === undefined ? NO_FIELDS : walkerFor(scope, route.limits).metadata(metadata);
  return assembleRecord(scope, route, severity, message, fields, location);
}
