import type { JsonValue, LogEvent } from "../../core/event.js";

export type Fields = Record<string, JsonValue>;

interface Line {
  /** The line without its wrapping, colour codes and line end. A record of a text format has it as JSON. */
  line: string;
  /** Where it sorts: its own time, else that of the line before it, else -Infinity. */
  position: number;
  /** The container, process or stream that its prefix or envelope names. */
  service?: string | undefined;
  /** The name of its file, when files of several names are read. */
  file?: string | undefined;
  /** It does not pass the filter, and is kept for the sake of one that does. */
  context?: boolean | undefined;
  /** It is JSON, and is text only because it is nested too deeply. */
  tooDeep?: boolean | undefined;
  /** Lines were left out just before it. */
  afterGap?: boolean | undefined;
}

/** A record of any logger, in logvine's terms. `time` is NaN when the line has none. `metadata` may be a getter. */
export interface LogRecord extends Line, LogEvent {
  time: number;
  /** The line as parsed, under its own logger's keys. */
  readonly data: Fields;
  /** False when `level` is only the default. */
  readonly hasLevel: boolean;
  /** The line of a text format, as it was written. */
  written?: string | undefined;
  /** What it was stored in, whose keys a condition can still name. */
  envelope?: Fields | undefined;
}

/** A line that is in no format that can be read. */
export interface TextLine extends Line {
  readonly data?: undefined;
}

export type Entry = LogRecord | TextLine;

/** Where a line came from. */
export function originOf({ service, file }: Entry): string | undefined {
  return service ?? file;
}
