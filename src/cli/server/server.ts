import { randomBytes, timingSafeEqual } from "node:crypto";
import { once } from "node:events";
import { createServer, type IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import { codeOf, reasonOf, UsageError } from "../records/failure.js";
import { pageParts } from "./page.js";

const HEADERS = {
  "cache-control": "no-store",
  "referrer-policy": "no-referrer",
  "x-content-type-options": "nosniff",
  "x-frame-options": "DENY",
  "cross-origin-resource-policy": "same-origin",
};

type Answer = readonly [status: number, type: string, body: readonly Uint8Array[]];

function refusal(status: number, text: string): Answer {
  return [status, "text/plain; charset=utf-8", [Buffer.from(`${text}\n`)]];
}

/** A site can point its own name at loopback, or call it from a script. The port is free, for the sake of tunnels. */
function isLocal({ headers: { host = "", origin } }: IncomingMessage): boolean {
  return (
    /^(?:127\.0\.0\.1|localhost|\[::1\])(?::\d+)?$/.test(host) && (origin === undefined || origin === `http://${host}`)
  );
}

/**
 * Serves the page, `feed` for the entries from a number on, and the open `work` of an attached process. Returns the
 * address, which holds the token.
 */
export async function serve(
  port: number,
  feed: (from: number) => Uint8Array[],
  work?: () => Promise<object>,
): Promise<string> {
  const token = Buffer.from(randomBytes(24).toString("base64url"));
  const page = Buffer.from([...pageParts()].join(""));
  async function answer(request: IncomingMessage): Promise<Answer> {
    const [, given = "", rest = ""] = /^\/([\w-]*)(.*)/s.exec(request.url ?? "") ?? [];
    const known = given.length === token.length && timingSafeEqual(Buffer.from(given), token);
    if (!isLocal(request) || !known) return refusal(403, "Open the address that logvine view printed.");
    if (request.method !== "GET") return refusal(405, "Only GET is allowed.");
    if (rest === "/") return [200, "text/html; charset=utf-8", [page]];
    if (rest === "/work" && work) return [200, "application/json", [Buffer.from(JSON.stringify(await work()))]];
    const from = /^\/entries\?from=(\d{1,15})$/.exec(rest)?.[1];
    return from === undefined ? refusal(404, "Not found.") : [200, "application/octet-stream", feed(Number(from))];
  }
  const server = createServer(async (request, response) => {
    const [status, type, body] = await answer(request);
    const length = body.reduce((sum, part) => sum + part.length, 0);
    response.writeHead(status, { ...HEADERS, "content-type": type, "content-length": length }).cork();
    for (const part of body) response.write(part);
    response.end();
  });
  try {
    await once(server.listen(port, "127.0.0.1"), "listening");
  } catch (thrown) {
    const reason = codeOf(thrown) === "EADDRINUSE" ? "it is in use" : reasonOf(thrown);
    throw new UsageError(`cannot listen on port ${port}: ${reason}; leave out --port to get a free one`);
  }
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}/${token}/`;
}
