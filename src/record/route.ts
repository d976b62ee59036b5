import type { Field } from "../core/fields.js";
import type { MetadataProvider } from "../core/metadata.js";
import type { LogRecord, Route, Scope } from "../core/model.js";
import type { Policy } from "../privacy/policy.js";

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
