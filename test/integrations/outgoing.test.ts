import { text } from "node:stream/consumers";
import fc from "fast-check";
import { logFetch } from "logvine/http";
import { expect, test } from "vitest";
import { start } from "../support/child.js";
import { fieldsOf, record } from "../support/record.js";
import { serve } from "../support/server.js";

/** The arguments that a real shell makes of the command. */
async function wordsOf(command: string) {
  const { stdout } = await start("sh", ["-c", `curl() { printf '%s\\0' "$@"; }; ${command}`]).done;
  return stdout.split("\0").slice(0, -1);
}

test("an exchange is logged with its credentials masked, and its bodies unread", async () => {
  const output = record({ privacy: { rules: [{ keys: ["x-tenant"], as: "private" }] } });
  const url = await serve(async (request, response) =>
    response.writeHead(401, { "set-cookie": "CANARY" }).end(await text(request)),
  );
  const body = JSON.stringify({ user: "o'neil", password: "CANARY" });
  const headers = { authorization: "Bearer CANARY", "x-tenant": "CANARY" };
  const request = new Request(`${url}/pay?api_key=CANARY&page=1`, { method: "POST", headers, body });
  const response = await fetch(request);
  logFetch(request, response);
  logFetch(request, response, { headers: true, curl: true, body });

  const shown = `${url}/pay?api_key=<secret>&page=1`;
  expect(fieldsOf(output.records[0])).toEqual({
    "http.request.method": "POST",
    "url.full": shown,
    "http.response.status_code": 401,
  });
  expect(output.last).toMatchObject({ level: "warning", "http.response.header": { "set-cookie": "<secret>" } });
  expect(await wordsOf(output.last.curl)).toEqual([
    ...["--globoff", "--request", "POST", "--url", shown],
    ...["authorization: <secret>", "content-type: text/plain;charset=UTF-8", "x-tenant: <private>"].flatMap((one) => [
      "--header",
      one,
    ]),
    ...["--data-raw", '{"user":"o\'neil","password":"<secret>"}'],
  ]);
  expect(output.text).not.toContain("CANARY");
  expect(await response.text()).toBe(body);
});

test("a form is masked by key", async () => {
  const output = record();
  const request = new Request("http://localhost/", {
    method: "POST",
    headers: { "content-type": "application/x-www-form-urlencoded" },
  });
  logFetch(request, undefined, { curl: true, body: "user=a&user=b&client_secret=CANARY" });
  expect((await wordsOf(output.last.curl)).at(-1)).toBe("user=a&user=b&client_secret=%3Csecret%3E");
});

test("any header value reaches curl as one word, unchanged", async () => {
  const output = record();
  const value = fc.string({ unit: fc.constantFrom(..."'\"`$\\;|&*!#()a ") }).map((middle) => `<${middle}>`);
  const property = fc.asyncProperty(value, async (note) => {
    logFetch(new Request("http://localhost/", { headers: { note } }), undefined, { curl: true });
    expect((await wordsOf(output.last.curl)).slice(5)).toEqual(["--header", `note: ${note}`]);
  });
  await fc.assert(property, { numRuns: 30 });
});
