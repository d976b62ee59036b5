/*
 * Once any header is set, `writeHead` takes another path, which refuses a list of pairs and loses repeated names. A
 * response on which only the request's id is set is sent down the path that it would have taken without.
 */
import type { ServerResponse } from "node:http";
import { ID_HEADER } from "./arrival.js";

type WriteHead = (this: ServerResponse, status: number, ...rest: unknown[]) => ServerResponse;
type Stores = Record<symbol, object | null | undefined>;

/** Where Node.js keeps the headers that were set. Other runtimes, and HTTP/2, have one path. */
let storeKey: symbol | undefined;
let lastWrapped: { readonly original: WriteHead; readonly wrapper: WriteHead } | undefined;

function isIdName(name: unknown): boolean {
  return typeof name === "string" && name.length === ID_HEADER.length && name.toLowerCase() === ID_HEADER;
}

/** `headers` with the id in front, in the same form, unless they have one. */
function withId(headers: object, id: unknown): object {
  if (!Array.isArray(headers)) return Object.keys(headers).some(isIdName) ? headers : { [ID_HEADER]: id, ...headers };
  const isPairs = Array.isArray(headers[0]);
  if (headers.some((item, index) => isIdName(isPairs ? item?.[0] : index % 2 === 0 && item))) return headers;
  return isPairs ? [[ID_HEADER, id], ...headers] : [ID_HEADER, id, ...headers];
}

function wrap(original: WriteHead): WriteHead {
  return function writeHead(status, ...rest) {
    const place = typeof rest[0] === "string" || (rest[1] ?? undefined) !== undefined ? 1 : 0;
    const headers = rest[place];
    const isUsual = typeof headers !== "object" || headers === null;
    if (isUsual || this.getHeaderNames().some((name) => name !== ID_HEADER))
      return original.call(this, status, ...rest);
    const id = this.getHeader(ID_HEADER);
    if (id !== undefined) rest[place] = withId(headers, id);
    const stores = this as unknown as Stores;
    const store = stores[storeKey as symbol];
    stores[storeKey as symbol] = null;
    try {
      return original.call(this, status, ...rest);
    } finally {
      stores[storeKey as symbol] ??= store;
    }
  };
}

/** Sets the id on a response, where the application can read, change or remove it. */
export function echoId(response: ServerResponse, id: string): void {
  if (response.headersSent) return;
  storeKey ??= Object.getOwnPropertySymbols(response).find(({ description }) => description === "kOutHeaders");
  if (storeKey !== undefined && (response as unknown as Stores)[storeKey] === null) {
    const original = response.writeHead as WriteHead;
    if (lastWrapped?.original !== original) lastWrapped = { original, wrapper: wrap(original) };
    response.writeHead = lastWrapped.wrapper;
  }
  response.setHeader(ID_HEADER, id);
}
