/* What a request tells about itself, and how code deep inside its scope finds it again. */

import { cutText } from "../../capture/placeholders.js";
import type { Scope, Work } from "../../core/model.js";
import { currentFrame } from "../../core/state.js";
import { bareUrl } from "../../privacy/urls.js";

export const ID_HEADER = "x-request-id";

/** What a framework decided for a request, which goes before logvine's own choice. */
export interface Overrides {
  readonly id?: string | undefined;
  /** The lowest severity that the request's scope writes. */
  readonly threshold?: number | undefined;
}

export interface RequestFacts extends Overrides {
  readonly method: string;
  readonly url: string;
  /** The headers, unchecked. */
  readonly sentId: unknown;
  readonly traceparent: unknown;
  readonly tracestate: unknown;
}

/**
 * The part of a request that its scopes carry. Other installed copies read it, and the first release set
 * only `base`.
 */
export interface Arrival<Open = unknown> extends NonNullable<Work["request"]> {
  readonly base: Scope;
  readonly method?: string;
  readonly path?: string;
  readonly traceparent?: string | undefined;
  /** The header that came with that, unchecked. */
  readonly tracestate?: unknown;
  /** The id for requests that arrive inside this one, where it is a function's invocation. */
  readonly invocationId?: string;
  /** Cleared at the end. */
  open?: Open | undefined;
  /** The same, for good. At its end it lets go of the request and the response. */
  readonly task?: Open;
  aborted?: boolean;
}

const PLAIN_ID = /^[\w.:-]{1,128}$/;
const LONGEST_PATH = 8192;

export function currentArrival<Open>(): Arrival<Open> | undefined {
  return currentFrame().logger._scope.work?.request;
}

export function isPlainId(id: unknown): id is string {
  return typeof id === "string" && PLAIN_ID.test(id);
}

export function pathOf(url: string): string {
  if (url.startsWith("/") && !url.includes("#")) {
    const query = url.indexOf("?");
    return cutText(query < 0 ? url : url.slice(0, query), LONGEST_PATH);
  }
  return cutText(bareUrl(url).replace(/^[\w+.-]+:\/\/[^/]*/, "") || "/", LONGEST_PATH);
}
