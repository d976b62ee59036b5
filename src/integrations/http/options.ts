import { aLevel } from "../../core/levels.js";
import { aBoolean, aFunction, aName, anArrayOf, type Check, checkOptions, isObject } from "../../core/validate.js";
import type { Level, Metadata, Outcome, TailSamplingOptions } from "../../index.js";
import { checkTailOptions } from "../../work/tail-buffer.js";

/** How a request ended. */
export interface RequestSummary {
  readonly outcome: Outcome;
  /** Undefined when no response had begun. */
  readonly status: number | undefined;
  readonly route: string | undefined;
  readonly durationMs: number;
}

/** `Request` is the framework's own request, or its context in Koa and Hono. */
export interface RequestLoggerOptions<Request> {
  /** More fields for the request's scope. */
  metadata?: Metadata | ((request: Request) => Metadata | undefined) | undefined;
  /** Requests that get a scope but no completion record unless they throw: exact paths, patterns of paths, or a test. */
  skip?: readonly (string | RegExp)[] | ((request: Request) => boolean) | undefined;
  /** The completion record's level. A fixed one is for `ok` outcomes; a function may return undefined for the default. */
  level?: Level | ((summary: RequestSummary, request: Request) => Level | "off" | undefined) | undefined;
  /** Holds each request's records below the level, and writes them if it fails. */
  tailSampling?: boolean | TailSamplingOptions | undefined;
  /** Also writes `request started`, which leaves a trace of a request that `kill -9` cuts off. */
  start?: boolean | undefined;
}

const [isPathList] = anArrayOf([(item) => aName[0](item) || item instanceof RegExp, ""]);
const [isFunction] = aFunction;

export const aMetadataOption: Check = [(value) => isObject(value) || isFunction(value), "an object or a function"];
export const aTailOption: Check = [
  (value) => isObject(value) || typeof value === "boolean",
  "true, false or an object",
];

export function checkRequestOptions<Request>(owner: string, options: RequestLoggerOptions<Request>): void {
  if (isObject(options) && ["headers", "req", "addHook"].some((name) => name in options)) {
    throw new TypeError(`logvine: pass the result of calling ${owner}, not the function itself`);
  }
  checkOptions(owner, options, {
    metadata: aMetadataOption,
    skip: [(value) => isPathList(value) || isFunction(value), "an array of paths and RegExps, or a function"],
    level: [(value) => aLevel[0](value) || isFunction(value), `a function, ${aLevel[1]}`],
    tailSampling: aTailOption,
    start: aBoolean,
  });
  if (isObject(options.tailSampling)) checkTailOptions("tailSampling", options.tailSampling);
}
