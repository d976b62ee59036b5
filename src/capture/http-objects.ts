/*
 * Requests, responses and the errors of HTTP clients reach sockets, bodies and raw headers. They are
 * recognised by shape, as importing their modules would be slow, and reduced to what is safe to show.
 */
import { isObject } from "../core/validate.js";
import { Address, BARE, readMark } from "./marks.js";
import { cutText, OMITTED } from "./placeholders.js";
import { isError, typeOf } from "./types.js";

export interface HttpSummary {
  method: string | undefined;
  url: Address | undefined;
  status: number | undefined;
}

type Shape = Record<string, unknown>;

// Where a client keeps the request that it sent, and the response.
const CARRIERS = ["config", "options", "request", "response"];
// What an axios response holds beside those.
const RESPONSE_PARTS = ["headers", "data", "statusText"];
const REASON = /^(?:message|msg|errors?|error_description|description|details?|title|reason|code)$/i;
const LONGEST_REASON = 1024;
const LONGEST_BODY = 16_384;

function summary(method: unknown, url: unknown, status: unknown): HttpSummary {
  const address = isObject(url) ? url.href : url;
  return {
    method: typeof method === "string" ? method.toUpperCase() : undefined,
    url: typeof address === "string" && address !== "" ? new Address(address, BARE) : undefined,
    status: typeof status === "number" ? status : undefined,
  };
}

/** For a request or response of `node:http`, `node:http2` or `fetch`. */
export function summarizeMessage(value: Shape, type: string): HttpSummary | undefined {
  if (type === "Request" || type === "Response") return summary(value.method, value.url, value.status);
  if (typeof value.on !== "function") return undefined;
  if (Array.isArray(value.rawHeaders)) return summary(value.method, value.originalUrl ?? value.url, value.statusCode);
  if (typeof value.getHeaders === "function" && typeof value.setHeader === "function") {
    return summary(value.method, value.path, value.statusCode);
  }
  return undefined;
}

/** A framework's request, reply or context, or a client's response: it speaks HTTP, and holds the real message. */
export function summarizeWrapper(value: Shape): HttpSummary | undefined {
  const inner = value.raw ?? value.req;
  if (!isObject(inner) || !("headers" in value || "header" in value)) return undefined;
  const message =
    summarizeMessage(inner, typeOf(inner)) ??
    (isObject(inner.raw) ? summarizeMessage(inner.raw, typeOf(inner.raw)) : undefined);
  if (message === undefined) return undefined;
  const status = value.statusCode ?? value.status;
  if (typeof value.method !== "string" && status === undefined) return undefined;
  return { ...message, status: typeof status === "number" ? status : message.status };
}

/** An axios response or request is a plain object, which is looked at only when it has one of these keys. */
export function mayBeExchange(name: string): boolean {
  return name === "statusText" || name === "transitional";
}

function axiosUrl({ baseURL, url = "" }: Shape): unknown {
  if (typeof baseURL !== "string" || typeof url !== "string" || url.includes("://")) return url;
  // A `?` before an `@` is in a password.
  const query = baseURL.indexOf("?", baseURL.lastIndexOf("@"));
  const base = query < 0 ? baseURL : baseURL.slice(0, query);
  return url === "" ? baseURL : `${base.replace(/\/$/, "")}/${url.replace(/^\//, "")}`;
}

/** The fields of `owner` but the `omitted` ones, which are named, after those of the exchange that it lacks. */
function reduced(owner: Shape, http: HttpSummary, omitted: readonly string[], added?: Shape): Shape {
  const own = Object.keys(owner).filter((name) => !omitted.includes(name) && owner[name] !== undefined);
  return {
    ...http,
    ...Object.fromEntries(own.map((name) => [name, owner[name]])),
    ...added,
    [OMITTED]: omitted.join(", "),
  };
}

/** The options of an axios request give themselves away by their functions. */
export function summarizeExchange(value: object): Shape | undefined {
  const owner = value as Shape;
  const request = isObject(owner.config) ? owner.config : owner;
  if (isError(value) || ![request.transformRequest].flat().some((step) => typeof step === "function")) return undefined;
  const parts =
    request === owner ? Object.keys(owner) : [...CARRIERS, ...RESPONSE_PARTS].filter((name) => name in owner);
  return reduced(owner, summary(request.method, axiosUrl(request), owner.status), parts);
}

function parsed(body: unknown): unknown {
  try {
    return typeof body === "string" && body.length <= LONGEST_BODY ? JSON.parse(body) : body;
  } catch {
    return body;
  }
}

/** Why the server refused: the members of its JSON that say so, or its sentence. */
function reasonIn({ data, body = data, statusText }: Shape): Shape | undefined {
  const content = parsed(body);
  const members = isObject(content) && typeOf(content) === "Object" ? Object.keys(content) : [];
  const reasons = members.filter((name) => REASON.test(name)).map((name) => [name, (content as Shape)[name]]);
  if (typeof content === "string" && content.includes(" ")) reasons.push(["body", cutText(content, LONGEST_REASON)]);
  if (typeof statusText === "string" && statusText !== "") reasons.push(["statusText", statusText]);
  return reasons.length === 0 ? undefined : Object.fromEntries(reasons);
}

/** For an error that carries a request, as those of axios, got and ky do: the fields that it has `shown`, without that. */
export function withoutRequest(thrown: object, shown: object): Shape | undefined {
  const error = thrown as Shape;
  if ((error.config ?? error.options ?? error.request) === undefined) return undefined;
  const request = [error.config, error.options, error.request].find(
    (one): one is Shape => isObject(one) && typeof one.method === "string" && one.headers !== undefined,
  );
  if (request === undefined) return undefined;
  const response = isObject(error.response) ? error.response : {};
  const omitted = CARRIERS.filter((name) => isObject(error[name]) && readMark(error[name]) === undefined);
  // A client may give its response, body and all, as the cause.
  const isBody = error.cause !== undefined && !isError(Object(error.cause));
  const added = { cause: isBody ? undefined : error.cause };
  if (omitted.includes("response")) Object.assign(added, { response: reasonIn(response) });
  const url = axiosUrl(request) || (isObject(error.request) ? error.request.url : undefined);
  const http = summary(request.method, url, response.status ?? response.statusCode);
  return reduced(shown as Shape, http, isBody ? [...omitted, "cause"] : omitted, added);
}
