import { keyOf } from "../../capture/keys.js";
import { Address, WHOLE } from "../../capture/marks.js";
import { type Field, fieldValue, mergeFields, type Value } from "../../core/fields.js";
import { toText, unmarked } from "../../core/json.js";
import { aLevel, severityOf } from "../../core/levels.js";
import { escapeControls } from "../../core/text.js";
import { aBoolean, checkOptions } from "../../core/validate.js";
import { type Level, Logger, type Metadata } from "../../index.js";
import { scopeOf } from "../../logger/logger.js";
import { capture, routeOf } from "../../logger/route.js";
import { maskFields } from "../../privacy/mask.js";
import { policyForMessage } from "../../privacy/policy.js";
import { attempt } from "../../record/failures.js";
import { generated, writeFields } from "../../work/own-records.js";

export interface LogFetchOptions {
  /** Default: `info`, or `warning` for a status of 400 or more. */
  level?: Level | undefined;
  /** Adds the headers of both, masked. */
  headers?: boolean | undefined;
  /** Adds a `curl` command that repeats the request once its masked values are filled in. */
  curl?: boolean | undefined;
  /** The body for the command, since a request's own can be read only once. JSON and forms are masked by key. */
  body?: unknown;
  metadata?: Metadata | undefined;
}

const MESSAGE = "outgoing request";

/** For a POSIX shell: nothing is special between single quotes, except another one. */
function quote(text: string): string {
  return /^[\w-]+$/.test(text) ? text : `'${escapeControls(text).replaceAll("'", "'\\''")}'`;
}

function parseBody(body: unknown, request: Request): unknown {
  if (typeof body !== "string") return body;
  if (request.headers.get("content-type")?.includes("x-www-form-urlencoded")) return new URLSearchParams(body);
  try {
    return JSON.parse(body);
  } catch {
    return body;
  }
}

function pairsOf(marked: Value | undefined): [string, string][] {
  const value = unmarked(marked ?? null);
  return typeof value === "object" && value?.kind === "object"
    ? value.fields.map((field) => [field.key.givenName, toText(field.value)])
    : [];
}

/** Built from masked values, so the command shows nothing that the fields would not. */
function curlCommand(method: string, masked: readonly Field[], isForm: boolean): string {
  const words = ["curl", "--globoff", ...(method === "HEAD" ? ["--head"] : ["--request", quote(method)])];
  words.push("--url", quote(toText(fieldValue(masked, "url.full") ?? "")));
  for (const [name, value] of pairsOf(fieldValue(masked, "http.request.header"))) {
    // Masking changes the body's length, and curl works it out. It drops a header that ends in a colon.
    if (name !== "content-length") words.push("--header", quote(value === "" ? `${name};` : `${name}: ${value}`));
  }
  const body = fieldValue(masked, "http.request.body");
  if (body !== undefined)
    words.push("--data-raw", quote(isForm ? String(new URLSearchParams(pairsOf(body))) : toText(body)));
  return words.join(" ");
}

function exchangeFields(request: Request, response: Response | undefined, options: LogFetchOptions): readonly Field[] {
  const scope = scopeOf(Logger.current);
  const url = { "url.full": new Address(request.url, WHOLE) };
  const own = [generated(keyOf("http.request.method"), request.method), ...capture(scope, url)];
  if (response !== undefined) own.push(generated(keyOf("http.response.status_code"), response.status));
  if (options.headers) {
    own.push(...capture(scope, { "http.request.header": request.headers, "http.response.header": response?.headers }));
  }
  if (options.curl) {
    const body = parseBody(options.body, request);
    const parts = capture(scope, { ...url, "http.request.header": request.headers, "http.request.body": body });
    const masked = maskFields(parts, policyForMessage(routeOf(scope.settings).policy, MESSAGE));
    own.push(generated(keyOf("curl"), curlCommand(request.method, masked, body instanceof URLSearchParams)));
  }
  return mergeFields(own, capture(scope, options.metadata));
}

/** Logs an outgoing request and, if there is one, its response. It reads neither body, and never throws. */
export function logFetch(request: Request, response?: Response, options: LogFetchOptions = {}): void {
  attempt("logFetch()", () => {
    const anything = [() => true, ""] as const;
    checkOptions("logFetch()", options, {
      level: aLevel,
      headers: aBoolean,
      curl: aBoolean,
      body: anything,
      metadata: anything,
    });
    const level = options.level ?? ((response?.status ?? 0) >= 400 ? "warning" : "info");
    if (!Logger.current.isEnabled(level)) return;
    writeFields(scopeOf(Logger.current), severityOf(level), MESSAGE, exchangeFields(request, response, options));
  });
}
