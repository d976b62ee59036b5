import type { LogHandler } from "./event.js";
import type { Field, Value } from "./fields.js";
import type { Choices, PolicyView, Route, Scope } from "./model.js";
import type { Limits, PrivacyOptions } from "./options.js";

/** What `core` needs from the layers after it. It imports none of them; `src/setup.ts` plugs them in. */
export interface Pipeline {
  capture(metadata: unknown, limits: Limits, scope: Scope | undefined): readonly Field[];
  /** A captured value as one that can be shown or logged again, with its marks. */
  restore(value: Value): unknown;
  /** Checks privacy options and returns a copy. */
  checkPrivacy(options: PrivacyOptions): PrivacyOptions;
  policyView(own: Choices, label: string | undefined): PolicyView;
  defaultHandler(): LogHandler;
  /** Never throws. `caller` is the log method, at which a stack trace for the source location stops. */
  write(
    scope: Scope,
    route: Route,
    severity: number,
    message: unknown,
    metadata: unknown,
    rest: readonly unknown[] | undefined,
    caller: unknown,
  ): void;
}

export const pipeline = {} as Pipeline;
