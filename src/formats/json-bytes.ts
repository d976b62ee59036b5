/*
 * Writes the line of `json.ts` straight from an entry into a buffer, with no event and no string in
 * between. Whatever is rare makes it give up, and the record takes the ordinary path.
 *
 * Every function takes a position and returns the next one. `NO_ROOM` is beyond any buffer, so once a
 * step gives up, each later step does too and no caller has to check.
 */
import { bitsOf, type Encoded, type Field, type FieldSet, indexOfField, type Key, type Value } from "../core/fields.js";
import { LEVELS } from "../core/levels.js";
import type { Entry } from "../core/model.js";
import { toJsonText } from "../core/text.js";
import { entryFields } from "../values/build-event.js";
import { keyOf, LOCATION_KEYS } from "../values/keys.js";
import { isoTime } from "./time.js";

export const NO_ROOM = 0x3fff_0000;

/** A buffer that stays writable a little beyond `limit`, for punctuation and for whole words of eight bytes. */
export interface Output {
  readonly bytes: Buffer;
  readonly view: DataView;
  readonly limit: number;
}

export function makeOutput(limit: number): Output {
  const bytes = Buffer.alloc(limit + 64);
  return { bytes, view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length), limit };
}

const NEWLINE = 0x0a;
const QUOTE = 0x22;
const COMMA = 0x2c;
const BACKSLASH = 0x5c;

// From this length on, a native copy and a scan by words beat a loop over characters.
const LONG_TEXT = 80;

/** Keeps what was just written. Valid UTF-8 never reads as NaN, so a double carries any eight bytes intact. */
function remember({ view }: Output, start: number, end: number): Encoded | undefined {
  if (end >= NO_ROOM) return undefined;
  // What an earlier line left after `end` might not be valid in this place.
  view.setFloat64(end, 0);
  const words: number[] = [];
  for (let position = start; position < end; position += 8) words.push(view.getFloat64(position, true));
  return { words, length: end - start };
}

function encodeWord(text: string): Encoded {
  const bytes = new TextEncoder().encode(text.padEnd(8));
  return { words: [new DataView(bytes.buffer, bytes.byteOffset).getFloat64(0, true)], length: text.length };
}

const TRUE = encodeWord("true");
const FALSE = encodeWord("false");
const NULL = encodeWord("null");

function copy(output: Output, position: number, { words, length }: Encoded): number {
  if (position + length > output.limit) return NO_ROOM;
  const { view } = output;
  for (let index = 0, at = position; index < words.length; index++, at += 8)
    view.setFloat64(at, words[index] as number, true);
  return position + length;
}

function writeByte(output: Output, position: number, byte: number): number {
  if (position > output.limit) return NO_ROOM;
  output.bytes[position] = byte;
  return position + 1;
}

function writeRaw(output: Output, position: number, text: string): number {
  return position + 3 * text.length > output.limit ? NO_ROOM : position + output.bytes.write(text, position);
}

function writeAscii(output: Output, position: number, text: string): number {
  if (position + text.length > output.limit) return NO_ROOM;
  const { bytes } = output;
  for (let index = 0; index < text.length; index++) bytes[position + index] = text.charCodeAt(index);
  return position + text.length;
}

/** Whether any of four bytes is a control character, a quote, a backslash, DEL or beyond ASCII. */
function needsCare(word: number): boolean {
  const quotes = word ^ 0x22222222;
  const backslashes = word ^ 0x5c5c5c5c;
  const found = (word - 0x20202020) | (word + 0x01010101) | word | (quotes - 0x01010101) | (backslashes - 0x01010101);
  return (found & 0x80808080) !== 0;
}

/** Made for stacks. The raw text goes further up the buffer, and is escaped on its way down. */
function writeLongString(output: Output, start: number, text: string): number {
  const { bytes, view } = output;
  let from = start + text.length + 8;
  const end = writeRaw(output, from, text);
  if (end - from !== text.length) return writeRaw(output, start, toJsonText(text));
  let position = start;
  bytes[position++] = QUOTE;
  while (from < end) {
    const word = view.getInt32(from, true);
    if (from + 4 <= end && !needsCare(word)) {
      view.setInt32(position, word, true);
      position += 4;
      from += 4;
      continue;
    }
    const byte = bytes[from++] as number;
    if (byte === NEWLINE || byte === QUOTE || byte === BACKSLASH) bytes[position++] = BACKSLASH;
    else if (byte < 0x20 || byte > 0x7e) return writeRaw(output, start, toJsonText(text));
    bytes[position++] = byte === NEWLINE ? 0x6e : byte;
  }
  bytes[position] = QUOTE;
  return position + 1;
}

function writeString(output: Output, start: number, text: string): number {
  const { length } = text;
  if (start + length > output.limit) return NO_ROOM;
  if (length >= LONG_TEXT) return writeLongString(output, start, text);
  const { bytes } = output;
  bytes[start] = QUOTE;
  for (let index = 0; index < length; index++) {
    const code = text.charCodeAt(index);
    if (code < 0x20 || code > 0x7e || code === QUOTE || code === BACKSLASH) {
      return writeRaw(output, start, toJsonText(text));
    }
    bytes[start + 1 + index] = code;
  }
  bytes[start + 1 + length] = QUOTE;
  return start + length + 2;
}

function writeDigits({ bytes }: Output, position: number, value: number): number {
  let end = position + 1;
  for (let next = 10; next <= value; next = (next * 10) | 0) end++;
  for (let index = end - 1, rest = value | 0; index >= position; index--) {
    const higher = (rest / 10) | 0;
    bytes[index] = 0x30 + rest - 10 * higher;
    rest = higher;
  }
  return end;
}

function writeNumber(output: Output, position: number, value: number): number {
  if (position > output.limit) return NO_ROOM;
  if (value >= 0 && value < 1e9 && (value | 0) === value) return writeDigits(output, position, value | 0);
  // Prices and durations. So few digits are the shortest that give the number back, as `String` would choose.
  const thousandths = value > 0 && value < 1e6 ? (value * 1000 + 0.5) | 0 : 0;
  if (thousandths / 1000 !== value)
    return writeAscii(output, position, Number.isFinite(value) ? `${value}` : `"${value}"`);
  const point = writeDigits(output, position, value | 0);
  let end = writeDigits(output, point, 1000 + (thousandths % 1000));
  output.bytes[point] = 0x2e;
  while (output.bytes[end - 1] === 0x30) end--;
  return end;
}

function writeValue(output: Output, start: number, value: Value): number {
  if (typeof value === "string") return writeString(output, start, value);
  if (typeof value === "number") return writeNumber(output, start, value);
  if (typeof value === "boolean") return copy(output, start, value ? TRUE : FALSE);
  return writeOther(output, start, value);
}

function writeOther(output: Output, start: number, value: Exclude<Value, string | number | boolean>): number {
  if (typeof value === "bigint") return writeAscii(output, start, `"${value}"`);
  if (value === null) return copy(output, start, NULL);
  if (value.kind === "tagged") return writeValue(output, start, value.value);

  // Each member is written after a comma, and the first comma then becomes the opening bracket.
  let position = start;
  if (value.kind === "list") {
    const { items } = value;
    for (let index = 0; index < items.length; index++) {
      position = writeValue(output, writeByte(output, position, COMMA), items[index] as Value);
    }
  } else position = writeFields(output, start, value.fields, 0, false);
  const opening = value.kind === "list" ? 0x5b : 0x7b;
  writeByte(output, start, opening);
  return writeByte(output, position === start ? start + 1 : position, opening + 2);
}

function writeNewKey(output: Output, start: number, key: Key): number {
  if (key.integer) return NO_ROOM;
  const end = writeByte(output, writeString(output, writeByte(output, start, COMMA), key.name), 0x3a);
  key.encoded = remember(output, start, end);
  return end;
}

function writeKey(output: Output, start: number, key: Key): number {
  return key.encoded === undefined ? writeNewKey(output, start, key) : copy(output, start, key.encoded);
}

function writeFields(output: Output, start: number, fields: readonly Field[], from: number, top: boolean): number {
  let position = start;
  for (let index = from; index < fields.length; index++) {
    const { key, value } = fields[index] as Field;
    if (top && key.reserved) return NO_ROOM;
    position = writeValue(output, writeKey(output, position, key), value);
  }
  return position;
}

function writeSet(output: Output, start: number, set: FieldSet): number {
  if (set.encoded !== undefined) return copy(output, start, set.encoded);
  const { prefix } = set;
  const position = prefix === undefined ? start : writeSet(output, start, prefix);
  const end = writeFields(output, position, set.fields, prefix?.fields.length ?? 0, true);
  set.encoded = remember(output, start, end);
  return end;
}

const heads: { time: number; encoded: Encoded | undefined }[] = LEVELS.map(() => ({ time: 0, encoded: undefined }));

/** Everything before the message, which changes once a millisecond. */
function writeHead(output: Output, start: number, { time, severity }: Entry): number {
  const head = heads[severity] as (typeof heads)[number];
  if (head.time === time && head.encoded !== undefined) return copy(output, start, head.encoded);
  const end = writeRaw(output, start, `{"time":"${isoTime(time)}","level":"${LEVELS[severity]}","message":`);
  head.time = time;
  head.encoded = remember(output, start, end);
  return end;
}

/** The last message of each length. Most are literals and come again; one that does is kept encoded. */
const messages = Array.from({ length: LONG_TEXT }, () => ({ text: "", encoded: undefined as Encoded | undefined }));

function writeMessage(output: Output, start: number, text: string): number {
  if (text.length >= LONG_TEXT) return writeString(output, start, text);
  const last = messages[text.length] as (typeof messages)[number];
  const again = last.text === text;
  if (again && last.encoded !== undefined) return copy(output, start, last.encoded);
  const end = writeString(output, start, text);
  last.text = text;
  last.encoded = again ? remember(output, start, end) : undefined;
  return end;
}

function writeOptional(output: Output, start: number, name: string, value: Value | undefined): number {
  return value === undefined ? start : writeValue(output, writeKey(output, start, keyOf(name)), value);
}

function writeNames(output: Output, start: number, { route }: Entry): number {
  if (route.encoded !== undefined) return copy(output, start, route.encoded);
  const end = writeOptional(output, writeOptional(output, start, "label", route.label), "source", route.source);
  route.encoded = remember(output, start, end);
  return end;
}

function overlaps(set: FieldSet, fields: readonly Field[], bits: number): boolean {
  if ((set.bits & bits) === 0) return false;
  for (const { key } of fields) if ((set.bits & key.bit) !== 0 && indexOfField(set.fields, key.name) >= 0) return true;
  return false;
}

function repeatsKey({ scope, trace, fields }: Entry): boolean {
  const bits = bitsOf(fields);
  if (overlaps(scope, fields, bits)) return true;
  return trace !== undefined && (overlaps(trace, fields, bits) || overlaps(scope, trace.fields, trace.bits));
}

function writeEnding(output: Output, start: number, { location, error }: Entry): number {
  let position = start;
  if (location !== undefined) {
    position = writeOptional(output, position, LOCATION_KEYS[0], location.file);
    position = writeOptional(output, position, LOCATION_KEYS[1], location.line);
    position = writeOptional(output, position, LOCATION_KEYS[2], location.function);
  }
  if (error === undefined) return position;
  const { key, value } = error;
  const regular = typeof value === "object" && value?.kind === "error" && typeof value.fields[1]?.value === "string";
  return regular ? writeValue(output, writeKey(output, position, key), value) : NO_ROOM;
}

/** Writes the entry's line, newline included. Returns where it ends, or at least `NO_ROOM` on giving up. */
export function writeLine(output: Output, start: number, entry: Entry): number {
  let position = writeNames(output, writeMessage(output, writeHead(output, start, entry), entry.message), entry);
  if (repeatsKey(entry)) position = writeFields(output, position, entryFields(entry), 0, true);
  else {
    position = writeSet(output, position, entry.scope);
    if (entry.trace !== undefined) position = writeSet(output, position, entry.trace);
    position = writeFields(output, position, entry.fields, 0, true);
  }
  if (entry.error !== undefined || entry.location !== undefined) position = writeEnding(output, position, entry);
  // An event is cut a little before the limit, and both paths must cut alike.
  if (position > output.limit || position - start > entry.route.limits.record - 512) return NO_ROOM;
  output.view.setUint16(position, 0x7d0a);
  return position + 2;
}
