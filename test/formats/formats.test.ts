import fc from "fast-check";
import { ecsFormat, githubFormat, googleCloudFormat, logfmtFormat, textFormat } from "logvine/formats";
import { captureLogs } from "logvine/testing";
import { expect, test, vi } from "vitest";
import { runScript } from "../support/child.js";

const TIME = "1970-01-01T00:00:00.000Z";
const bare = { time: 0, level: "warning", message: "two words", metadata: {} };
const full = {
  ...bare,
  label: "shop",
  source: "db",
  metadata: { trace_id: "abc", span_id: "def", trace_flags: "01", message: "field", user: { id: 1 } },
  error: { type: "Error", message: "no", stack: "Error: no\n    at a.js:1", code: "E" },
  location: { file: "/repo/a,b.js", line: 7, function: "pay" },
};

test("logfmt quotes what it must, and mends names that it cannot quote", () => {
  const metadata = { "a b": "", "a=b": 'x"', level: null, user: { id: 1 } };
  expect(logfmtFormat()({ ...bare, source: "db", metadata, error: { type: "Error", message: "a\nb" } })).toBe(
    `time=${TIME} level=warning message="two words" source=db a_b="" a_b_2="x\\"" fields.level=null user="{\\"id\\":1}" error.type=Error error.message="a\\nb"`,
  );
});

test("text takes a time format and level prefixes", () => {
  vi.stubEnv("TZ", "America/St_Johns");
  const line = (options) =>
    textFormat(options)({ ...bare, source: "db", metadata: { a: 1 } }).replace(" [db] two words a=1", "");
  expect(
    [
      {},
      { time: "local", levels: "emoji" },
      { time: "epoch" },
      { time: false, levels: { warning: "W!" } },
      { time: () => "now" },
    ].map(line),
  ).toEqual([`${TIME} WARNING`, "1969-12-31T20:30:00.000-03:30 🟡", "0 WARNING", "W!", "now WARNING"]);
  expect(() => textFormat({ levels: { warn: "W" } })).toThrow('"levels" in textFormat()');
});

test("Google Cloud gets its own keys for trace, location, stack and request", () => {
  expect(JSON.parse(googleCloudFormat({ projectId: "p" })(full))).toEqual({
    time: TIME,
    severity: "WARNING",
    message: "two words",
    serviceContext: { service: "shop" },
    source: "db",
    "logging.googleapis.com/trace": "projects/p/traces/abc",
    "logging.googleapis.com/spanId": "def",
    "logging.googleapis.com/trace_sampled": true,
    "logging.googleapis.com/sourceLocation": { file: "/repo/a,b.js", line: "7", function: "pay" },
    "fields.message": "field",
    user: { id: 1 },
    stack_trace: full.error.stack,
    error: { type: "Error", message: "no", code: "E" },
  });
  const metadata = {
    "http.request.method": "GET",
    "url.path": "/",
    "http.response.status_code": 200,
    duration_ms: 12.5,
    severity: "x",
  };
  expect(JSON.parse(googleCloudFormat()({ ...bare, level: "trace", metadata }))).toMatchObject({
    severity: "DEBUG",
    httpRequest: { requestMethod: "GET", requestUrl: "/", status: 200, latency: "0.012500s" },
  });
});

test("ECS gets its own names", () => {
  expect(JSON.parse(ecsFormat()(full))).toEqual({
    "@timestamp": TIME,
    "log.level": "warning",
    message: "two words",
    "ecs.version": "8.11.0",
    "service.name": "shop",
    "log.logger": "db",
    "trace.id": "abc",
    "span.id": "def",
    trace_flags: "01",
    "fields.message": "field",
    user: { id: 1 },
    "log.origin.file.name": "/repo/a,b.js",
    "log.origin.file.line": 7,
    "log.origin.function": "pay",
    "error.type": "Error",
    "error.message": "no",
    "error.stack_trace": full.error.stack,
    "error.code": "E",
  });
});

test("GitHub gets an annotation at the file, and logged text runs no command", () => {
  vi.stubEnv("GITHUB_WORKSPACE", "/repo");
  const format = githubFormat();
  expect(format({ ...bare, message: "100%0A", error: full.error, location: full.location })).toBe(
    "::warning file=a%2Cb.js,line=7::100%250A error.type=Error error.message=no error.code=E%0AError: no%0A    at a.js:1",
  );
  for (const level of ["debug", "info", "error"]) {
    const line = format({
      ...bare,
      level,
      message: " ::add-mask::x\n::stop-commands::y ##[group]",
      metadata: { a: "###[[b]" },
    });
    expect(line).toMatch(/^(::debug::|INFO |::error::)[^\n]*$/);
    expect(line).not.toContain("##[");
  }
});

test("any record is one line in every format, with no control character and no repeated key", () => {
  const key = fc.oneof(
    fc.string({ unit: "binary" }),
    fc.constantFrom(..."trace_id trace.id severity error.type error.stack time source".split(" ")),
  );
  const property = fc.property(
    fc.string({ unit: "binary" }),
    fc.dictionary(key, fc.jsonValue()),
    (message, metadata) => {
      const [event] = captureLogs((log) =>
        log.withLabel(`l${message}`).error(message, { ...metadata, error: new Error(message) }),
      );
      for (const format of [logfmtFormat, textFormat, githubFormat])
        expect(format()(event)).not.toMatch(/[\0-\x08\n-\x1f\x7f-\x9f]/);
      for (const line of [ecsFormat()(event), googleCloudFormat()(event)]) {
        const countKeys = (json: string) =>
          [...json.matchAll(/"(?:[^"\\]|\\.)*"(:)?/g)].filter((match) => match[1]).length;
        expect(countKeys(line)).toBe(countKeys(JSON.stringify(JSON.parse(line))));
      }
    },
  );
  fc.assert(property);
});

test.each([
  ["logfmt", "level=warning"],
  ["text", "Z WARNING hello"],
  ["ecs", '"log.level":"warning"'],
  ["google-cloud", '"severity":"WARNING"'],
  ["github", "::warning::hello"],
])("LOG_FORMAT=%s selects that format", async (name, part) => {
  expect((await runScript('log.warning("hello")', { env: { LOG_FORMAT: name } })).stdout).toContain(part);
});
