import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { basename } from "node:path";
import type { InputFile } from "../input/files.js";

// A multiple of three, so that the parts of base64 join.
const PART_BYTES = 3 * 2 ** 16;

/** The build puts the page's parts beside the command. */
function asset(name: string): string {
  return readFileSync(new URL(name, import.meta.url), "utf8");
}

/**
 * Logged text is in the page only as base64, and the policy lets nothing load or run but the page's own code.
 * With no `data` the page asks the server that it came from.
 */
export function* pageParts(data?: Buffer): Iterable<string> {
  const [script, style] = [asset("page.js"), asset("page.css")];
  const hash = (text: string): string => `'sha256-${createHash("sha256").update(text).digest("base64")}'`;
  const connect = data === undefined ? "connect-src 'self'; " : "";
  const parts: Record<string, string> = {
    policy: `<meta http-equiv="Content-Security-Policy" content="default-src 'none'; ${connect}script-src ${hash(script)}; style-src ${hash(style)}; img-src data:; base-uri 'none'; form-action 'none'">`,
    style: `<style>${style}</style>`,
    script: `<script type="module">${script}</script>`,
  };
  const filled = (text = ""): string =>
    text.replace(/<!-- (\w+) -->/g, (comment, name: string) => parts[name] ?? comment);
  const [before, after] = asset("page.html").split("<!-- data -->");
  yield filled(before);
  if (data !== undefined) {
    yield '<script type="application/gzip" id="data">';
    for (let start = 0; start < data.length; start += PART_BYTES)
      yield data.toString("base64", start, start + PART_BYTES);
    yield "</script>";
  }
  yield filled(after);
}

/** A report is passed around, so it names no folder. */
export function titleOf(files: readonly InputFile[]): string {
  const names = files.map(({ name, chunks }) => (chunks === undefined ? basename(name) : name));
  return names.length > 3 ? `${names.slice(0, 2).join(", ")} and ${names.length - 2} more` : names.join(", ");
}
