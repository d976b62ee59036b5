// Earlier commits, taken from git history, for the checks and benchmarks that run beside them.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("..", import.meta.url));

/** Oldest first. */
export const RELEASES = ["e96230a", "67f8acb"];

/** Writes a commit's files into `folder`, where they find the present dependencies. */
export function unpack(commit, folder) {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  execFileSync("sh", ["-c", 'git archive "$0" | tar -x -C "$1"', commit, folder], { cwd: ROOT });
  symlinkSync(join(ROOT, "node_modules"), join(folder, "node_modules"));
}

/** The folder in which a commit stands built. It is kept for the next run. */
export function built(commit) {
  const hash = execFileSync("git", ["rev-parse", commit], { cwd: ROOT, encoding: "utf8" }).trim();
  const folder = join(tmpdir(), `logvine-${hash}`);
  if (!existsSync(join(folder, "dist/cli/main.js"))) {
    unpack(hash, folder);
    execFileSync(process.execPath, ["scripts/build.js"], { cwd: folder, stdio: ["ignore", "ignore", "inherit"] });
  }
  return folder;
}
