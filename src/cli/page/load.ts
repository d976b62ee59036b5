import type { LogRecord } from "../records/record.js";
import { type ReportFacts, unpackRecord } from "../records/report-data.js";

export interface Report extends ReportFacts {
  /** By time. A record's index here names it in the URL. */
  readonly records: readonly LogRecord[];
}

export async function loadReport(base64: string): Promise<Report> {
  const binary = atob(base64);
  const bytes = new Uint8Array(binary.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = binary.charCodeAt(index);
  const text = await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).text();
  const lines = text.split("\n");
  const facts: ReportFacts = JSON.parse(lines.pop() as string);
  // Records that tail sampling replayed come later in the file than their time.
  return { ...facts, records: lines.map(unpackRecord).sort((left, right) => left.position - right.position || 0) };
}
