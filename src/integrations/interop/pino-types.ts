export interface PinoLogMethod {
  (message: string, ...values: unknown[]): void;
  (fields: unknown, message?: string, ...values: unknown[]): void;
}

export interface PinoChildOptions<Custom extends string = string> {
  level?: string | undefined;
  serializers?: Readonly<Record<string, ((value: never) => unknown) | undefined>> | undefined;
  msgPrefix?: string | undefined;
  formatters?: { bindings?(bindings: never): object; log?(fields: never): object } | undefined;
  /** Each gets a method. Its records have the nearest level at or below its number, which pino's line keeps. */
  customLevels?: Readonly<Record<Custom, number>> | undefined;
}

/** The options of pino's constructor that the facade honours. It refuses any other by name. */
export interface PinoFacadeOptions<Custom extends string = string> extends PinoChildOptions<Custom> {
  name?: string | undefined;
  /** Fields for every record. `pid` and `hostname` are up to the format. */
  base?: Readonly<Record<string, unknown>> | undefined;
  enabled?: boolean | undefined;
  useOnlyCustomLevels?: boolean | undefined;
  formatters?:
    | { bindings?(bindings: Record<string, unknown>): object; log?(fields: Record<string, unknown>): object }
    | undefined;
  mixin?(fields: object, level: number, logger: PinoFacade): object;
  mixinMergeStrategy?(fields: object, mixed: object): object;
  hooks?:
    | { logMethod?(this: PinoFacade, args: unknown[], method: (...args: unknown[]) => void, level: number): void }
    | undefined;
  onChild?(child: PinoFacade): void;
}

export type PinoLevelListener = (
  label: string,
  value: number,
  previousLabel: string,
  previousValue: number,
  logger: PinoFacade,
) => void;

export type CustomMethods<Custom extends string> = { [Name in Custom]: PinoLogMethod } & {
  readonly customLevels: { [Name in Custom]: number };
};

interface Subscribe<Self> {
  (event: "level-change", listener: PinoLevelListener): Self;
  (event: string | symbol, listener: (...args: never[]) => void): Self;
}

/** A pino logger, without its internals. It fits where a library wants a `pino.Logger`. */
export interface PinoFacade {
  /** Follows logvine until it is set. */
  level: string;
  /** The number of `level`. */
  readonly levelVal: number;
  readonly levels: {
    readonly values: Readonly<Record<string, number>>;
    readonly labels: Readonly<Record<number, string>>;
  };
  readonly customLevels: Readonly<Record<string, number>>;
  readonly useOnlyCustomLevels: boolean;
  readonly useLevelLabels: boolean;
  readonly msgPrefix: string | undefined;
  /** The version of pino that it stands in for. */
  readonly version: string;
  trace: PinoLogMethod;
  debug: PinoLogMethod;
  info: PinoLogMethod;
  warn: PinoLogMethod;
  error: PinoLogMethod;
  fatal: PinoLogMethod;
  silent: PinoLogMethod;
  child<Custom extends string = never>(
    bindings: Record<string, unknown>,
    options?: PinoChildOptions<Custom> | null,
  ): this & CustomMethods<Custom>;
  /** A property whose parameter has no keys, from which pino-http infers that there are no custom levels. */
  onChild: (child: object) => void;
  bindings(): Record<string, unknown>;
  /** Children that exist already keep the bindings that they have. */
  setBindings(bindings: Record<string, unknown>): void;
  isLevelEnabled(level: string): boolean;
  flush(callback?: () => void): void;
  on: Subscribe<this>;
  once: Subscribe<this>;
  off: Subscribe<this>;
  addListener: Subscribe<this>;
  prependListener: Subscribe<this>;
  prependOnceListener: Subscribe<this>;
  removeListener: Subscribe<this>;
  removeAllListeners(event?: string | symbol): this;
  emit(event: string | symbol, ...args: unknown[]): boolean;
  listeners(event: string | symbol): ((...args: unknown[]) => void)[];
  rawListeners(event: string | symbol): ((...args: unknown[]) => void)[];
  listenerCount(event: string | symbol): number;
  eventNames(): (string | symbol)[];
  setMaxListeners(count: number): this;
  getMaxListeners(): number;
}
