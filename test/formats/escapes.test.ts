import { Logger } from "logvine";
import { expect, test } from "vitest";
import { jsonOutput } from "../support/record.js";

// Long texts are escaped four bytes at a time. The plain characters here are one away from those that are not.
const CHARACTERS = ['"', "\\", "\n", "\t", "\0", "\x1f", "\x7f", "é", " ", "!", "#", "[", "]", "~"];

function lineEnd(text: string) {
  return `,"text":${JSON.stringify(text).replaceAll("\x7f", "\\u007f")}}`;
}

test.each([40, 41, 42, 43])("any two characters keep their places in a text of %i", (length) => {
  const pairs = CHARACTERS.flatMap((first) => CHARACTERS.map((second) => first + second));
  const texts = pairs.flatMap((pair) => [
    ...[0, 1, 2, 3, length - 4, length - 3, length - 2].map((at) => ("a".repeat(at) + pair).padEnd(length, "a")),
    "".padEnd(length, pair),
  ]);
  const output = jsonOutput();
  const log = new Logger({ handler: output.handler });
  for (const text of texts) log.info("read", { text });
  expect(output.lines.map((line) => line.slice(line.indexOf(',"text":')))).toEqual(texts.map(lineEnd));
});
