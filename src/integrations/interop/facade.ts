import { OFF } from "../../core/levels.js";
import { anObject, check } from "../../core/validate.js";
import { flush, Logger } from "../../index.js";
import { isLogger } from "../../logger/logger.js";
import { Emitter } from "./emitter.js";
import { type FacadeState, levelNamed, levelOf, logMethod, scopeFor } from "./facade-state.js";
import { type PinoMethod, serialize } from "./pino-call.js";
import { answerInternals } from "./pino-internals.js";
import { findLevel, PINO_VALUES, severityOfValue } from "./pino-levels.js";
import { checkChildOptions, checkFacadeOptions, rootBindings } from "./pino-options.js";
import type { CustomMethods, PinoChildOptions, PinoFacade, PinoFacadeOptions, PinoLogMethod } from "./pino-types.js";
import type { Fields } from "./shapes.js";

function methodAt(value: number): PinoMethod {
  return { severity: severityOfValue(value), value, isCustom: !Object.values(PINO_VALUES).includes(value) };
}

const [TRACE, DEBUG, INFO, WARN, ERROR, FATAL] = Object.values(PINO_VALUES).map(methodAt);

export class Facade extends Emitter implements PinoFacade {
  readonly state: FacadeState;
  trace: PinoLogMethod = logMethod(this, TRACE as PinoMethod);
  debug: PinoLogMethod = logMethod(this, DEBUG as PinoMethod);
  info: PinoLogMethod = logMethod(this, INFO as PinoMethod);
  warn: PinoLogMethod = logMethod(this, WARN as PinoMethod);
  error: PinoLogMethod = logMethod(this, ERROR as PinoMethod);
  fatal: PinoLogMethod = logMethod(this, FATAL as PinoMethod);

  constructor(state: FacadeState) {
    super();
    this.state = state;
    if (state.values === PINO_VALUES) return;
    for (const label of Object.keys({ ...PINO_VALUES, ...state.values })) {
      const value = state.values[label];
      if (value === PINO_VALUES[label]) continue;
      if (value === undefined) Reflect.deleteProperty(this, label);
      else {
        const method = logMethod(this, methodAt(value));
        Object.defineProperty(this, label, { value: method, writable: true, configurable: true, enumerable: true });
      }
    }
  }

  static over(base: () => Logger, options: PinoFacadeOptions = {}): Facade {
    const { customLevels, useOnlyCustomLevels, serializers, formatters, msgPrefix = "" } = options;
    return new Facade({
      serializers: serializers ?? undefined,
      format: formatters?.log,
      prefix: msgPrefix,
      errors: undefined,
      base,
      bindings: {},
      level: undefined,
      parent: undefined,
      values: customLevels ? { ...(useOnlyCustomLevels ? {} : PINO_VALUES), ...customLevels } : PINO_VALUES,
      family: { options: { ...options }, listeners: [] },
      logger: undefined,
      lastBase: undefined,
      lastLevel: undefined,
    });
  }

  get level(): string {
    return levelOf(this.state)[0];
  }

  set level(level: string | number) {
    const found = levelNamed(this.state, level);
    const previous = levelOf(this.state);
    this.state.level = found;
    this.emit("level-change", ...found, ...previous, this);
  }

  get levelVal(): number {
    return levelOf(this.state)[1];
  }

  get levels(): PinoFacade["levels"] {
    const { values } = this.state;
    return {
      // As in pino, `silent` is inherited: it is not listed, and Fastify looks a route's level up here.
      values: Object.assign(Object.create({ silent: Number.POSITIVE_INFINITY }), values),
      labels: Object.fromEntries(Object.entries(values).map(([label, value]) => [value, label])),
    };
  }

  get customLevels(): PinoFacade["customLevels"] {
    return Object.fromEntries(Object.entries(this.state.values).filter(([name, value]) => PINO_VALUES[name] !== value));
  }

  get useOnlyCustomLevels(): boolean {
    return this.state.family.options.useOnlyCustomLevels ?? false;
  }

  get useLevelLabels(): boolean {
    return false;
  }

  get msgPrefix(): string | undefined {
    return this.state.prefix || undefined;
  }

  get version(): string {
    return "10.0.0";
  }

  silent(): void {}

  onChild(child: object): void {
    this.state.family.options.onChild?.(child as PinoFacade);
  }

  child<Custom extends string = never>(
    bindings: Fields,
    options?: PinoChildOptions<Custom> | null,
  ): this & CustomMethods<Custom> {
    const { state } = this;
    if (options) checkChildOptions(options);
    if (options && "customProps" in options) answerInternals(Emitter.prototype);
    const { serializers, formatters, customLevels, level, msgPrefix } = options ?? {};
    const child = new Facade({
      ...state,
      level: undefined,
      parent: state,
      values: customLevels ? { ...state.values, ...customLevels } : state.values,
      serializers: serializers ? { ...state.serializers, ...serializers } : state.serializers,
      format: formatters?.log ?? state.format,
      prefix: state.prefix + (msgPrefix ?? ""),
    });
    child.setBindings((formatters?.bindings?.(bindings as never) as Fields | undefined) ?? bindings);
    if (level) child.state.level = levelNamed(child.state, level);
    if (this.onChild !== child.onChild) child.onChild = this.onChild;
    this.onChild(child);
    return child as this & CustomMethods<Custom>;
  }

  bindings(): Fields {
    return { ...this.state.bindings };
  }

  setBindings(bindings: Fields): void {
    check("the bindings of a pino-shaped logger", bindings, anObject);
    const { state } = this;
    state.bindings = { ...state.bindings, ...serialize(bindings, state) };
    const { err, error } = state.bindings;
    state.errors = err === undefined && error === undefined ? undefined : { err, error };
    state.lastBase = undefined;
  }

  isLevelEnabled(level: string): boolean {
    const value = findLevel(level, this.state.values)?.[1] ?? Number.POSITIVE_INFINITY;
    const severity = severityOfValue(value);
    return severity < OFF && scopeFor(this.state, severity, value) !== undefined;
  }

  flush(callback?: () => void): void {
    void flush().then(callback);
  }
}

/**
 * A pino logger for code that expects one. It writes through `Logger.current`, or through `logger`, and takes the
 * options of pino's constructor.
 */
export function pinoFacade<Custom extends string>(
  logger: Logger | undefined,
  options: PinoFacadeOptions<Custom> & { customLevels: object },
): PinoFacade & CustomMethods<Custom>;
export function pinoFacade(logger?: Logger, options?: PinoFacadeOptions): PinoFacade;
export function pinoFacade(logger?: Logger, options: PinoFacadeOptions = {}): PinoFacade {
  if (logger !== undefined) check("the first argument of pinoFacade()", logger, [isLogger, "a logvine Logger"]);
  checkFacadeOptions(options);
  const facade = Facade.over(() => logger ?? Logger.current, options);
  facade.setBindings(rootBindings(options));
  if (options.level !== undefined) facade.level = options.level;
  if (options.enabled === false) facade.level = "silent";
  return facade;
}
