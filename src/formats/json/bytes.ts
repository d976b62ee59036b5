/*
 * Values as JSON, written straight into a buffer with no string in between.
 *
 * Every function takes a position and returns the next one. `NO_ROOM` is beyond any buffer, so once a
 * step runs out of room, each later step does too and no caller has to check.
 */

import type { Encoded, Field, Key, Value } from "../../core/fields.js";
import { allocate, encodeText, writeText } from "../../core/runtime.js";
import { toJsonText } from "../../core/text.js";

export const NO_ROOM = 0x3fff_0000;

/** A buffer that stays writable a little beyond `limit`, for punctuation and for whole words of eight bytes. */
export interface Output {
  readonly bytes: Uint8Array;
  readonly view: DataView;
  readonly limit: number;
}

export function makeOutput(limit: number): Output {
  const bytes = allocate(limit + 64);
  return { bytes, view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length), limit };
}

const NEWLINE = 0x0a;
const QUOTE = 0x22;
const COMMA = 0x2c;
const BACKSLASH = 0x5c;

// Every character that may need an escape.
const SPECIAL = /[\0-\x1f"\\\x7f-\x9f\u2028-\u2069\ud800-\udfff]/;

// From this length on, a native copy and a scan by words beat a loop over characters.
const LONG_TEXT = 40;

/** Keeps what was just written. Valid UTF-8 never reads as NaN, so a double carries any eight bytes intact. */
export function remember({ view }: Output, start: number, end: number): Encoded | undefined {
  if (end >= NO_ROOM) return undefined;
  // What an earlier line left after `end` might not be valid in this place.
  view.setFloat64(end, 0);
  const words: number[] = [];
  for (let position = start; position < end; position += 8) words.push(view.getFloat64(position, true));
  return { words, length: end - start };
}

function encodeWord(text: string): Encoded {
  const bytes = encodeText(text.padEnd(8));
  return { words: [new DataView(bytes.buffer, bytes.byteOffset).getFloat64(0, true)], length: text.length };
}

const TRUE = encodeWord("true");
const FALSE = encodeWord("false");
const NULL = encodeWord("null");

export function copy(output: Output, position: number, { words, length }: Encoded): number {
  if (position + length > output.limit) return NO_ROOM;
  const { view } = output;
  for (let index = 0, at = position; index < words.length; index++, at += 8)
    view.setFloat64(at, words[index] as number, true);
  return position + length;
}

export function writeByte(output: Output, position: number, byte: number): number {
  if (position > output.limit) return NO_ROOM;
  output.bytes[position] = byte;
  return position + 1;
}

function writeRaw(output: Output, position: number, text: string): number {
  return position + 3 * text.length > output.limit ? NO_ROOM : position + writeText(output.bytes, position, text);
}

function writeAscii(output: Output, position: number, text: string): number {
  if (position + text.length > output.limit) return NO_ROOM;
  const { bytes } = output;
  for (let index = 0; index < text.length; index++) bytes[position + index] = text.charCodeAt(index);
  return position + text.length;
}

/** Its lowest set bit is in the first of four bytes that is a control, a quote, a backslash, DEL or beyond ASCII. */
function needingCare(word: number): number {
  const quotes = word ^ 0x22222222;
  const backslashes = word ^ 0x5c5c5c5c;
  const found = (word - 0x20202020) | (word + 0x01010101) | word | (quotes - 0x01010101) | (backslashes - 0x01010101);
  return found & 0x80808080;
}

/** The raw text goes further up the buffer, and is escaped on its way down. */
function writeLongString(output: Output, start: number, text: string): number {
  const { bytes, view } = output;
  let from = start + text.length + 8;
  const end = writeRaw(output, from, text);
  if (end - from !== text.length) return writeRaw(output, start, SPECIAL.test(text) ? toJsonText(text) : `"${text}"`);
  // Spaces fill the last word, and are taken back below.
  view.setInt32(end, 0x20202020);
  let position = start;
  bytes[position++] = QUOTE;
  while (from < end) {
    const word = view.getInt32(from, true);
    const found = needingCare(word);
    view.setInt32(position, word, true);
    if (found === 0) {
      position += 4;
      from += 4;
      continue;
    }
    const plain = (31 - Math.clz32(found & ~(found - 1))) >> 3;
    const byte = (word >> (8 * plain)) & 0xff;
    if (byte !== QUOTE && byte !== NEWLINE && byte !== BACKSLASH) return writeRaw(output, start, toJsonText(text));
    view.setUint16(position + plain, BACKSLASH | ((byte === NEWLINE ? 0x6e : byte) << 8), true);
    position += plain + 2;
    from += plain + 1;
  }
  position -= from - end;
  bytes[position] = QUOTE;
  return position + 1;
}

/** Goes on from where `writeString` met a character that is not plain ASCII. */
function writeWideString(output: Output, start: number, text: string, from: number): number {
  if (start + 3 * text.length > output.limit) return NO_ROOM;
  const { bytes } = output;
  let position = start + 1 + from;
  for (let index = from; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code >= 0x20 && code < 0x7f) {
      if (code === QUOTE || code === BACKSLASH) bytes[position++] = BACKSLASH;
      bytes[position++] = code;
      continue;
    }
    if (code < 0xa0 || (code >= 0x2028 && code <= 0x2069) || (code >= 0xd800 && code < 0xe000)) {
      return writeRaw(output, start, toJsonText(text));
    }
    if (code < 0x800) bytes[position++] = 0xc0 | (code >> 6);
    else {
      bytes[position++] = 0xe0 | (code >> 12);
      bytes[position++] = 0x80 | ((code >> 6) & 0x3f);
    }
    bytes[position++] = 0x80 | (code & 0x3f);
  }
  bytes[position] = QUOTE;
  return position + 1;
}

export function writeString(output: Output, start: number, text: string): number {
  const { length } = text;
  if (start + length > output.limit) return NO_ROOM;
  if (length >= LONG_TEXT) return writeLongString(output, start, text);
  const { bytes } = output;
  bytes[start] = QUOTE;
  for (let index = 0; index < length; index++) {
    const code = text.charCodeAt(index);
    if (code < 0x20 || code > 0x7e || code === QUOTE || code === BACKSLASH) {
      return writeWideString(output, start, text, index);
    }
    bytes[start + 1 + index] = code;
  }
  bytes[start + 1 + length] = QUOTE;
  return start + length + 2;
}

// The digits of each number below 1,000, as the first three bytes of a word.
const TRIPLES = new Int32Array(1000);
for (let value = 0; value < 1000; value++) {
  TRIPLES[value] = 0x303030 + ((value / 100) | 0) + ((((value / 10) | 0) % 10) << 8) + ((value % 10) << 16);
}

/** Unlike the others, it leaves the byte after them alone. */
export function writeThreeDigits({ view }: Output, position: number, value: number): void {
  // Two stores: reading back the word that was just copied would stall the processor.
  view.setUint16(position, TRIPLES[value] as number, true);
  view.setUint8(position + 2, (TRIPLES[value] as number) >> 16);
}

function writeDigits(output: Output, start: number, value: number): number {
  if (value < 1000) {
    const length = value < 10 ? 1 : value < 100 ? 2 : 3;
    output.view.setInt32(start, (TRIPLES[value] as number) >> (24 - 8 * length), true);
    return start + length;
  }
  const thousands = (value / 1000) | 0;
  const position = writeDigits(output, start, thousands);
  output.view.setInt32(position, TRIPLES[value - 1000 * thousands] as number, true);
  return position + 3;
}

function writeNumber(output: Output, position: number, value: number): number {
  if (position > output.limit) return NO_ROOM;
  if (value >= 0 && value < 1e9 && (value | 0) === value) return writeDigits(output, position, value | 0);
  // Prices and durations. So few digits are the shortest that give the number back, as `String` would choose.
  const thousandths = value > 0 && value < 1e6 ? (value * 1000 + 0.5) | 0 : 0;
  if (thousandths / 1000 !== value)
    return writeAscii(output, position, Number.isFinite(value) ? `${value}` : `"${value}"`);
  const point = writeDigits(output, position, value | 0);
  const fraction = thousandths % 1000;
  output.view.setInt32(point, 0x2e | ((TRIPLES[fraction] as number) << 8), true);
  return point + (fraction % 10 !== 0 ? 4 : fraction % 100 !== 0 ? 3 : 2);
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
  } else position = writeMembers(output, start, value.fields);
  const opening = value.kind === "list" ? 0x5b : 0x7b;
  writeByte(output, start, opening);
  return writeByte(output, position === start ? start + 1 : position, opening + 2);
}

function writeNewKey(output: Output, start: number, key: Key): number {
  const end = writeByte(output, writeString(output, writeByte(output, start, COMMA), key.name), 0x3a);
  // An encoded key is one that keeps its place.
  if (!key.integer) key.encoded = remember(output, start, end);
  return end;
}

export function writeKey(output: Output, start: number, key: Key): number {
  return key.encoded === undefined ? writeNewKey(output, start, key) : copy(output, start, key.encoded);
}

/** Each field after a comma, in the order given. */
export function writeFields(output: Output, start: number, fields: readonly Field[]): number {
  let position = start;
  for (let index = 0; index < fields.length; index++) {
    const { key, value } = fields[index] as Field;
    position = writeValue(output, writeKey(output, position, key), value);
  }
  return position;
}

function writeMembers(output: Output, start: number, fields: readonly Field[]): number {
  let position = start;
  for (let index = 0; index < fields.length; index++) {
    const { key, value } = fields[index] as Field;
    if (key.encoded === undefined) return writeFields(output, start, inObjectOrder(fields));
    position = writeValue(output, copy(output, position, key.encoded), value);
  }
  return position;
}

/** An object puts integer keys first, and a line has the order of its event. */
export function inObjectOrder(fields: readonly Field[]): readonly Field[] {
  for (let index = 1; index < fields.length; index++) {
    if (!(fields[index] as Field).key.integer) continue;
    return Object.values(Object.fromEntries(fields.map((field) => [field.key.name, field])));
  }
  return fields;
}
