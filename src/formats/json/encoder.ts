/*
 * Writes a record as one JSON line in any layout. What many lines share is encoded once and copied: the
 * start of the line for a second, a logger's names, and the fields of a scope or a span.
 */

import { keyOf, LOCATION_KEYS } from "../../capture/keys.js";
import {
  bitsOf,
  type Encoded,
  type Field,
  type FieldSet,
  indexOfField,
  type Key,
  makeField,
  NO_FIELDS,
} from "../../core/fields.js";
import { LEVELS, type Level } from "../../core/levels.js";
import { literalOf } from "../../core/literals.js";
import type { LogRecord, Origin } from "../../core/model.js";
import { readText } from "../../core/runtime.js";
import { isoTime } from "../../core/time.js";
import { eventOf, recordFields, shapedError } from "../../record/event.js";
import { fieldsFromJson, recordOf } from "../../record/from-event.js";
import { Arranger, type Names, namesOf } from "./arranger.js";
import {
  copy,
  makeOutput,
  NO_ROOM,
  type Output,
  remember,
  writeByte,
  writeFields,
  writeKey,
  writeString,
  writeThreeDigits,
} from "./bytes.js";
import { type Layout, locationAs, named } from "./layout.js";

/** What an encoder keeps on a logger's origin or on a set of fields. A second encoder keeps its own behind it. */
interface Part {
  readonly encoder: JsonEncoder;
  readonly names: Names;
  readonly encoded: Encoded;
  /** A record whose other fields have one of these names has to be arranged as a whole. */
  readonly claimed: readonly Field[];
  readonly bits: number;
  other: Part | undefined;
}

interface Head {
  readonly second: number;
  readonly encoded: Encoded;
  /** Where the milliseconds stand in it. */
  readonly milliseconds: number;
}

type Holder = { written: unknown };

/** Returned in place of a position by a step that cannot place its fields on their own. */
const ENTANGLED = -1;

// An event is cut a little before the limit, and a line must be cut like its event.
const LIMIT_MARGIN = 512;

// Taken away while it is in use, as `watchWork` can interrupt one line with another.
let scratch: Output | undefined;

function writeMessage(output: Output, start: number, text: string): number {
  const literal = literalOf(text);
  if (literal?.encoded !== undefined) return copy(output, start, literal.encoded);
  const end = writeString(output, start, text);
  if (literal !== undefined) literal.encoded = remember(output, start, end);
  return end;
}

function clashes({ claimed, bits }: Part, fields: readonly Field[]): boolean {
  for (let index = 0; index < fields.length; index++) {
    const { key } = fields[index] as Field;
    if ((bits & key.bit) !== 0 && indexOfField(claimed, key.name) >= 0) return true;
  }
  return false;
}

const encoders = new WeakMap<Layout, JsonEncoder>();

function encoderFor(layout: Layout): JsonEncoder {
  const encoder = encoders.get(layout) ?? new JsonEncoder(layout);
  encoders.set(layout, encoder);
  return encoder;
}

export class JsonEncoder {
  readonly #layout: Layout;
  readonly #arranger: Arranger;
  readonly #messageKey: Key;
  readonly #messageLast: boolean;
  readonly #errorKey: Key;
  readonly #ending: Layout["ending"];
  readonly #divert: Layout["divert"];
  readonly #heads: (Head | undefined)[] = LEVELS.map(() => undefined);

  constructor(layout: Layout) {
    this.#layout = layout;
    this.#arranger = new Arranger(layout);
    this.#messageKey = keyOf(layout.keys.message);
    this.#messageLast = layout.messageLast === true;
    this.#errorKey = keyOf(layout.keys.error);
    this.#ending = layout.ending;
    this.#divert = layout.divert;
  }

  /** Writes the line and its newline. Returns where that ends, or at least `NO_ROOM`. */
  write(output: Output, start: number, record: LogRecord): number {
    const diverted = this.#divert?.(record);
    if (diverted !== undefined) return encoderFor(diverted[0]).write(output, start, diverted[1]);
    let position = this.#writeHead(output, start, record);
    if (!this.#messageLast) position = writeMessage(output, position, record.message);
    position = this.#writeBody(output, this.#writeNames(output, position, record.route), record);
    if (this.#messageLast && record.message !== "") {
      position = writeMessage(output, writeKey(output, position, this.#messageKey), record.message);
    }
    if (position > output.limit) return NO_ROOM;
    if (position - start > record.route.limits.record - LIMIT_MARGIN) {
      return this.write(output, start, recordOf(eventOf(record)));
    }
    output.view.setUint16(position, 0x7d0a);
    return position + 2;
  }

  /** The line, however long, without its newline. */
  text(record: LogRecord): string {
    const first = scratch ?? makeOutput(16 * 1024);
    scratch = undefined;
    for (let output = first; ; output = makeOutput(4 * output.limit)) {
      const end = this.write(output, 0, record);
      if (end >= NO_ROOM) continue;
      const text = readText(output.bytes, end - 1);
      scratch = first;
      return text;
    }
  }

  /** The start of the line is kept for a second. Either form of time ends in its milliseconds, which are written over it. */
  #writeHead(output: Output, start: number, { time, severity }: LogRecord): number {
    const head = this.#heads[severity];
    if (head === undefined || !(time >= head.second && time < head.second + 1000))
      return this.#encodeHead(output, start, time, severity);
    const end = copy(output, start, head.encoded);
    if (end < NO_ROOM) writeThreeDigits(output, start + head.milliseconds, (time - head.second) | 0);
    return end;
  }

  #encodeHead(output: Output, start: number, time: number, severity: number): number {
    const { keys, levels, levelFirst, constants = {} } = this.#layout;
    const iso = this.#layout.time === "iso";
    const level = [named(keys.level, levels[LEVELS[severity] as Level])];
    const moment = named(keys.time, iso ? isoTime(time) : Math.floor(time));
    const timeEnd = writeFields(output, start, levelFirst ? [...level, moment] : [moment]);
    let end = levelFirst ? timeEnd : writeFields(output, timeEnd, level);
    if (this.#messageLast) end = writeFields(output, end, fieldsFromJson(constants));
    else end = writeKey(output, end, this.#messageKey);
    writeByte(output, start, 0x7b);
    const encoded = time >= 1000 ? remember(output, start, end) : undefined;
    this.#heads[severity] = encoded && {
      second: time - (time % 1000),
      encoded,
      milliseconds: timeEnd - start - (iso ? 5 : 3),
    };
    return end;
  }

  #writeNames(output: Output, start: number, origin: Origin): number {
    const part = this.#partOf(origin, 0);
    if (part !== undefined) return copy(output, start, part.encoded);
    const { keys, labelMember, constants = {} } = this.#layout;
    const { label, source } = origin;
    const fields = this.#messageLast ? [] : fieldsFromJson(constants);
    if (label !== undefined) {
      fields.push(named(keys.label, labelMember ? { kind: "object", fields: [named(labelMember, label)] } : label));
    }
    if (source !== undefined) fields.push(named(keys.source, source));
    const end = writeFields(output, start, fields);
    this.#keep(origin, 0, remember(output, start, end), NO_FIELDS);
    return end;
  }

  #writeBody(output: Output, start: number, record: LogRecord): number {
    const names = namesOf(record.route);
    const ending = this.#endingOf(record);
    let end = this.#writeApart(output, start, record, names, ending);
    if (end === ENTANGLED)
      end = writeFields(output, start, this.#arranger.arrange(recordFields(record), names, ending));
    return ending.length === 0 ? end : writeFields(output, end, ending);
  }

  #endingOf(record: LogRecord): readonly Field[] {
    if (this.#ending !== undefined) return this.#ending.applies(record) ? this.#ending.fields(record) : NO_FIELDS;
    if (record.location === undefined && record.error === undefined) return NO_FIELDS;
    const fields = locationAs(LOCATION_KEYS, record).filter(
      ({ key }) => !Object.values(this.#layout.keys).includes(key.name),
    );
    if (record.error !== undefined) fields.push(makeField(this.#errorKey, shapedError(record.error.value), true));
    return fields;
  }

  /** The usual record: the scope, the span and the call name different fields, so each is written on its own. */
  #writeApart(
    output: Output,
    start: number,
    { scope, trace, fields }: LogRecord,
    names: Names,
    ending: readonly Field[],
  ): number {
    if (!this.#arranger.arePlain(fields)) return ENTANGLED;
    let position = start;
    if (scope.fields.length !== 0) {
      const part = this.#partOf(scope, names) ?? this.#encodeSet(output, position, scope, names);
      if (part === undefined || clashes(part, fields) || clashes(part, ending)) return ENTANGLED;
      if (trace !== undefined && clashes(part, trace.fields)) return ENTANGLED;
      position = copy(output, position, part.encoded);
    }
    if (trace !== undefined) {
      const part = this.#partOf(trace, names) ?? this.#encodeSet(output, position, trace, names);
      if (part === undefined || clashes(part, fields)) return ENTANGLED;
      position = copy(output, position, part.encoded);
    }
    return writeFields(output, position, fields);
  }

  /** Uses the output from `start` as scratch space. Undefined if the set cannot be written on its own. */
  #encodeSet(output: Output, start: number, set: FieldSet, names: Names): Part | undefined {
    const { fields, prefix } = set;
    const arranger = this.#arranger;
    const added = prefix === undefined ? fields : fields.slice(prefix.fields.length);
    let end: number;
    if (prefix !== undefined && arranger.arePlain(added)) {
      const outer = this.#partOf(prefix, names) ?? this.#encodeSet(output, start, prefix, names);
      if (outer !== undefined && !clashes(outer, added)) {
        end = writeFields(output, copy(output, start, outer.encoded), added);
        return this.#keep(set, names, remember(output, start, end), arranger.claimed(fields));
      }
    }
    if (!arranger.standAlone(fields)) return undefined;
    end = writeFields(output, start, arranger.arePlain(fields) ? fields : arranger.arrange(fields, names, NO_FIELDS));
    return this.#keep(set, names, remember(output, start, end), arranger.claimed(fields));
  }

  #partOf(holder: Holder, names: Names): Part | undefined {
    let part = holder.written as Part | undefined;
    while (part !== undefined && (part.encoder !== this || part.names !== names)) part = part.other;
    return part;
  }

  #keep(holder: Holder, names: Names, encoded: Encoded | undefined, claimed: readonly Field[]): Part | undefined {
    if (encoded === undefined) return undefined;
    const other = holder.written as Part | undefined;
    // A program may make a format for each job, so only the latest few are kept.
    if (other?.other?.other !== undefined) other.other.other = undefined;
    const part = { encoder: this, names, encoded, claimed, bits: bitsOf(claimed), other };
    holder.written = part;
    return part;
  }
}
