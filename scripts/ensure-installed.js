// Installs the dependencies of the given folders (default: this one) when any is missing.
import { execSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";

for (const folder of process.argv.length > 2 ? process.argv.slice(2) : ["."]) {
  const { dependencies, devDependencies } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const names = Object.keys({ ...dependencies, ...devDependencies });
  if (names.some((name) => !existsSync(join(folder, "node_modules", name, "package.json")))) {
    execSync("npm ci --include=dev --ignore-scripts", { cwd: folder, stdio: "inherit" });
  }
}
