// Builds dist/cli: the command as one module, and beside it the parts that `logvine report` puts in its page.
import { chmodSync, copyFileSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { build } from "rolldown";

// In the order of the cascade.
const STYLES = ["page", "table", "details", "narrow"];

export async function buildCli() {
  // Nothing can import the command, so it needs no declarations.
  for (const format of ["esm", "cjs"]) rmSync(`dist/${format}/cli`, { recursive: true, force: true });
  await build({
    input: "src/cli/main.ts",
    platform: "node",
    transform: { target: "node20" },
    output: { file: "dist/cli/main.js" },
  });
  chmodSync("dist/cli/main.js", 0o755);
  await build({
    input: "src/cli/page/main.ts",
    platform: "browser",
    transform: { target: "es2022" },
    // The page borrows a few functions of the library, and must not get the set-up of their modules.
    treeshake: { moduleSideEffects: false },
    output: { file: "dist/cli/page.js", minify: true },
  });
  copyFileSync("src/cli/page/page.html", "dist/cli/page.html");
  writeFileSync("dist/cli/page.css", STYLES.map((name) => readFileSync(`src/cli/page/${name}.css`, "utf8")).join(""));
}
