import { keyOf } from "../../capture/keys.js";
import { type Field, makeField, type Value } from "../../core/fields.js";
import { builtin } from "../../core/runtime.js";
import { fieldsFromJson } from "../../record/from-event.js";
import { openTasks } from "../../work/listing.js";
import { describeWork } from "../../work/open-work.js";
import { generated } from "../../work/own-records.js";
import { withoutCallbacks } from "./interruption.js";

// The engine collects more and more often as it nears its limit, so little of this much is garbage.
const NEARLY_FULL = 0.8;
// One collection can move the whole young generation over, which takes a small heap from two thirds to its end.
const FULL_AFTER_ONE_MORE = 0.95;
const GROWTH_HALF_LIFE_MS = 2000;
const OLDEST_SHOWN = 5;
const MEBIBYTE = 2 ** 20;

/** Watches the old generation, whose limit is the one that ends a process. */
export class Heap {
  /** Infinite where the runtime does not tell. */
  readonly limit: number;
  readonly #v8 = "Bun" in globalThis ? undefined : builtin("node:v8");
  /** At the latest look. `growth` is what the last few seconds have added. */
  #last: { readonly time: number; readonly used: number; readonly growth: number } | undefined;

  constructor() {
    const flags = `${process.env.NODE_OPTIONS} ${process.execArgv.join(" ")}`;
    const given = Number([...flags.matchAll(/--max[-_]old[-_]space[-_]size[= ](\d+)/g)].at(-1)?.[1]);
    const inWorker = builtin("node:worker_threads")?.resourceLimits.maxOldGenerationSizeMb;
    // The reported limit includes the young generation, which by default is well under a tenth of it.
    const whole = this.#v8?.getHeapStatistics().heap_size_limit ?? Number.POSITIVE_INFINITY;
    this.limit = Math.min(whole, (given || inWorker || Number.POSITIVE_INFINITY) * MEBIBYTE);
  }

  /** The bytes in use, if they are too many. */
  #usedIfNearlyFull(): number | undefined {
    let [used, young] = [0, 0];
    for (const space of this.#v8?.getHeapSpaceStatistics() ?? []) {
      if (!space.space_name.startsWith("new_")) used += space.space_used_size;
      else young += space.space_used_size + space.space_available_size;
    }
    const time = performance.now();
    const last = this.#last ?? { time, used, growth: 0 };
    const growth = Math.max(0, last.growth * 0.5 ** ((time - last.time) / GROWTH_HALF_LIFE_MS) + used - last.used);
    this.#last = { time, used, growth };
    const isNear =
      used >= NEARLY_FULL * this.limit || used + Math.min(young, growth) >= FULL_AFTER_ONE_MORE * this.limit;
    return isNear ? used : undefined;
  }

  /** The fields of `heap nearly full`, if it is. */
  ifNearlyFull(): readonly Field[] | undefined {
    const used = this.#usedIfNearlyFull();
    if (used === undefined) return undefined;
    const tasks = openTasks();
    const items = tasks.slice(0, OLDEST_SHOWN).map((task): Value => {
      const { name, ageMs, fields } = describeWork(task, withoutCallbacks);
      return { kind: "object", fields: fieldsFromJson({ name, age_ms: ageMs, fields }) };
    });
    return [
      generated(keyOf("heap_used_bytes"), used),
      generated(keyOf("heap_limit_bytes"), this.limit),
      generated(keyOf("open_work"), tasks.length),
      makeField(keyOf("oldest_work"), { kind: "list", items }, true),
    ];
  }
}
