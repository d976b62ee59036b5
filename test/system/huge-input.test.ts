import fc from "fast-check";
import { Logger, patterns, withLogger, withTailSampling } from "logvine";
import { expect, test } from "vitest";
import { record, written } from "../support/record.js";

// A quadratic pattern needs hours for these, so this ends only if each is linear. It measures no time.
test.each(["a", "eyJ", "eyJaaaa.", "a@", "a.", "4", "4242 ", "Bearer ", "://", "://a", "@a-"])(
  "the ready patterns finish on four megabytes of %j",
  (unit) => {
    const text = unit.repeat(4_000_000 / unit.length);
    const options = { privacy: { patterns: Object.values(patterns) }, limits: { string: 5e6, record: 5e7 } };
    expect(written({ text }, options).text.length).toBeGreaterThan(0);
  },
);

test("any repeated fragment is scanned in linear time", () => {
  const pieces = `a|A0|-|--| |\n|\\|"|'|=|:|;|&|?|@|/|.|(|{|[|<|>|%3D|%22|&quot;|://|a:|password|token=|value: |value "|Bearer |Basic |eyJ|sk-|-----BEGIN PRIVATE KEY-----|mysql |Key (|Duplicate entry '|select |update |\n    at |4242 `;
  const unit = fc.array(fc.constantFrom(...pieces.split("|")), { minLength: 1, maxLength: 4 });
  const options = { privacy: { patterns: Object.values(patterns) }, limits: { string: 1e6, record: 5e7 } };
  const property = fc.property(fc.constantFrom("", "password=", "://a:", "select "), unit, (start, parts) => {
    const text = start + parts.join("").repeat(200_000 / parts.join("").length);
    const failures: unknown[] = [];
    written({ error: { sql: text } }, { ...options, onError: (error) => failures.push(error) });
    expect(failures).toEqual([]);
  });
  fc.assert(property, { numRuns: Number(process.env.TEST_RUNS ?? 300) / 10 });
});

test("past the limit of the process the oldest scope gives way, and counts what it dropped", () => {
  const output = record();
  const text = "x".repeat(60_000);
  const options = { maxBytes: 2 ** 30, maxRecords: 5000 };
  withTailSampling(options, (first) => {
    for (let index = 0; index < 3; index++) first.debug("old", { text });
    withLogger(Logger.current.withoutFields(), () =>
      withTailSampling(options, (log) => {
        for (let index = 0; index < 1200; index++) log.debug("new", { text });
      }),
    );
    first.error("failed");
  });
  expect(output.records).toMatchObject([{ dropped: 3 }, { message: "failed" }]);
});

test.each([":password>", "<password>[", "<password>a"])(
  "two megabytes of the tag %j spend the budget, and the rest is masked",
  (tag) => {
    const text = `${tag.repeat(200_000)}<b></b> token=Zq7Planted9x`;
    const shown = written({ text }, { limits: { string: 1e7, record: 5e7 } }).text;
    expect([shown.slice(0, tag.length), shown.slice(-8), shown.includes("Planted")]).toEqual([tag, "<secret>", false]);
  },
);
