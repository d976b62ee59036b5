import type { JsonValue, LogEvent } from "../../core/event.js";

export type Fields = Record<string, JsonValue>;

interface Line {
  /** The line without its prefix, colour codes and line end. */
  line: string;
  /** Where it sorts: its own time, else that of the line before it, else -Infinity. */
  position: number;
}

/** A JSON line of any logger, in logvine's terms. `time` is NaN when the line has none. */
export interface LogRecord extends Line, LogEvent {
  time: number;
  /** The line as parsed, under its own logger's keys. */
  readonly data: Fields;
}

/** A line that is not a JSON object. */
export interface TextLine extends Line {
  readonly data?: undefined;
}

export type Entry = LogRecord | TextLine;
