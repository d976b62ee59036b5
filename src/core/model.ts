/*
 * The structures behind a logger. Installed copies of the package hand them to one another, so what
 * proposals/0009-record-path.md lists as shared can gain members, and can never lose or rename one.
 */

import type { LogEvent, LogHandler, SourceLocation } from "./event.js";
import type { Field, FieldSet, MarkedValue, Value } from "./fields.js";
import type { LevelRules } from "./levels.js";
import type { MetadataProvider } from "./metadata.js";
import type { ErrorListener, IntervalOptions, Limits, PrivacyOptions } from "./options.js";

/** Options after they were checked and copied. */
export interface CheckedOptions {
  readonly label?: string | undefined;
  readonly level?: LevelRules | undefined;
  readonly handler?: LogHandler | undefined;
  readonly metadata?: readonly Field[] | undefined;
  readonly providers?: readonly MetadataProvider[] | undefined;
  readonly privacy?: PrivacyOptions | undefined;
  readonly limits?: Partial<Limits> | undefined;
  readonly sourceLocation?: boolean | undefined;
  readonly traceContext?: boolean | undefined;
  readonly onError?: ErrorListener | undefined;
  readonly intervals?: IntervalOptions | undefined;
  readonly source?: string | undefined;
  readonly exposure?: number | undefined;
}

/** The options of the process, or of a logger and all that derive from it by adding fields. */
export interface Settings {
  readonly choices: CheckedOptions;
  /** `logger`: the route that was last resolved from them, by whichever copy. */
  resolved: object | undefined;
}

/** What a record takes from its logger. */
export interface Origin {
  readonly label: string | undefined;
  readonly source: string | undefined;
  readonly limits: Limits;
  /** `formats`: its part of a line. */
  written: unknown;
}

/** A logger's settings laid over those of the process. */
export interface Route extends Origin {
  /** The lowest severity that is written. */
  readonly threshold: number;
  readonly handler: LogHandler;
  readonly onError: ErrorListener | undefined;
}

/** Gives the route to use in place of a logger's own, while a viewer is attached or a change of level is in force. */
export type Overlay = (route: Route, own: CheckedOptions) => Route;

/** The fields that one scope adds. They are unmasked, so that a later policy can reach them. */
export interface Layer {
  readonly parent: Layer | undefined;
  readonly depth: number;
  /** Keys taken out of the parent before `fields` are added. */
  readonly removed: readonly string[];
  /** Replaced only together with `state.revision`. */
  fields: readonly Field[];
  /** `privacy`: its masked fields under two policies, because sources with different rules take turns in one scope. */
  masked: FieldSet | undefined;
  maskedBefore: FieldSet | undefined;
}

export interface Scope {
  readonly layer: Layer;
  readonly settings: Settings;
  readonly tail: Tail | undefined;
  readonly work: Work | undefined;
}

/** One log call, captured and not yet masked. With no `message`, its record takes that of its error. */
export interface Entry<From extends Route = Route> {
  readonly scope: Scope;
  readonly route: From;
  readonly severity: number;
  readonly message: string | MarkedValue | undefined;
  readonly fields: readonly Field[];
  readonly trace: FieldSet | undefined;
  readonly time: number;
  readonly location: SourceLocation | undefined;
}

/** One log call, masked, on its way to the handlers. Its fields are `scope`, then `trace`, then `fields`. */
export interface LogRecord<From extends Origin = Origin> {
  readonly route: From;
  readonly time: number;
  readonly severity: number;
  readonly message: string;
  readonly template: { readonly strings: readonly string[]; readonly values: readonly Value[] } | undefined;
  readonly scope: FieldSet;
  readonly trace: FieldSet | undefined;
  readonly fields: readonly Field[];
  readonly error: Field | undefined;
  readonly location: SourceLocation | undefined;
  /** Set once something has asked for it. A changed copy of the record must not keep it. */
  event: LogEvent | undefined;
}

/** Takes over the delivery of a scope's records, and asks for those below the level as well. */
export interface Tail {
  /** The lowest severity that it wants now. */
  readonly severity: number;
  accept(record: LogRecord<Route>): void;
  /** Holds an entry that is below the level, and masks it only if it is wanted. False if it needs the record now. */
  defer?<From extends Route>(entry: Entry<From>, mask: (entry: Entry<From>) => LogRecord<Route>): boolean;
  /** Writes what it holds. */
  release?(): void;
}

/** Boxed, because `undefined` can be thrown too. */
export interface Failure {
  readonly thrown: unknown;
}

export type WorkKind = "request" | "invocation" | "interval";

/** A place in a ring. Work joins and leaves one at a fraction of what a Set costs. */
export interface Link {
  older: Link | undefined;
  younger: Link | undefined;
}

/** A piece of work, as the list of open work has it. `work/task.ts` is its life cycle. */
export interface Listed extends Link {
  readonly kind: WorkKind;
  parent: Listed | undefined;
  /** By `performance.now()`. */
  readonly start: number;
  readonly scope: Scope;
  /** The message of its latest record, or that record's entry while it is held unmasked. */
  last: string | Entry | undefined;
  /** Set once it is listed weakly. */
  reference: WeakRef<Listed> | undefined;
  /** An error in its scope that nothing caught. */
  crash: Failure | undefined;
  /** The tail sampling that is open inside it. */
  inner: Set<Tail> | undefined;
  /** Its name, from the masked fields of its scope. */
  nameIn(fields: Readonly<Record<string, unknown>>): string;
  isOpen(): boolean;
  /** Whether it is meant to stay open, as a stream is. */
  mayLast(): boolean;
  fail(thrown: unknown, fields?: readonly Field[]): void;
  /** Notes that a record has told this failure. */
  remember(thrown: unknown): void;
  /** Writes the records that are held for it. */
  release(): void;
  sayRunning(): void;
  /** Ends it because the process does. */
  abort(isDeliberate: boolean): void;
}

/** The request or interval that `annotate` adds to. */
export interface Work {
  /** Absent where a copy of an earlier release opened it. */
  readonly task?: Listed | undefined;
  /** The nearest interval, through any request in between. */
  readonly intervalId: string | undefined;
  /**
   * The nearest request, through any interval in between: `base` is the scope that it arrived in, and `isNext`
   * knows the callbacks of its framework that would take any argument for an error. `refresh` brings its scope up
   * to date with the route.
   */
  readonly request: { readonly base: Scope; isNext?: (run: unknown) => boolean; refresh?(): void } | undefined;
  /** Undefined once the completion record is written. */
  annotations: readonly Field[] | undefined;
}
