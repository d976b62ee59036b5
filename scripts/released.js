// Earlier commits, taken from git history, for the checks and benchmarks that run beside them.
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));

/** Oldest first. */
export const RELEASES = ["e96230a", "67f8acb"];

function hashOf(commit) {
  const git = (...args) => spawnSync("git", args, { cwd: ROOT, encoding: "utf8" }).stdout?.trim();
  const hash = git("rev-parse", "--quiet", "--verify", `${commit}^{commit}`);
  if (hash) return hash;
  const shallow = git("rev-parse", "--is-shallow-repository");
  if (!shallow) throw new Error(`commit ${commit} is taken from git history, and this is no git checkout`);
  const remedy = shallow === "true" ? "this clone is shallow; run git fetch --unshallow" : "fetch it";
  throw new Error(`commit ${commit} is not in the git history: ${remedy}`);
}

/** Writes a commit's files into `folder`, where they find the present dependencies. */
export function unpack(commit, folder) {
  const hash = hashOf(commit);
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  execFileSync("sh", ["-c", 'git archive "$0" | tar -x -C "$1"', hash, folder], { cwd: ROOT });
  symlinkSync(join(ROOT, "node_modules"), join(folder, "node_modules"));
}

/** The folder in which a commit stands built. It is kept for the next run. */
export function built(commit) {
  const hash = hashOf(commit);
  const folder = join(tmpdir(), `logvine-${hash}`);
  if (!existsSync(join(folder, "dist/cli/main.js"))) {
    unpack(hash, folder);
    execFileSync(process.execPath, ["scripts/build.js"], { cwd: folder, stdio: ["ignore", "ignore", "inherit"] });
  }
  return folder;
}
