import { readFileSync } from "node:fs";

// The examples are comments, so that they stay out of the bundle. Each run of them stands above its rule.
const source = readFileSync(new URL("../../src/privacy/detection/rules.ts", import.meta.url), "utf8");

/** For each rule of detection, its texts as `[verb, text]`. What a rule masks stands between « and ». */
export const examples = source
  .match(/(?:^ {2}\/\/ (?:masks|keeps) .*\n)+/gm)
  .map((block) => Array.from(block.matchAll(/(masks|keeps) (.*)/g), ([, verb, text]) => [verb, JSON.parse(text)]));

export const exampleTexts: string[] = examples.flat().map(([, sample]) => sample.replace(/[«»]/g, ""));
