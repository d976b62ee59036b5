import { stripVTControlCharacters } from "node:util";
import { prettyFormat } from "logvine";
import { expect, test } from "vitest";

const base = { time: new Date(2026, 11, 20, 9, 5, 2, 14).getTime(), level: "info", message: "hello", metadata: {} };
const pretty = (event, color = false) => prettyFormat({ color })({ ...base, ...event });

test("a line has the time, an aligned level, a short trace id, the names, the message and the fields", () => {
  const metadata = { trace_id: "4bf92f3577b34da6", span_id: "00f0", order: 42, note: "two words", user: { id: 1 } };
  expect(pretty({ label: "shop", source: "db", metadata })).toBe(
    '09:05:02.014 INFO     4bf92f35 [shop/db] hello  order=42 note="two words" user={"id":1}',
  );
  expect(pretty({ level: "critical" })).toBe("09:05:02.014 CRITICAL hello");
});

test("stacks, scopes, members and causes are indented below the line", () => {
  const cause = { type: "AggregateError", message: "", errors: [{ type: "Error", message: "one" }], cause: 7 };
  const error = {
    type: "Error",
    message: "no",
    stack: "Error: no\n    at pay (a.js:1:2)",
    code: "E",
    cause,
    scope: { a: 1 },
  };
  expect(pretty({ error }).split("\n").slice(1)).toEqual([
    "    Error: no code=E",
    "      in scope a=1",
    "      at pay (a.js:1:2)",
    "    caused by AggregateError",
    "      [1] Error: one",
    "    caused by 7",
  ]);
});

test("colour adds nothing but colour", () => {
  const event = { source: "db", metadata: { a: 1 }, error: { type: "Error", message: "no" } };
  expect(pretty(event, true)).toContain("\x1b[32mINFO\x1b[0m");
  expect(stripVTControlCharacters(pretty(event, true))).toBe(pretty(event));
});

test("logged text can neither forge a line nor drive the terminal", () => {
  const evil = "a\r\n09:00:00.000 ERROR forged\x1b[2J\x9b\u202e";
  const error = { type: evil, message: evil, stack: `    at ${evil}`, [evil]: evil, cause: evil };
  const text = pretty({ message: evil, label: evil, metadata: { [evil]: [evil], trace_id: evil }, error });
  expect(text).not.toMatch(/[\r\x1b\x9b\u202e]|\n\S/);
  expect(text).toContain("a\\r\\n09:00:00.000 ERROR forged\\u001b[2J\\u009b\\u202e");
});
