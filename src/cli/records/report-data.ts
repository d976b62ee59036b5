import { parseRecord } from "./parser.js";
import type { LogRecord } from "./record.js";

/** The last line of the data in a report page, after the records. */
export interface ReportFacts {
  readonly title: string;
  readonly notices: readonly string[];
}

/** The times go with the line: one may have come from a prefix, or be local to the machine that read it. */
export function packRecord({ time, position, line }: LogRecord): string {
  return `${time} ${position === time ? "" : position} ${line}\n`;
}

export function unpackRecord(packed: string): LogRecord {
  const first = packed.indexOf(" ");
  const second = packed.indexOf(" ", first + 1);
  const record = parseRecord(packed.slice(second + 1)) as LogRecord;
  record.time = Number(packed.slice(0, first));
  record.position = second === first + 1 ? record.time : Number(packed.slice(first + 1, second));
  return record;
}
