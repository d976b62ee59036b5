import { traceIdOf } from "../records/fields.js";
import type { LogRecord } from "../records/record.js";
import { Latest } from "./bounded.js";
import { completesRequest, endsRequest, handlerOf, methodOf, pathOf, requestKeyOf, routeOf } from "./work.js";

const MOST_REQUESTS = 10_000;

export const UUID = "[\\da-f]{8}(?:-[\\da-f]{4}){3}-[\\da-f]{12}";
const ID_IN_PATH = new RegExp(`(?<=/)(?:\\d+|${UUID}|[\\da-f]{16,})(?=/|$)`, "gi");

/** `GET /orders/:id` */
export function routeName(record: LogRecord): string | undefined {
  const route = routeOf(record) ?? pathOf(record)?.replace(ID_IN_PATH, ":id");
  const method = methodOf(record);
  if (route === undefined) return handlerOf(record);
  return method === undefined ? route : `${method} ${route}`;
}

/** Given the records in order, names the route of each that ends a request, once for a request. */
export function routeNamer(): (record: LogRecord) => string | undefined {
  /** Fastify names the URL only when a request comes in. */
  const opened = new Latest<string | undefined>(MOST_REQUESTS);
  /** For each request that a host has told of, whether its first ending was the program's own. */
  const ended = new Latest<boolean>(MOST_REQUESTS);

  /** A host may repeat the status on each line of a request, or add its own record to the program's. */
  function isRepeat(record: LogRecord): boolean {
    const own = completesRequest(record);
    if (own && record.envelope === undefined) return false;
    const [request, trace, path] = [requestKeyOf(record), traceIdOf(record), pathOf(record)];
    const repeats = (key: string, wanted: (first: boolean) => boolean): boolean => {
      const first = ended.get(key);
      if (first === undefined) ended.set(key, own);
      return first !== undefined && wanted(first);
    };
    if (request !== undefined && repeats(`${request}\n${path}`, (first) => !(own && first))) return true;
    return trace !== undefined && repeats(`${trace} ${record.service} ${path}`, (first) => first !== own);
  }

  return (record) => {
    if (endsRequest(record)) {
      if (isRepeat(record)) return undefined;
      return routeName(record) ?? opened.get(requestKeyOf(record) ?? "") ?? "(unknown)";
    }
    if (record.message === "incoming request") opened.set(requestKeyOf(record) ?? "", routeName(record));
    return undefined;
  };
}
