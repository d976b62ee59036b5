import { setKey } from "../../core/json.js";
import { counted } from "../analysis/words.js";
import type { Fields, LogRecord } from "../records/record.js";
import { notify } from "./status.js";

/** Each line of a value is drawn as a row, which takes many times its bytes. */
export const MOST_ROWS = 100_000;

/** A record whose texts have at most `MOST_ROWS` further lines in all. */
export function abridged(record: LogRecord): LogRecord {
  let left = MOST_ROWS;
  let cut = 0;
  function shorten<Value>(value: Value): Value {
    if (Array.isArray(value)) return value.map(shorten) as Value;
    if (typeof value === "object" && value !== null) {
      const copy: Fields = {};
      for (const [key, item] of Object.entries(value)) setKey(copy, key, shorten(item));
      return copy as Value;
    }
    if (typeof value !== "string") return value;
    let [end, more] = [value.length, 0];
    for (let at = value.indexOf("\n"); at >= 0; at = value.indexOf("\n", at + 1)) {
      if (left > 0) left--;
      else if (more++ === 0) end = at;
    }
    cut += more;
    return (more === 0 ? value : `${value.slice(0, end)}\n… ${counted(more, "more line")}`) as Value;
  }
  const [message, error, metadata] = [shorten(record.message), shorten(record.error), shorten(record.metadata)];
  if (cut === 0) return record;
  notify(`left out ${counted(cut, "line")} of a record's text; --json prints it whole`);
  return { ...record, message, error, metadata };
}
