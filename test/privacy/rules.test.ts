import { describe, expect, test } from "vitest";
import { RULES } from "../../src/privacy/detection/rules.js";
import { compile, keywordsIn, runRules } from "../../src/privacy/detection/text.js";
import { written } from "../support/record.js";
import { examples, exampleTexts } from "../support/rule-examples.js";

test("every rule has texts that it masks and texts that it keeps", () => {
  expect(examples.map((texts) => [...new Set(texts.map(([verb]) => verb))])).toEqual(
    RULES.map(() => ["masks", "keeps"]),
  );
});

test("a search that is interrupted by another, as each of its expressions starts, finds the same", () => {
  const found = (text: string) => {
    const spans = [];
    runRules(text, keywordsIn(text) ?? [], { steps: 1000 }, (start, end) => spans.push([start, end]));
    return spans;
  };
  const { exec } = RegExp.prototype;
  const interrupted = exampleTexts.map((text) => {
    RegExp.prototype.exec = function interrupt(subject) {
      RegExp.prototype.exec = exec;
      found(text);
      RegExp.prototype.exec = interrupt;
      return exec.call(this, subject);
    };
    try {
      return found(text);
    } finally {
      RegExp.prototype.exec = exec;
    }
  });
  expect(interrupted).toEqual(exampleTexts.map(found));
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
