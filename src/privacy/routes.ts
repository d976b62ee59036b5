/* A route names the segments of its paths, and some of those names are a credential's: `/reset/:token`. */
import { isCredential, sensitivityOf } from "./detection/names.js";

// As Express, Fastify, Hono, Koa and Next.js write them: `:name`, `*name`, `{name}`, `[name]`, `[...name]`.
const PARAMETER = /[:*{[](?:\.{3})?([\w-]{2,64})/g;

function namesIn(route: string): string[] {
  return Array.from(route.matchAll(PARAMETER), (match) => match[1] as string);
}

let lastRoute = "";
let lastAnswer = false;

export function hasSecretParameter(route: string): boolean {
  if (route !== lastRoute) lastAnswer = /[:*{[]/.test(route) && namesIn(route).some(sensitivityOf);
  lastRoute = route;
  return lastAnswer;
}

/** `mask` gives what to write for a segment that the route calls a credential. */
export function maskPath(path: string, route: string, mask: (segment: string) => string): string {
  const given = path.split("/");
  const declared = route.replace(/\{\//g, "/{").split("/");
  const surplus = given.length - declared.length - (path.endsWith("/") && !route.endsWith("/") ? 1 : 0);
  const masked = [...given];
  declared.forEach((part, index) => {
    // A prefix, a wildcard or an optional part moves what follows it, so such a segment is counted from the end.
    const isInPlace = declared
      .slice(0, index)
      .every((earlier, at) => earlier === given[at] || /^[:{[][^.?*+]*$/.test(earlier));
    const first = isInPlace ? index : index + surplus;
    const last = /\*|\.{3}|\+$/.test(part) ? Math.max(first, index + surplus) : first;
    for (const sensitivity of namesIn(part).map(sensitivityOf)) {
      for (let at = first; at <= last; at++) {
        const segment = given[at];
        if (segment && sensitivity && isCredential(segment, sensitivity)) masked[at] = mask(segment);
      }
    }
  });
  return masked.join("/");
}
