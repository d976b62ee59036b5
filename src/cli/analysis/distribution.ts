const MOST_EXACT_VALUES = 1000;

// Rounding to the nearest power of this moves a value by at most 0.5%.
const STEP = Math.log(1.01);

export interface Durations {
  min: number;
  mean: number;
  p50: number;
  p95: number;
  p99: number;
  max: number;
}

function rounded(value: number): number {
  return Math.exp(Math.round(Math.log(value) / STEP) * STEP);
}

/** Durations in bounded memory. Percentiles are exact up to 1,000 distinct values, and within 0.5% beyond. */
export class Distribution {
  #counts = new Map<number, number>();
  #exact = true;
  #count = 0;
  #sum = 0;
  #min = Number.POSITIVE_INFINITY;
  #max = 0;

  add(value: number): void {
    this.#count++;
    this.#sum += value;
    this.#min = Math.min(this.#min, value);
    this.#max = Math.max(this.#max, value);
    this.#tally(value, 1);
    this.#bound();
  }

  absorb(other: Distribution): void {
    this.#count += other.#count;
    this.#sum += other.#sum;
    this.#min = Math.min(this.#min, other.#min);
    this.#max = Math.max(this.#max, other.#max);
    for (const [value, count] of other.#counts) this.#tally(value, count);
    this.#bound();
  }

  #bound(): void {
    if (!this.#exact || this.#counts.size <= MOST_EXACT_VALUES) return;
    const exact = this.#counts;
    this.#exact = false;
    this.#counts = new Map();
    for (const [each, count] of exact) this.#tally(each, count);
  }

  #tally(value: number, count: number): void {
    const key = this.#exact ? value : rounded(value);
    this.#counts.set(key, (this.#counts.get(key) ?? 0) + count);
  }

  /** Percentiles are by nearest rank. Undefined when nothing was added. */
  summary(): Durations | undefined {
    if (this.#count === 0) return undefined;
    const [min, max] = [this.#min, this.#max];
    const sorted = [...this.#counts].sort(([left], [right]) => left - right);
    const percentile = (percent: number): number => {
      let rank = Math.ceil((percent * this.#count) / 100);
      for (const [value, count] of sorted) {
        rank -= count;
        if (rank <= 0) return Math.max(min, Math.min(max, this.#exact ? value : Number(value.toPrecision(6))));
      }
      return max;
    };
    const mean = Number((this.#sum / this.#count).toPrecision(12));
    return { min, mean, p50: percentile(50), p95: percentile(95), p99: percentile(99), max };
  }
}
