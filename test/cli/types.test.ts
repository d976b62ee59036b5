import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT, start } from "../support/child.js";

test("the report page, and all that it imports, type-checks with a browser's types and none of Node.js", async () => {
  const tsc = join(ROOT, "node_modules/typescript/bin/tsc");
  expect(await start(process.execPath, [tsc, "-p", "src/cli/page"]).done).toMatchObject({ status: 0, stdout: "" });
});
