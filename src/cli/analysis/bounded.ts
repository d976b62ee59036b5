/* Collections that stay small however long the input is. */

/** The entries that were set last: between `size` and twice as many. */
export class Latest<Value> {
  readonly #size: number;
  #young = new Map<string, Value>();
  #old = new Map<string, Value>();

  constructor(size: number) {
    this.#size = size;
  }

  get(key: string): Value | undefined {
    return this.#young.get(key) ?? this.#old.get(key);
  }

  set(key: string, value: Value): void {
    if (this.#young.size === this.#size) [this.#old, this.#young] = [this.#young, new Map()];
    this.#young.set(key, value);
  }
}

interface Counted {
  count: number;
}

export function byCount<Item extends Counted>(items: Iterable<Item>): Item[] {
  return [...items].sort((left, right) => right.count - left.count);
}

/**
 * The commonest rows: at `size` of them, the rarer half goes. A newcomer is credited with the most that it can have
 * lost that way, so a value that becomes common late is not starved by those that came first.
 */
export class Commonest<Row extends Counted> {
  /** Whether any row went, which makes counts lower bounds. */
  forgot = false;
  readonly #size: number;
  readonly #forget: ((row: Row) => void) | undefined;
  readonly #rows = new Map<string, { readonly row: Row; readonly credit: number }>();
  #credit = 0;

  constructor(size: number, forget?: (row: Row) => void) {
    this.#size = size;
    this.#forget = forget;
  }

  get(key: string): Row | undefined {
    return this.#rows.get(key)?.row;
  }

  add(key: string, row: Row): Row {
    if (this.#rows.size === this.#size) {
      const weighed = [...this.#rows].map(([key, { row, credit }]) => ({ key, row, count: row.count + credit }));
      for (const rare of byCount(weighed).slice(this.#size / 2)) {
        this.#credit = Math.max(this.#credit, rare.count);
        this.#rows.delete(rare.key);
        this.#forget?.(rare.row);
      }
      this.forgot = true;
    }
    this.#rows.set(key, { row, credit: this.#credit });
    return row;
  }

  /** The commonest first. */
  rows(): Row[] {
    return byCount([...this.#rows.values()].map(({ row }) => row));
  }
}
