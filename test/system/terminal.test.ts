import { expect, test } from "vitest";
import { start } from "../support/child.js";

const SCRIPT = 'require("logvine").Logger.current.info("hello")';

test.each([
  [{}, /\x1b\[32mINFO\x1b\[0m +hello/],
  [{ NO_COLOR: "1" }, /^[\d:.]+ INFO +hello\r\n$/],
  [{ LOG_FORMAT: "json" }, /^{"time"/],
])("on a real terminal, with %j, the default handler prints %s", async (variables, expected) => {
  const env = { NODE: process.execPath, SCRIPT, TERM: "xterm", ...variables };
  const { stdout } = await start("script", ["-qec", '"$NODE" -e "$SCRIPT"', "/dev/null"], { env }).done;
  expect(stdout).toMatch(expected);
});
