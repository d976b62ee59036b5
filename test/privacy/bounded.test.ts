import fc from "fast-check";
import { expect, test } from "vitest";
import { RULES } from "../../src/privacy/detection/rules.js";
import { written } from "../support/record.js";

const KEYWORDS = RULES.flatMap(({ keywords }) => keywords.replaceAll("$", "").split("|").slice(0, 24));
const PUNCTUATION = [..."'\"`\\[{(<:=@/&?;,.- \naA1", "''", "://", "%3D", "value:", "name:"];
const ENDINGS = ["", "\\", "'", '"', "\n", "@", "=", "]", "\0"];
const OPENINGS = ["", "select 1 from a where b = '", "Failed query: select 1\nparams: ", "postgres://a:", "password="];

// A search that goes back over its text would not end at this length, and the test would time out. `bench/` has the times.
test("a motif that is pumped to the limit, with any ending, is logged as a message, a key and an error", () => {
  const motif = fc.array(fc.oneof(fc.constantFrom(...KEYWORDS), fc.constantFrom(...PUNCTUATION)), {
    minLength: 1,
    maxLength: 4,
  });
  fc.assert(
    fc.property(fc.constantFrom(...OPENINGS), motif, (opening, parts) => {
      const body = parts.join("").repeat(20_000 / parts.join("").length);
      for (const text of ENDINGS.map((ending) => opening + body + ending)) {
        const error = Object.assign(new Error(text), { sql: text });
        expect(written({ [text]: 1, error, last: "kept" }).last).toBe("kept");
      }
    }),
    { numRuns: Number(process.env.TEST_RUNS ?? 25) },
  );
});

test("past a record's budget, what is in doubt is masked unread", () => {
  const { text } = written({ text: `${"pw: a ".repeat(10_000)}token=Zq7Planted9x` });
  expect(text).toMatch(/^pw: .*<secret>$/s);
  expect(text).not.toContain("Planted");
});
