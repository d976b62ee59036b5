import { type Field, indexOfField, type Key } from "../../core/fields.js";
import type { Origin } from "../../core/model.js";
import { inObjectOrder } from "./bytes.js";
import { type Layout, moveAside, named } from "./layout.js";

/** Which of a label and a source a record has, as bits. */
export type Names = number;
const LABEL = 1;
const SOURCE = 2;

export function namesOf({ label, source }: Origin): Names {
  return (label === undefined ? 0 : LABEL) | (source === undefined ? 0 : SOURCE);
}

/** Decides under which name, and in what order, a layout writes each field. */
export class Arranger {
  readonly #layout: Layout;
  readonly #ownKeys: ReadonlySet<string>;

  constructor(layout: Layout) {
    this.#layout = layout;
    this.#ownKeys = new Set([...Object.values(layout.keys), ...Object.keys(layout.constants ?? {})]);
  }

  /** Whether the fields can be written as they are, whatever else the record holds. */
  arePlain(fields: readonly Field[]): boolean {
    for (let index = 0; index < fields.length; index++) {
      const { key } = fields[index] as Field;
      if (key.plainIn !== this && key.alsoPlainIn !== this && !this.#isPlain(key)) return false;
    }
    return true;
  }

  /** Whether the fields are arranged the same on their own as beside others with other names. */
  standAlone(fields: readonly Field[]): boolean {
    return !fields.some(({ key }) => key.integer || key.name.startsWith("fields."));
  }

  /** The keys that these fields keep others from having: their own, and the objects that their dots imply. */
  claimed(fields: readonly Field[]): readonly Field[] {
    if (!this.#layout.dotsNest) return fields;
    const roots = fields.flatMap(({ key: { name } }) =>
      name.includes(".") ? named(name.slice(0, name.indexOf(".")), null) : [],
    );
    return [...fields, ...roots];
  }

  /** `ending` follows the fields on the line, and keeps its names. */
  arrange(fields: readonly Field[], names: Names, ending: readonly Field[]): readonly Field[] {
    const { keys, lendsLabelKey, lendsSourceKey, translation } = this.#layout;
    const lent = [lendsLabelKey && !(names & LABEL) && keys.label, lendsSourceKey && !(names & SOURCE) && keys.source];
    const moved = moveAside(
      inObjectOrder(fields),
      ({ key: { name } }) => (!lent.includes(name) && this.#isReserved(name)) || indexOfField(ending, name) >= 0,
    );
    return translation?.translate(moved) ?? moved;
  }

  #isReserved(name: string): boolean {
    return this.#ownKeys.has(name) || this.#layout.reserved?.test(name) === true;
  }

  #isPlain(key: Key): boolean {
    const { name } = key;
    const { dotsNest, translation } = this.#layout;
    if (key.integer || name.startsWith("fields.") || (dotsNest && name.includes("."))) return false;
    if (translation?.applies(name) || this.#isReserved(name)) return false;
    key.alsoPlainIn = key.plainIn;
    key.plainIn = this;
    return true;
  }
}
