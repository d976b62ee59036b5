import fc from "fast-check";
import { expect, test } from "vitest";
import { Distribution } from "../../src/cli/analysis/distribution.js";
import { Forest, rowsOf } from "../../src/cli/analysis/trees.js";
import { LineSplitter } from "../../src/cli/input/lines.js";
import { mergeByTime } from "../../src/cli/input/merge.js";
import { compileFilter } from "../../src/cli/records/filter.js";
import { parseObject } from "../../src/cli/records/json.js";
import { Parser, parseRecord } from "../../src/cli/records/parser.js";
import { parseMoment, readTime } from "../../src/cli/records/time.js";
import { writeCondition } from "../../src/cli/records/where.js";
import { at, line } from "./support.js";

test("keeping an integer's digits changes no other value", () => {
  const large = fc.bigInt({ min: 2n ** 53n, max: 10n ** 40n });
  fc.assert(
    fc.property(large, fc.string(), fc.integer(), (integer, text, small) => {
      const others = { text: `${text}:${integer}"`, small, fraction: small / 7, huge: 1e300 };
      expect(parseObject(`{"id":${integer},${JSON.stringify(others).slice(1)}`)).toEqual({
        id: `${integer}`,
        ...others,
      });
    }),
  );
});

test("merging sorted inputs is a stable sort, however they are batched", async () => {
  const sorted = fc.array(fc.nat(20)).map((times) => times.sort((left, right) => left - right));
  await fc.assert(
    fc.asyncProperty(fc.array(sorted, { minLength: 1 }), fc.integer({ min: 1, max: 5 }), async (times, size) => {
      const inputs = times.map((list, input) =>
        list.map((position, index) => ({ position, line: `${input}.${index}` })),
      );
      async function* batches(entries) {
        for (let index = 0; index < entries.length; index += size) yield* [[], entries.slice(index, index + size)];
      }
      const merged = [];
      for await (const batch of mergeByTime(inputs.map(batches))) merged.push(...batch);
      expect(merged).toEqual(inputs.flat().sort((left, right) => left.position - right.position));
    }),
  );
});

test("lines do not depend on where the chunks end", () => {
  const lines = fc.array(fc.string({ unit: "grapheme" }).map((text) => `{}${text.replaceAll("\n", "")}`));
  fc.assert(
    fc.property(
      lines,
      fc.integer({ min: 1, max: 40 }),
      fc.constantFrom("utf8", "utf16le"),
      (wanted, size, encoding) => {
        const bytes = Buffer.from(wanted.join("\n"), encoding);
        const splitter = new LineSplitter(expect.unreachable);
        const found = [];
        for (let start = 0; start < bytes.length; start += size)
          found.push(...splitter.push(bytes.subarray(start, start + size)));
        expect([...found, ...splitter.end()]).toEqual(wanted);
      },
    ),
  );
});

test("an age counts back from now, and a time of day is today's", () => {
  const now = new Date(2026, 11, 20, 12).getTime();
  expect(parseMoment("90m", "--since", now)).toBe(now - 5_400_000);
  expect(parseMoment("9:30", "--since", now)).toBe(new Date(2026, 11, 20, 9, 30).getTime());
});

test.each([
  "2026-12-20 11:00:00 +0100 CET",
  "Sun, 20 Dec 2026 10:00:00 GMT",
  "20/Dec/2026:05:00:00 -0500",
  { seconds: 1_797_760_800, nanos: 5 },
])("%j is a time", (value) => {
  expect(readTime(value)).toBe(Date.parse(at(0)));
});

test("a time in UTC is what Date.parse makes of it, whatever time came before", () => {
  fc.assert(
    fc.property(fc.array(fc.nat(200_000)), (offsets) => {
      expect(offsets.map((offset) => readTime(at(offset)))).toEqual(offsets.map((offset) => Date.parse(at(offset))));
    }),
  );
});

test("an epoch time is read in any unit", () => {
  const time = Date.parse(at(114));
  expect([time / 1000, time, time * 1000, `${time}000000`].map(readTime)).toEqual([time, time, time, time]);
});

const KEYS =
  "a a.b b id request.id reqId req url url.path level severity levelname message msg label name error err type trace_id requestID traceID Content method http.request.method path latency duration_ms";
const key = fc.constantFrom(...KEYS.split(" "));
const scalar = fc.constantFrom(
  0,
  5,
  50,
  -1.5,
  1e21,
  "5",
  "x",
  "x?y",
  "",
  'a":5',
  "error",
  "Error",
  "GET",
  "/x",
  "5ms",
  true,
  null,
);
const { object } = fc.letrec((tie) => ({
  object: fc.dictionary(key, fc.oneof({ maxDepth: 2 }, scalar, scalar, fc.array(scalar), tie("object")), {
    maxKeys: 6,
  }),
}));

test("a line that is ruled out unparsed would not have matched", () => {
  const wheres = [...KEYS.split(" "), "error.type", "req.id"]
    .filter((name) => name !== "level")
    .flatMap((name) =>
      ["=5", "=x", "=", "=true", "=Error", "!=5", "!=x", ">1", "<=0", "~x", "~5", " in 5,x"].map((rest) => name + rest),
    );
  const filters = [
    ...[...wheres, "level=error", "level!=error", "level<info"].map((where) => ({ where: [where] })),
    { level: "error" },
    { trace: ["5"] },
  ].map((options) => ({ options, ...compileFilter(options) }));
  let ruledOut = 0;
  fc.assert(
    fc.property(object, fc.boolean(), (data, spaced) => {
      const text = JSON.stringify(data, null, spaced ? 1 : 0).replaceAll("\n", "");
      const ruling = filters.filter(({ cannotMatch }) => cannotMatch?.(text));
      ruledOut += ruling.length;
      const record = parseRecord(text);
      expect(ruling.filter(({ accepts }) => accepts(record)).map(({ options }) => options)).toEqual([]);
    }),
  );
  expect(ruledOut).toBeGreaterThan(1000);
});

test("a condition written for any field selects its record", () => {
  fc.assert(
    fc.property(fc.string(), fc.oneof(fc.string(), fc.integer(), fc.array(fc.string())), (name, value) => {
      const record = parseRecord(JSON.stringify({ [name]: value }));
      const holds = (operator) => compileFilter({ where: [writeCondition(name, operator, value)] }).accepts(record);
      expect([holds("="), holds("!=")]).toEqual([true, false]);
    }),
  );
});

test("every record is drawn exactly once, whatever its ids claim", () => {
  const id = fc.constantFrom("a", "b", "c");
  const ids = { "request.id": id, trace_id: id, "interval.id": id, "interval.parent_id": id };
  const fields = fc.record(
    { ...ids, "interval.phase": fc.constant("end"), duration_ms: fc.nat(9) },
    { requiredKeys: [] },
  );
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(20), fc.constantFrom("m", "request completed"), fields)), (parts) => {
      const records = parts.map((part) => parseRecord(line(...part).trim()));
      const forest = new Forest(records);
      const drawn = forest.roots.flatMap((root) =>
        [...rowsOf(root)].flatMap((row) => row.record ?? row.span.ending ?? []),
      );
      const tied = records.filter(({ data }) => data["request.id"] ?? data.trace_id ?? data["interval.id"]);
      expect(drawn.map((record) => records.indexOf(record)).sort()).toEqual(
        tied.map((record) => records.indexOf(record)).sort(),
      );
    }),
  );
});

test("percentiles of many values are within 0.5%", () => {
  const values = fc.array(
    fc.nat(1e9).map((n) => n / 1000),
    { minLength: 1500, maxLength: 3000 },
  );
  fc.assert(
    fc.property(values, (durations) => {
      const distribution = new Distribution();
      for (const duration of durations) distribution.add(duration);
      const sorted = Float64Array.from(durations).sort();
      for (const percent of [50, 95, 99]) {
        const exact = sorted[Math.ceil((percent * sorted.length) / 100) - 1];
        expect(Math.abs(distribution.summary()[`p${percent}`] - exact)).toBeLessThanOrEqual(exact * 0.005);
      }
    }),
    { numRuns: 30 },
  );
});

test("no value in any place of an envelope stops the reading", () => {
  const shapes = (v) => [
    { log: "a", stream: v, time: v, attrs: v },
    { events: [{ timestamp: v, message: v }], logStream: v },
    { results: [v, [v, { field: "@message", value: v }]] },
    { timestamp: v, level: "ERROR", requestId: v, message: { errorType: "E", errorMessage: v, stackTrace: [v] } },
    { time: at(0), type: "platform.report", record: { status: v } },
    { __CURSOR: "c", __REALTIME_TIMESTAMP: v, MESSAGE: v, PRIORITY: v, LEVEL: v, SOURCE: v, A: v },
    { jsonPayload: v, textPayload: v, severity: v, timestamp: v, trace: v, resource: v },
    {
      resourceLogs: [
        v,
        {
          resource: v,
          scopeLogs: [{ logRecords: [{ severityNumber: v, body: { intValue: v }, attributes: [{ key: v }] }] }],
        },
      ],
    },
    { when: at(0), how: v, what: v, short_message: v, level: v },
  ];
  for (const value of [
    null,
    true,
    -1,
    1e300,
    "",
    "x",
    [],
    [null],
    {},
    { toString: 1, valueOf: 1 },
    [{ toString: 1 }],
    { seconds: 8.64e18, nanos: 9e8 },
  ]) {
    for (const shape of shapes(value)) {
      expect(
        new Parser().parse([JSON.stringify(shape), line(0, "after").trim()], true).map(({ message }) => message),
      ).toContain("after");
    }
  }
});
