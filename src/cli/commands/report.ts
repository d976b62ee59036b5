import { buffer } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { createGzip } from "node:zlib";
import { counted } from "../analysis/words.js";
import { STANDARD_STREAM } from "../input/files.js";
import { Reading } from "../input/reading.js";
import type { ReportFacts } from "../records/report-data.js";
import { pageParts, titleOf } from "../server/page.js";
import { writeDestination } from "../terminal/destination.js";
import { notify } from "../terminal/status.js";
import type { Job } from "./command.js";
import { Newest } from "./holding.js";

const SIGNATURE = "<!doctype html>\n<!-- logvine report -->";

export async function report({ files, filter, flags }: Job): Promise<void> {
  const path = flags.output ?? "report.html";
  const newest = new Newest();
  let records = 0;
  async function* blocks(): AsyncIterable<Uint8Array | string> {
    for await (const entries of new Reading(files, { filter, text: true, progress: true }).toEnd()) newest.add(entries);
    for (const block of await newest.end()) {
      records += block.records;
      yield block.content;
    }
    const notice = newest.notice();
    const notices = notice === undefined ? [] : [`This report ${notice}.`];
    const facts: ReportFacts = { title: titleOf(files), notices, utc: flags.utc === true, keepsEnds: filter.keepsEnds };
    yield JSON.stringify(facts);
  }
  await writeDestination(path, { inputs: files, force: flags.force === true, signature: SIGNATURE }, async (stream) =>
    pipeline(pageParts(await pipeline(blocks, createGzip(), buffer)), stream),
  );
  const notice = newest.notice();
  if (notice !== undefined) notify(notice);
  if (path !== STANDARD_STREAM) notify(`wrote ${counted(records, "record")} to ${path}`);
}
