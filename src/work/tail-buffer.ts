import { keyOf } from "../capture/keys.js";
import type { LogEvent } from "../core/event.js";
import { mergeFields } from "../core/fields.js";
import { aLevel, ERROR, type Level, OFF, severityOf } from "../core/levels.js";
import type { Entry, LogRecord, Route, Tail } from "../core/model.js";
import { allowSeverity, outsideScopes } from "../core/state.js";
import { aFunction, anInteger, checkOptions } from "../core/validate.js";
import { deliver } from "../record/deliver.js";
import { eventOf } from "../record/event.js";
import { attempt } from "../record/failures.js";
import { Deferred, type Held, hold } from "./held.js";
import { generated } from "./own-records.js";

export interface TailSamplingOptions {
  /** The lowest level to hold. Default: `trace`. */
  level?: Level | undefined;
  /** The held records are written once the scope has run this long. */
  slowMs?: number | undefined;
  /** Sees each record of the scope, held or not. The held ones are written when it returns true. */
  when?: ((event: LogEvent) => boolean) | undefined;
  /** Past either limit the oldest records are dropped. Default: 1,000. */
  maxRecords?: number | undefined;
  /** The memory held. Default: 1 MiB. All scopes together hold at most 64 MiB. */
  maxBytes?: number | undefined;
}

const TAIL_CHECKS = {
  level: aLevel,
  slowMs: anInteger(0),
  when: aFunction,
  maxRecords: anInteger(1),
  maxBytes: anInteger(1),
};

export function checkTailOptions(owner: string, options: TailSamplingOptions): void {
  checkOptions(owner, options, TAIL_CHECKS);
}

/** What a buffer asks of the one around it, which another installed copy may have made. */
interface Enclosing extends Tail {
  watch(record: LogRecord<Route>): void;
  offer(held: Held): void;
}

const LONGEST_TIMER = 2 ** 31 - 1;
const PROCESS_BYTES = 64 * 2 ** 20;
const NOTHING_HELD: readonly Held[] = [];

/** The buffers that hold records, oldest first. Past the limit the oldest gives way, so an abandoned one cannot clog it. */
const holding = new Set<TailBuffer>();
let bytesInProcess = 0;

function replay(held: Held): void {
  const { entry } = held;
  held.entry = undefined;
  if (entry === undefined) return;
  const fields = mergeFields(entry.fields, [generated(keyOf("replayed"), true)]);
  deliver(entry.route.handler, { ...entry, fields, event: undefined });
}

/** Holds one scope's records that are below the level, until it is released or closed. */
export class TailBuffer implements Enclosing {
  readonly #options: TailSamplingOptions;
  #parent: Enclosing | undefined;
  readonly #deadline: number;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #lowest: number;
  #held: Held[] | undefined;
  #bytes = 0;
  /** The scope whose fields the last record was charged for. */
  #counted: unknown;
  #dropped = 0;
  /** The last record dropped, emptied: it gives the notice its time, scope and handler. */
  #gap: LogRecord<Route> | undefined;
  #released = false;

  constructor(options: TailSamplingOptions, parent: Tail | undefined) {
    this.#options = options;
    this.#parent = parent as Enclosing | undefined;
    this.#lowest = severityOf(options.level ?? "trace");
    allowSeverity(this.#lowest);
    const { slowMs } = options;
    this.#deadline = slowMs === undefined ? Number.POSITIVE_INFINITY : performance.now() + slowMs;
    if (slowMs !== undefined) {
      // Work that hangs never ends, and its story is wanted most.
      this.#timer = outsideScopes(() => setTimeout(() => this.release(), Math.min(slowMs, LONGEST_TIMER)));
      this.#timer.unref?.();
    }
  }

  get severity(): number {
    let lowest = this.#lowest;
    let outer = this.#outer();
    for (; outer instanceof TailBuffer && lowest > 0; outer = outer.#outer()) lowest = Math.min(lowest, outer.#lowest);
    return outer === undefined || lowest === 0 ? lowest : Math.min(lowest, outer.severity);
  }

  accept(record: LogRecord<Route>): void {
    this.watch(record);
    if (record.severity >= record.route.threshold) deliver(record.route.handler, record);
    else {
      this.offer(hold(record, this.#counted));
      this.#counted = record.scope;
    }
  }

  /** Only where no predicate, and no buffer around this one, has to see the record. */
  defer<From extends Route>(entry: Entry<From>, mask: (entry: Entry<From>) => LogRecord<Route>): boolean {
    const { severity, scope } = entry;
    const isWatched = this.#options.when !== undefined || this.#outer() !== undefined;
    if (isWatched || this.#released || severity < this.#lowest || severity >= ERROR) return false;
    this.#hold(new Deferred(entry, mask, this.#counted));
    this.#counted = scope.layer;
    return true;
  }

  /** The outermost buffer goes first: it holds the older records too, so they come out in order. */
  watch(record: LogRecord<Route>): void {
    let outer = this.#outer();
    if (outer !== undefined) {
      const around: TailBuffer[] = [];
      for (; outer instanceof TailBuffer; outer = outer.#outer()) around.push(outer);
      outer?.watch(record);
      for (const buffer of around.reverse()) buffer.#judge(record);
    }
    this.#judge(record);
  }

  offer(held: Held): void {
    let buffer: Enclosing | undefined = this;
    for (; buffer instanceof TailBuffer && held.entry !== undefined; buffer = buffer.#outer()) {
      if (held.entry.severity < buffer.#lowest) continue;
      if (buffer.#released) replay(held);
      else buffer.#hold(held);
    }
    if (held.entry !== undefined) buffer?.offer(held);
  }

  /** Writes what is held. From now on, records below the level are written as they come. */
  release(): void {
    if (this.#released) return;
    this.#released = true;
    const [held, gap] = [this.#held ?? NOTHING_HELD, this.#gap];
    this.#empty();
    if (gap !== undefined) {
      const fields = [generated(keyOf("dropped"), this.#dropped)];
      replay({ entry: { ...gap, message: "tail sampling dropped older records", fields }, bytes: 0 });
    }
    for (const one of held) replay(one);
  }

  /** Releases if the scope failed or is overdue. */
  releaseIf(failed: boolean): void {
    // Sync work that ran too long never let the timer fire.
    if (failed || (this.#timer !== undefined && performance.now() >= this.#deadline)) this.release();
  }

  close(failed: boolean): void {
    this.releaseIf(failed);
    this.#lowest = OFF;
    this.#empty();
    this.#outer();
  }

  /** The nearest buffer around this one that is open. Forgetting the others frees a job that reschedules itself. */
  #outer(): Enclosing | undefined {
    let outer = this.#parent;
    while (outer instanceof TailBuffer && outer.#lowest === OFF) outer = outer.#parent;
    this.#parent = outer;
    return outer;
  }

  #judge(record: LogRecord): void {
    if (this.#released || this.#lowest === OFF) return;
    const { when } = this.#options;
    if (record.severity >= ERROR || (when && attempt("a tail sampling predicate", () => when(eventOf(record))))) {
      this.release();
    }
  }

  #hold(held: Held): void {
    const { maxRecords = 1000, maxBytes = 2 ** 20 } = this.#options;
    if (this.#held === undefined) {
      this.#held = [];
      holding.add(this);
    }
    this.#held.push(held);
    this.#bytes += held.bytes;
    bytesInProcess += held.bytes;
    while (this.#held !== undefined && (this.#held.length > maxRecords || this.#bytes > maxBytes)) this.#dropOldest();
    while (bytesInProcess > PROCESS_BYTES) (holding.values().next().value as TailBuffer).#dropOldest();
  }

  #dropOldest(): void {
    const held = this.#held as Held[];
    const { entry, bytes } = held.shift() as Held;
    this.#bytes -= bytes;
    bytesInProcess -= bytes;
    if (held.length === 0) this.#letGo();
    if (entry === undefined) return;
    this.#dropped++;
    this.#gap = { ...entry, message: "", fields: [], template: undefined, error: undefined, location: undefined };
  }

  #letGo(): void {
    if (this.#held !== undefined) holding.delete(this);
    bytesInProcess -= this.#bytes;
    this.#bytes = 0;
    this.#held = undefined;
  }

  #empty(): void {
    if (this.#timer !== undefined) clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#gap = undefined;
    this.#letGo();
  }
}
