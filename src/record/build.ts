/* The second half of a log call: an entry is merged with its scope and masked. It runs none of the caller's getters. */
import { indexOfError } from "../capture/keys.js";
import { cutText } from "../capture/placeholders.js";
import { type Field, fieldValue } from "../core/fields.js";
import { toText, unmarked } from "../core/json.js";
import type { Entry, LogRecord, Route } from "../core/model.js";
import { secretsShown } from "../privacy/detection/copies.js";
import { Masker } from "../privacy/mask.js";
import { bothOf, type MaskedLayer, maskedLayer, maskedWith } from "../privacy/masked-scope.js";
import { type Policy, policyForMessage } from "../privacy/policy.js";
import { holdsNothing } from "../privacy/verdicts.js";
import type { FullRoute } from "./route.js";

function errorMessage(error: Field | undefined): string {
  const value = unmarked(error?.value ?? "");
  return toText(
    typeof value === "object" && value?.kind === "error" ? (fieldValue(value.fields, "message") ?? "") : value,
  );
}

function policyFor({ route: { policy }, message, fields }: Entry<FullRoute>): Policy {
  const text = typeof message === "object" ? (message.setting as string[]).join("{}") : message;
  return policyForMessage(policy, text ?? errorMessage(fields[indexOfError(fields)]));
}

function masked(entry: Entry<FullRoute>, scope: MaskedLayer, masker: Masker): LogRecord<Route> {
  const { route, time, severity, message, trace, location } = entry;
  if (typeof message === "string") masker.message = message;
  const fields = entry.fields.length === 0 ? entry.fields : masker.fields(entry.fields);
  const index = indexOfError(fields);
  const error = index < 0 ? scope.error : fields[index];
  const template = typeof message === "object" ? masker.template(message) : undefined;
  return {
    route,
    time,
    severity,
    message:
      typeof message === "string"
        ? masker.texts.message(message)
        : cutText(template?.text ?? errorMessage(error), route.limits.string),
    template,
    scope,
    trace,
    fields: index < 0 ? fields : fields.toSpliced(index, 1),
    error,
    location,
    event: undefined,
  };
}

/** Any part of a record may hold a copy of a credential. */
function withoutCopies(entry: Entry<FullRoute>, record: LogRecord<Route>, found: readonly string[]): LogRecord<Route> {
  const { policy, secrets, copied, fields, configured } = record.scope as MaskedLayer;
  const parts = [
    record.message,
    record.fields,
    fields,
    record.error?.value ?? null,
    ...(record.template?.values ?? []),
  ];
  const shown = secretsShown(bothOf(secrets, found), parts);
  if (shown.length === 0) return record;
  const informed = new Masker(policy, bothOf(copied, shown));
  return masked(entry, maskedWith(entry.scope.layer, informed, configured), informed);
}

function maskedRecord(entry: Entry<FullRoute>, scope: MaskedLayer): LogRecord<Route> {
  const masker = new Masker(scope.policy);
  const record = masked(entry, scope, masker);
  const { secrets } = masker.texts;
  return secrets.length === 0 && scope.secrets.length === 0 ? record : withoutCopies(entry, record, secrets);
}

export function buildRecord(entry: Entry<FullRoute>): LogRecord<Route> {
  const { route, time, severity, message, trace, fields, location } = entry;
  const policy = route.policy.byMessage ? policyFor(entry) : route.policy;
  entry.scope.work?.request?.refresh?.();
  const scope = maskedLayer(entry.scope.layer, policy, route.metadata);
  if (typeof message !== "string" || scope.secrets.length !== 0 || !holdsNothing(message, fields, policy)) {
    return maskedRecord(entry, scope);
  }
  const { error } = scope;
  return {
    route,
    time,
    severity,
    message,
    template: undefined,
    scope,
    trace,
    fields,
    error,
    location,
    event: undefined,
  };
}
