import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { buffer } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { createGzip } from "node:zlib";
import { counted } from "../analysis/words.js";
import { STANDARD_STREAM } from "../input/files.js";
import { Reading } from "../input/reading.js";
import type { LogRecord } from "../records/record.js";
import { packRecord, type ReportFacts } from "../records/report-data.js";
import { writeDestination } from "../terminal/destination.js";
import { notify } from "../terminal/status.js";
import type { Job } from "./command.js";
import { Allowance } from "./holding.js";

const SIGNATURE = "<!doctype html>\n<!-- logvine report -->";

/** The build puts the page's parts beside the command. */
function asset(name: string): string {
  return readFileSync(new URL(name, import.meta.url), "utf8");
}

/** Logged text is in the page only as base64, and the policy lets nothing load or run but the page's own code. */
function page(data: Buffer): string {
  const [script, style] = [asset("page.js"), asset("page.css")];
  const hash = (text: string): string => `'sha256-${createHash("sha256").update(text).digest("base64")}'`;
  const parts: Record<string, string> = {
    policy: `<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src ${hash(script)}; style-src ${hash(style)}; img-src data:; base-uri 'none'; form-action 'none'">`,
    style: `<style>${style}</style>`,
    data: `<script type="application/gzip" id="data">${data.toString("base64")}</script>`,
    script: `<script type="module">${script}</script>`,
  };
  return asset("page.html").replace(/<!-- (\w+) -->/g, (comment, name: string) => parts[name] ?? comment);
}

function factsOf({ files }: Job, notice: string | undefined): ReportFacts {
  // A report is passed around, so it names no folder.
  const names = files.map(({ name }) => basename(name));
  return {
    title: names.length > 3 ? `${names.slice(0, 2).join(", ")} and ${names.length - 2} more` : names.join(", "),
    notices: notice === undefined ? [] : [`This report ${notice}.`],
  };
}

export async function report(job: Job): Promise<void> {
  const { files, filter, flags } = job;
  const path = flags.output ?? "report.html";
  const allowance = new Allowance();
  async function* lines(): AsyncIterable<string> {
    for await (const records of new Reading(files, { filter, text: false, progress: true }).toEnd()) {
      const held = (records as LogRecord[]).filter(({ line }) => allowance.admits(line));
      if (held.length > 0) yield held.map(packRecord).join("");
    }
    yield JSON.stringify(factsOf(job, allowance.notice()));
  }
  await writeDestination(path, { inputs: files, force: flags.force === true, signature: SIGNATURE }, async (stream) =>
    pipeline([page(await pipeline(lines, createGzip(), buffer))], stream),
  );
  const notice = allowance.notice();
  if (notice !== undefined) notify(notice);
  if (path !== STANDARD_STREAM) notify(`wrote ${counted(allowance.held, "record")} to ${path}`);
}
