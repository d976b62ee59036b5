import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "@babel/parser";
import { traverseFast } from "@babel/types";
import { check } from "recheck";
import { expect, test } from "vitest";
import { RULES } from "../../src/privacy/detection/rules.js";
import { ROOT } from "../support/child.js";

function literalsIn(file: string) {
  const found = [];
  const tree = parse(readFileSync(join(ROOT, "src", file), "utf8"), { sourceType: "module", plugins: ["typescript"] });
  traverseFast(tree, (node) => {
    if (node.type === "RegExpLiteral") found.push({ file, source: node.pattern, flags: node.flags });
    if (node.callee?.name === "unicodeExpression")
      found.push({ file, source: node.arguments[0].quasi.quasis[0].value.raw, flags: "u" });
  });
  return found;
}

const anchored = new Set(RULES.map(({ read }) => (read instanceof RegExp ? read.source : undefined)));
const expressions = readdirSync(join(ROOT, "src"), { recursive: true })
  .filter((file) => file.endsWith(".ts"))
  .flatMap(literalsIn)
  .map((one) => (anchored.has(one.source) ? { ...one, flags: `${one.flags}y` } : one));

const verdictOn = ({ source, flags }) => check(source, flags, { timeout: 60_000, randomSeed: 1 });

test("the checker refuses an expression that backtracks", async () => {
  expect((await verdictOn({ source: "'(?:[^']|\\\\.)*'", flags: "y" })).status).toBe("vulnerable");
  expect(expressions.length).toBeGreaterThan(200);
});

test.each(expressions)(
  "$file: /$source/ is linear",
  async (expression) => {
    const { status, attack, complexity, error } = await verdictOn(expression);
    expect(status, JSON.stringify([attack?.pattern, complexity?.summary, error])).toBe("safe");
  },
  90_000,
);
