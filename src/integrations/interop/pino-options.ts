import { reportOwn } from "../../core/report.js";
import { builtin, host } from "../../core/runtime.js";
import { perConfiguration } from "../../core/state.js";
import { aBoolean, aFunction, anObject, type Check, checkOptions, isObject } from "../../core/validate.js";
import type { PinoChildOptions, PinoFacadeOptions } from "./pino-types.js";
import type { Fields } from "./shapes.js";

const KEYS = "use jsonFormat({ keys })";
const LIMITS = "use configure({ limits })";

/** The options that the facade cannot honour: the way out, then the values that ask for nothing. */
const REFUSED: Readonly<Record<string, readonly [advice: string, ...harmless: unknown[]]>> = {
  redact: ["use configure({ privacy: { rules } })", null],
  transport: ["use configure({ handler }), with pinoHandler() to keep a transport", null],
  timestamp: ["use jsonFormat({ time })", true],
  messageKey: [KEYS, "msg"],
  errorKey: [KEYS, "err"],
  nestedKey: ["nest the fields in formatters.log", null],
  levelComparison: ["give the more severe levels the higher numbers", "ASC"],
  depthLimit: [LIMITS],
  edgeLimit: [LIMITS],
  crlf: ["write a format that adds the carriage return", false],
  safe: ["leave it out, as cycles are always written safely", true],
  sync: ["use the buffered option of a handler"],
  browser: ["leave it out, as logvine writes to a browser's console by itself"],
  "formatters.level": ["use jsonFormat({ levels })"],
  "serializers.msg": ["use configure({ privacy: { patterns } }), or hooks.logMethod"],
  "hooks.streamWrite": ["write a format that wraps pinoFormat()"],
};

function refusal(name: string, advice = REFUSED[name]?.[0]): TypeError {
  return new TypeError(`logvine: pinoFacade() cannot "${name}"; ${advice}`);
}

const reported = perConfiguration(() => new Set<string>());

function refuseOnce(name: string): void {
  if (!reported().has(name)) reportOwn(refusal(name), "set-up");
  reported().add(name);
}

/** Throws if one of these options is refused, and returns the others. */
function accepted(options: object, prefix = ""): Fields {
  const entries = Object.entries(options).filter(([name, value]) => {
    if (value === undefined) return false;
    if (!Object.hasOwn(REFUSED, prefix + name)) return true;
    if (REFUSED[prefix + name]?.includes(value, 1)) return false;
    throw refusal(prefix + name);
  });
  return Object.fromEntries(entries);
}

function anObjectOf(accepts: (value: unknown) => boolean, expected: string): Check {
  return [(value) => value === null || (isObject(value) && Object.values(value).every(accepts)), expected];
}

const aString: Check = [(value) => typeof value === "string", "a string"];

const CHECKS: Readonly<Record<keyof PinoFacadeOptions, Check>> = {
  level: [(value) => typeof value === "string" || typeof value === "number", "a level's name or number"],
  name: aString,
  base: anObject,
  enabled: aBoolean,
  serializers: anObjectOf((value) => !value || typeof value === "function", "an object of functions"),
  formatters: anObject,
  msgPrefix: aString,
  customLevels: anObjectOf(Number.isFinite, "an object of numbers"),
  useOnlyCustomLevels: aBoolean,
  mixin: aFunction,
  mixinMergeStrategy: aFunction,
  hooks: anObject,
  onChild: aFunction,
};

export function checkFacadeOptions(options: PinoFacadeOptions): void {
  const given = isObject(options) ? accepted(options) : options;
  const base = given?.base;
  if (base === null || (isObject(base) && Object.keys(base).length === 0)) {
    throw refusal("base", "it only adds fields, and pid and hostname are the format's: jsonFormat() has neither");
  }
  checkOptions("pinoFacade()", given as PinoFacadeOptions, CHECKS);
  const { formatters = {}, hooks = {}, useOnlyCustomLevels, customLevels } = options;
  checkOptions('"formatters" of pinoFacade()', accepted(formatters, "formatters."), {
    bindings: aFunction,
    log: aFunction,
  });
  checkOptions('"hooks" of pinoFacade()', accepted(hooks, "hooks."), { logMethod: aFunction });
  accepted(options.serializers ?? {}, "serializers.");
  if (useOnlyCustomLevels && !customLevels) {
    throw new TypeError('logvine: "useOnlyCustomLevels" in pinoFacade() needs "customLevels"');
  }
}

/** pino's `child` ignores what it does not know, and libraries give it all their own options. */
export function checkChildOptions(options: PinoChildOptions & { redact?: unknown }): void {
  if (options.redact) throw refusal("redact");
  // Programs that give these to a child already run, so they are told and not stopped.
  if ((options.formatters as Fields | undefined)?.level) refuseOnce("formatters.level");
  if (options.serializers?.msg) refuseOnce("serializers.msg");
}

/** The root's bindings. Its formatter sees `pid` and `hostname` as in pino, but writing them is up to the format. */
export function rootBindings({ base, name, formatters }: PinoFacadeOptions): Fields {
  const own: Fields = { pid: host?.pid, hostname: builtin("node:os")?.hostname() };
  const given = { ...(base ?? own), ...(name === undefined ? {} : { name }) };
  const entries = Object.entries(formatters?.bindings?.(given as never) ?? given);
  return Object.fromEntries(entries.filter(([key, value]) => !Object.hasOwn(own, key) || own[key] !== value));
}
