import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { RULES } from "../../src/privacy/detection/rules.js";
import { compile, runRules } from "../../src/privacy/detection/text.js";
import { written } from "../support/record.js";

// The examples are comments, so that they stay out of the bundle. Each run of them stands above its rule.
const source = readFileSync(new URL("../../src/privacy/detection/rules.ts", import.meta.url), "utf8");
const examples = source
  .match(/(?:^ {2}\/\/ (?:masks|keeps) .*\n)+/gm)
  .map((block) => Array.from(block.matchAll(/(masks|keeps) (.*)/g), ([, verb, text]) => [verb, JSON.parse(text)]));

test("every rule has texts that it masks and texts that it keeps", () => {
  expect(examples.map((texts) => [...new Set(texts.map(([verb]) => verb))])).toEqual(
    RULES.map(() => ["masks", "keeps"]),
  );
});

describe.each(RULES.map((rule, index) => [rule.keywords.slice(0, 24), rule, examples[index]]))(
  "%j",
  (_, rule, texts) => {
    const search = compile([rule]);

    test.each(texts)("%s %j, alone and among the other rules", (_verb, sample) => {
      const text = sample.replace(/[«»]/g, "");
      const found = [];
      runRules(text, search(text) ?? [], { steps: 1000 }, (start, end) => found.push(text.slice(start, end)));
      expect(found).toEqual(Array.from(sample.matchAll(/«(.*?)»/gs), (match) => match[1]));
      expect(written({ text }).text).toBe(sample.replace(/«.*?»/gs, "<secret>"));
    });
  },
);
