import { execFileSync, fork } from "node:child_process";
import { once } from "node:events";
import { closeSync, mkdtempSync, openSync, readSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export function median(values) {
  const sorted = values.toSorted((left, right) => left - right);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Runs a script in a process of its own, and returns the JSON that it prints. */
export function runScript(url, args, nodeOptions = []) {
  const output = execFileSync(process.execPath, [...nodeOptions, fileURLToPath(url), ...args.map(String)], {
    encoding: "utf8",
    stdio: ["ignore", "pipe", "inherit"],
  });
  return JSON.parse(output);
}

/** Forks a script that answers each message with one. */
export function startChild(url, args, execPath = process.execPath, execArgv = []) {
  const child = fork(url, args.map(String), { execPath, execArgv });
  const failure = once(child, "exit").then(([status]) =>
    status ? Promise.reject(new Error(`${url} failed`)) : new Promise(() => {}),
  );
  const answer = async () => (await Promise.race([once(child, "message"), failure]))[0];
  return { child, answer, ask: (message) => child.send(message) && answer() };
}

export async function inScratchFolder(run) {
  const folder = mkdtempSync(join(tmpdir(), "logvine-bench-"));
  try {
    return await run(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export function countLines(path) {
  const descriptor = openSync(path, "r");
  const buffer = Buffer.allocUnsafe(1 << 20);
  let lines = 0;
  for (let read = readSync(descriptor, buffer); read > 0; read = readSync(descriptor, buffer)) {
    for (let at = buffer.indexOf(10); at >= 0 && at < read; at = buffer.indexOf(10, at + 1)) lines++;
  }
  closeSync(descriptor);
  return lines;
}

export function table(header, rows) {
  return [header, header.map((_, index) => (index === 0 ? "---" : "---:")), ...rows]
    .map((cells) => `| ${cells.join(" | ")} |`)
    .join("\n");
}

export const whole = (value) => Math.round(value).toLocaleString("en-US");
export const mebibytes = (bytes) => `${(bytes / 2 ** 20).toFixed(1)} MiB`;

export const against = (ratio) => `${ratio.toFixed(2)}×`;
