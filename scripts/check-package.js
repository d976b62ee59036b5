// Checks the package as users get it: packed, and from a git URL (which installs the last commit).
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] });

const example = /```(?:ts|js)\n(.*?)```/s.exec(readFileSync("README.md", "utf8"))[1];
const programs = {
  "example.mjs": example,
  "example.cjs": example.replace(/^import (.*) from (".*");$/gm, "const $1 = require($2);"),
};

function checkInstall(project, source) {
  mkdirSync(project);
  writeFileSync(join(project, "package.json"), "{}");
  run(project, "npm", "install", source);
  for (const [name, text] of Object.entries(programs)) {
    writeFileSync(join(project, name), text);
    const record = JSON.parse(run(project, process.execPath, name));
    if (record["request.id"] !== "7f3a" || !record.email.startsWith("<hash:")) {
      throw new Error(`${name} wrote ${JSON.stringify(record)}`);
    }
    console.log(`ok: ${name}, installed from ${source.startsWith("git+") ? "git" : "the tarball"}`);
  }
  writeFileSync(join(project, "app.log"), run(project, process.execPath, "example.mjs"));
  if (!run(project, join(project, "node_modules/.bin/logvine"), "report", "app.log", "-o", "-").includes("</html>")) {
    throw new Error("the installed command wrote no report");
  }
}

const folder = mkdtempSync(join(tmpdir(), "logvine-package-"));
try {
  const name = run(".", "npm", "pack", "--silent", "--pack-destination", folder).trim().split("\n").at(-1);
  const tarball = join(folder, name);
  execFileSync("npx", ["publint", "run", "--strict", tarball], { stdio: "inherit" });
  execFileSync("npx", ["attw", "--format", "table-flipped", tarball], { stdio: "inherit" });
  checkInstall(join(folder, "packed"), tarball);
  checkInstall(join(folder, "cloned"), `git+${pathToFileURL(".").href.replace(/\/$/, "")}`);
} finally {
  rmSync(folder, { recursive: true, force: true });
}
