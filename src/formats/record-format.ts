/* An event has its fields merged. A format of the package's own may also see the record, where they are apart. */

import type { FormatContext, LogEvent, LogFormat } from "../core/event.js";
import type { Field } from "../core/fields.js";

/** The parts of a record that its event merges. */
export interface FieldOrigins {
  readonly scope: { readonly fields: readonly Field[] };
  readonly fields: readonly Field[];
}

export type RecordFormat = (
  event: LogEvent,
  context: FormatContext | undefined,
  record: FieldOrigins | undefined,
) => string;

const recordFormats = new WeakMap<LogFormat, RecordFormat>();

/** Whether a format is known to run none of the application's code. */
export function isOwnFormat(format: LogFormat): boolean {
  return recordFormats.has(format);
}

export function ownFormat(format: LogFormat): LogFormat {
  recordFormats.set(format, format);
  return format;
}

export function seeingRecords(draw: RecordFormat): LogFormat {
  const format: LogFormat = (event, context) => draw(event, context, undefined);
  recordFormats.set(format, draw);
  return format;
}

/** `format`, for a handler that has the record as well as its event. */
export function recordFormatOf(format: LogFormat): RecordFormat {
  return recordFormats.get(format) ?? ((event, context) => format(event, context));
}
