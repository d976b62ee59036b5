/* Readers for the formats that are not JSON. Each gives the record as a JSON line, or nothing. */

import { setKey } from "../../../core/json.js";
import { LEVELS } from "../../../core/levels.js";
import { EMOJI } from "../../../formats/text.js";
import { parseObject } from "../json.js";
import { levelOfPriority, shoutedLevel } from "../level-names.js";
import type { Fields } from "../record.js";
import { readTime } from "../time.js";
import { lineOf, toRecord } from "../to-record.js";
import type { Wrapped } from "../wrappers/wrapped.js";
import { splitPairs, typed } from "./pairs.js";

// Four times the largest record that logvine writes by default.
const LONGEST = 2 ** 20;

const TEXT_HEAD =
  /^(?:(\d{4}-\d\d-\d\d[T ][\d:.,]+(?:Z|[+-]\d\d:?\d\d)?|\d{13}) +)?(\S{1,13})(?: |$)(?:\[([^\]]+)\](?: |$))?/;
const SYSLOG_HEAD = /^(?:\d+ )?<(\d{1,3})>1 (\S+) (\S+) (\S+) \S+ (\S+) (?:-(?= |$)|(?=\[))/;
const ELEMENT = /\[[^\s\]]+((?: [^\s="\]]+="[^"\\]*(?:\\.[^"\\]*)*")*)\]/y;
const PARAMETER = / ([^=]+)="([^"\\]*(?:\\.[^"\\]*)*)"/gy;

/** `label/source`. A name alone could be either, and `--source` finds both. A label may be a package's `@scope/name`. */
function splitOrigin(origin: string | undefined): { label?: string | undefined; source?: string | undefined } {
  const [, label, source] = /^((?:@[^/]+\/)?[^/]+)\/(.+)$/.exec(origin ?? "") ?? [];
  return label === undefined || /^@[^/]+$/.test(label) ? { label: origin } : { label, source };
}

function readText(line: string, needsTime: boolean): Wrapped | undefined {
  const [head, stamp, word = "", origin] = TEXT_HEAD.exec(line) ?? [];
  const level = shoutedLevel(word) ?? LEVELS[EMOJI.indexOf(word)];
  if (head === undefined || level === undefined) return undefined;
  // Any program may begin a line with FATAL or WARN, as Node.js does when it runs out of memory.
  if (stamp === undefined && (needsTime || (word !== level.toUpperCase() && !EMOJI.includes(word)))) return undefined;
  const body = line.slice(head.length);
  // A record that another logger's pattern has put behind its own time and level.
  if (stamp !== undefined && /^(?:\S+ +[-:] )?\{"/.test(body.trimStart()) && body.endsWith("}")) {
    const inner = parseObject(body.slice(body.indexOf("{")));
    if (inner !== undefined && toRecord(inner, "").hasLevel) return undefined;
  }
  const { before, fields } = splitPairs(body, false);
  return { text: lineOf({ time: readTime(stamp), level, message: before, ...splitOrigin(origin), fields }) };
}

function readLogfmt(line: string): Wrapped | undefined {
  if (!/^[\w@.]+=/.test(line)) return undefined;
  const { before, fields } = splitPairs(line, true);
  if (before !== "" || Object.keys(fields).length < 2) return undefined;
  const { hasLevel, time, level, message, label, source, metadata, error } = toRecord(fields, JSON.stringify(fields));
  if (!hasLevel && (Number.isNaN(time) || message === "")) return undefined;
  const rest = error === undefined ? metadata : { ...metadata, error: error as Fields };
  return { text: lineOf({ time, level: hasLevel ? level : undefined, message, label, source, fields: rest }) };
}

/** RFC 5424, with or without the length that frames it on TCP. */
function readSyslog(line: string): Wrapped | undefined {
  const [head, priority, stamp, ...names] = SYSLOG_HEAD.exec(line) ?? [];
  if (head === undefined) return undefined;
  const [, label, source] = names.map((name) => (name === "-" ? undefined : name));
  const fields: Fields = {};
  let end = head.length;
  for (ELEMENT.lastIndex = end; ; end = ELEMENT.lastIndex) {
    const parameters = ELEMENT.exec(line)?.[1];
    if (parameters === undefined) break;
    for (const [, name = "", escaped = ""] of parameters.matchAll(PARAMETER)) {
      const text = escaped.replace(/\\(["\\\]])/g, "$1");
      setKey(fields, name, name === "error.stack" ? text.replace(/\\n(?=\s+at )/g, "\n") : typed(name, text));
    }
  }
  const message = line.slice(end + 1).replace(/^\ufeff/, "");
  const [time, level] = [readTime(stamp), levelOfPriority(Number(priority) % 8)];
  const asRecord = (): string => lineOf({ time, level, message, label, source, fields });
  const carriesRecord = end === head.length && message.startsWith('{"');
  return carriesRecord ? { text: message, time, level, service: label, asRecord } : { text: asRecord() };
}

/** With `needsTime`, a level and some words are not enough. */
export function readTextFormat(line: string, needsTime = false): Wrapped | undefined {
  if (line.length > LONGEST) return undefined;
  const read = readText(line, needsTime) ?? readLogfmt(line) ?? readSyslog(line);
  return read && { ...read, written: line };
}
