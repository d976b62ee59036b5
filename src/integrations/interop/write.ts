import type { Logger } from "../../index.js";
import { scopeOf } from "../../logger/logger.js";
import { routeOf, wants, writeCall } from "../../logger/route.js";
import { FROM_ERROR } from "../../record/arguments.js";
import { leavesMessageTo, type Manner, type Reading, readCall } from "./reading.js";
import { type Fields, isRealError, isStack, read, withError } from "./shapes.js";

export interface Adapter extends Manner {
  /** Has the last word on a call that holds no error. */
  finish?(reading: Reading): Reading;
}

/** The files that only pass a call on: the runtime's, and those of Nest's `Logger`, `debug` and `diag`. */
const RELAYS =
  /^node:|[\\/](?:@nestjs[\\/]common[\\/]services[\\/]logger\.service|debug[\\/]src[\\/]common)\.js$|@opentelemetry[\\/]api[\\/]build[\\/]/;

/** An Error, or what a serializer has made of one. */
function isErrorLike(value: unknown): boolean {
  return isRealError(value) || typeof read(value, "message") === "string" || isStack(read(value, "stack"));
}

/** The name of the field that holds a call's error. */
export function errorKey(fields: Fields | undefined): "err" | "error" | undefined {
  return isErrorLike(read(fields, "err")) ? "err" : isErrorLike(read(fields, "error")) ? "error" : undefined;
}

/** Reads a call and writes it, if its level is wanted. `callee` is the function that the application called. */
export function writeArguments(
  logger: Logger,
  severity: number,
  args: readonly unknown[],
  adapter: Adapter,
  callee: unknown,
): void {
  const scope = scopeOf(logger);
  const route = routeOf(scope.settings);
  if (!wants(scope, route, severity)) return;
  const reading = readCall(args, adapter, route.limits);
  const key = errorKey(reading.fields);
  if (key === undefined) {
    const { message = "", fields } = adapter.finish?.(reading) ?? reading;
    writeCall(scope, severity, message, fields, callee, RELAYS);
    return;
  }
  const error = read(reading.fields, key);
  const fields = withError(reading.fields as Fields, key, adapter.prepare?.(error) ?? error);
  const message = leavesMessageTo(error, reading.message) ? FROM_ERROR : (reading.message ?? "");
  writeCall(scope, severity, message, fields, callee, RELAYS);
}
