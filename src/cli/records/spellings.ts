/* Finds a part of a record, or of its request, under any usual spelling of its name and one level down. */

import type { JsonValue } from "../../core/event.js";
import { isObject } from "../../core/validate.js";
import type { Fields } from "./record.js";

/** In order of trust, without case or punctuation: `requestid` is also `requestId`, `request_id` and `Request ID`. */
const NAMES = {
  time: `timestamp timestampinms timestampms timemillis timeunixnano time ts datetime timeutc timestamputc dateutc
    eventtime eventtimestamp logtime timegenerated loggedat createdat dt date`,
  level: "level levelname loglevel loglevelname severity severitytext severitylevel lvl detectedlevel status",
  message: "message msg logmessage eventmessage content body line raw text",
  error: "error err exception",
  "request.id": "requestid reqid xrequestid httprequestid awsrequestid functionrequestid correlationid",
  trace_id: "traceid ddtraceid oteltraceid",
  "http.request.method": "method requestmethod httpmethod reqmethod clientrequestmethod",
  "url.path": `path pathname urlpath requestpath httppath clientrequestpath originalurl url uri requesturl requesturi
    httpurl httptarget clientrequesturi`,
  "http.response.status_code": `statuscode responsestatuscode httpstatuscode httpstatus responsestatus responsecode
    edgeresponsestatus status`,
  duration_ms: `durationms responsetimems latencyms elapsedms durationinms totalduration responsetime requestduration
    duration latency elapsed elapsedtime took timetaken requesttime durations durationseconds durationus durationns`,
} as const;

export type Sought = keyof typeof NAMES;

const spellingsOf = (sought: Sought): string[] => NAMES[sought].split(/\s+/);

interface Name {
  /** Without case or punctuation. */
  readonly plain: string;
  /** What it may be the name of, and its place in that order of trust. */
  readonly ranks: readonly (readonly [Sought, number])[];
}

const MOST_KEYS = 10_000;
const LONGEST_KEY = 40;
const NO_NAME: Name = { plain: "", ranks: [] };
const LISTS = (Object.keys(NAMES) as Sought[]).map((sought) => [sought, spellingsOf(sought)] as const);
const names = new Map<string, Name>();

function nameOf(key: string): Name {
  let name = key.length > LONGEST_KEY ? NO_NAME : names.get(key);
  if (name === undefined) {
    const plain = key.toLowerCase().replace(/[-_.@ ()]/g, "");
    name = {
      plain,
      ranks: LISTS.flatMap(([sought, list]) => (list.includes(plain) ? [[sought, list.indexOf(plain)] as const] : [])),
    };
    if (names.size === MOST_KEYS) names.clear();
    names.set(key, name);
  }
  return name;
}

export function spells(key: string, sought: Sought): boolean {
  return nameOf(key).ranks.some(([other]) => other === sought);
}

/** The member whose key, without case or punctuation, is the first of these that there is. */
export function member(holder: unknown, ...plainNames: string[]): JsonValue | undefined {
  if (!isObject(holder)) return undefined;
  for (const plain of plainNames)
    for (const key in holder) if (nameOf(key).plain === plain) return holder[key] as JsonValue;
  return undefined;
}

/** A value that may be what is sought. `holder` is the plain name of the object that it is in, if any. */
export interface Candidate {
  readonly sought: Sought;
  readonly path: string;
  readonly name: string;
  readonly holder: string;
  readonly value: JsonValue;
  readonly rank: number;
}

/** These may themselves be one level down, as in `meta.req.method`. */
const HTTP_HOLDER = /^(?:req|res|request|response|http|httprequest)$/;
const LEVEL_RANKS = 100;

function gather(fields: Fields, prefix: string, holder: string, depth: number, found: Candidate[]): void {
  for (const key in fields) {
    const value = fields[key] as JsonValue;
    const { plain, ranks } = nameOf(holder !== "" && key.length === 2 && /^id$/i.test(key) ? holder + key : key);
    for (const [sought, rank] of ranks) {
      found.push({ sought, path: prefix + key, name: plain, holder, value, rank: depth * LEVEL_RANKS + rank });
    }
    // An error's time, status and request are those of the call that failed.
    if (isObject(value) && (depth === 0 ? !spells(key, "error") : depth === 1 && HTTP_HOLDER.test(plain))) {
      gather(value, `${prefix}${key}.`, plain, depth + 1, found);
    }
  }
}

let last: { readonly data: Fields; readonly found: Candidate[] } | undefined;

/** The most trusted first. A record is asked several things in a row, so the last answer is kept. */
export function candidatesIn(data: Fields): readonly Candidate[] {
  if (last?.data !== data) {
    last = { data, found: [] };
    gather(data, "", "", 0, last.found);
    last.found.sort((left, right) => left.rank - right.rank);
  }
  return last.found;
}

/** What `read` makes of the first candidate that it accepts. Its path is noted in `used`. */
export function seek<Value>(
  data: Fields,
  sought: Sought,
  read: (candidate: Candidate) => Value | undefined,
  used?: string[],
): Value | undefined {
  for (const candidate of candidatesIn(data)) {
    const value = candidate.sought === sought ? read(candidate) : undefined;
    if (value === undefined) continue;
    used?.push(candidate.path);
    return value;
  }
  return undefined;
}

/** The source of an expression for the end of a key that has one of the spellings. It needs the flag `i`. */
export function keyPattern(sought: Sought): string {
  return `(?:${spellingsOf(sought)
    .map((name) => [...name].join("[-_.@ ()]*"))
    .join("|")})[-_.@ ()]*"`;
}
