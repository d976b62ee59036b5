import { expect, test } from "vitest";
import { unpack } from "../../scripts/released.js";
import { withoutInternals } from "../../scripts/released-internals.js";
import { judge } from "../../scripts/released-verdict.js";
import { scratchFolder } from "../support/scratch.js";

test("a released test is left out if it uses internals, itself or through a helper", () => {
  const source = `import { Logger } from "logvine";
    import { state } from "../../src/core/state.js";
    const floor = () => state.floor;
    afterEach(() => { tidy(); expect(state.overlay).toBeUndefined(); });
    test("direct", () => { if (true) state.floor = 0; });
    test("of the repository", () => readdirSync(join(ROOT, "src")));
    test.each([floor])("by its table", () => {});
    describe("group", () => {
      function twice() { return 2 * floor(); }
      test("at two removes", () => twice());
      test("public", () => { const state = new Logger(); state.info("é😀"); });
    });`;
  const { text, leftOut, kept } = withoutInternals(source);
  expect([leftOut, kept, text.split("\n").length]).toEqual([4, 1, source.split("\n").length]);
  expect(text.replace(/\s+/g, " ")).toBe(
    'import { Logger } from "logvine"; afterEach(() => { tidy(); }); describe("group", () => { ' +
      'test("public", () => { const state = new Logger(); state.info("é😀"); }); });',
  );
});

const PASSES = { file: "a.test.ts", test: "passes" };
const FAILS = { file: "a.test.ts", test: "fails", failure: "expected 1" };
const ELSEWHERE = { file: "b.test.ts", test: "fails", why: "wrong" };

test.each([
  ["an excused failure", [{ ...FAILS, why: "wrong" }], true, []],
  ["a failure", [], true, [/: fails\n +expected 1/]],
  ["an excuse with no reason", [FAILS], true, [/: fails\n/]],
  ["a needless excuse", [{ ...PASSES, why: "wrong" }], true, [/: fails\n/, /: passes\n +does not fail/]],
  ["an excuse for no test", [ELSEWHERE], true, [/^a.test.ts/, /^b.test.ts/]],
  ["an excuse for a file that was not run", [ELSEWHERE], false, [/^a.test.ts/]],
])("the verdict on %s", (_, excuses, complete, problems) => {
  expect(judge([PASSES, FAILS], excuses, complete).problems).toEqual(problems.map((one) => expect.stringMatching(one)));
});

test("a commit that the history lacks is named", () => {
  expect(() => unpack("0000000", scratchFolder())).toThrow(/^commit 0000000 is .*git history/);
});
