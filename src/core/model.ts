/*
 * The structures behind a logger. Every copy of the package that shares the state in `state.ts` reads
 * them, so a change that an older copy could not read needs a new version of that key.
 */
import type { LogEvent, LogHandler, SourceLocation } from "./event.js";
import type { Encoded, Field, FieldSet, Value } from "./fields.js";
import type { LevelRules } from "./level-rules.js";
import type { MetadataProvider } from "./metadata.js";
import type { ErrorListener, IntervalOptions, Limits, PrivacyOptions } from "./options.js";
import type { Environment } from "./runtime.js";

/** Options after they were checked and copied. */
export interface Choices {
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

/** What `configure` last set. Each call makes a new one, which tells every route that it is out of date. */
export interface Configuration {
  readonly choices: Choices;
  /** Read on first use, so that a `.env` file loaded after the import still counts. */
  environment?: Environment;
  environmentLevels?: LevelRules;
  defaultHandler?: LogHandler;
}

/** A privacy policy as it applies to one label and source. Only `values` looks inside. */
export type PolicyView = object;

/** A logger's own choices laid over the configuration: all that a log call needs to know. */
export interface Route {
  readonly configuration: Configuration;
  /** The lowest severity that is written. */
  readonly threshold: number;
  /** The lowest severity that tail sampling may hold. */
  readonly holdFloor: number;
  readonly label: string | undefined;
  readonly source: string | undefined;
  readonly handler: LogHandler;
  readonly metadata: readonly Field[];
  readonly providers: readonly MetadataProvider[];
  readonly view: PolicyView;
  readonly limits: Limits;
  readonly sourceLocation: boolean;
  readonly traceContext: boolean;
  readonly onError: ErrorListener | undefined;
  /** The label and source as part of a JSON line. */
  encoded: Encoded | undefined;
}

/** Shared by a logger and all that derive from it by adding fields, so a new scope resolves nothing. */
export interface Settings {
  readonly choices: Choices;
  route: Route | undefined;
}

/** A scope's fields under one policy. */
export interface MaskedLayer extends FieldSet {
  readonly view: PolicyView;
  readonly configured: readonly Field[];
  readonly error: Field | undefined;
}

/** The fields that one scope adds. They are unmasked, so that a later policy can reach them. */
export interface Layer {
  readonly parent: Layer | undefined;
  readonly depth: number;
  /** Keys taken out of the parent before `fields` are added. */
  readonly removed: readonly string[];
  readonly fields: readonly Field[];
  /** Two, because sources with different privacy rules take turns in one scope. */
  masked: MaskedLayer | undefined;
  maskedBefore: MaskedLayer | undefined;
}

export interface Scope {
  readonly layer: Layer;
  readonly settings: Settings;
  readonly tail: Tail | undefined;
  readonly work: Work | undefined;
}

/** A masked record on its way to a handler. Its fields are `scope`, then `trace`, then `fields`. */
export interface Entry {
  readonly route: Route;
  readonly time: number;
  readonly severity: number;
  readonly message: string;
  readonly template: { readonly strings: readonly string[]; readonly values: readonly Value[] } | undefined;
  readonly scope: FieldSet;
  readonly trace: FieldSet | undefined;
  readonly fields: readonly Field[];
  readonly error: Field | undefined;
  readonly location: SourceLocation | undefined;
}

/** Takes over the delivery of a scope's records, and asks for those below the level as well. */
export interface Tail {
  /** The lowest severity that it wants now. */
  readonly severity: number;
  accept(entry: Entry): void;
}

/** The request or interval that `annotate` adds to. */
export interface Work {
  /** The nearest interval, through any request in between. */
  readonly intervalId: string | undefined;
  /** The nearest request, through any interval in between: `base` is the scope that it arrived in. */
  readonly request: { readonly base: Scope } | undefined;
  /** Undefined once the completion record is written. */
  annotations: readonly Field[] | undefined;
}

/**
 * A handler's `log` method may offer a way in that skips the event. It holds only while `owner` is still
 * the handler's `log`, and not a wrapper or a spy. `write` returns false to ask for the event after all.
 */
export interface DirectLog {
  (event: LogEvent): unknown;
  direct?: { readonly owner: DirectLog; write(entry: Entry): boolean };
  /** Set when the handler wants nothing, so that no record is built for it. */
  discards?: boolean;
}
