import { keyOf } from "../../capture/keys.js";
import type { Field } from "../../core/fields.js";
import { severityOf } from "../../core/levels.js";
import type { Scope } from "../../core/model.js";
import { reportOnce } from "../../core/report.js";
import { builtin } from "../../core/runtime.js";
import { currentFrame, outsideScopes } from "../../core/state.js";
import { anInteger, type Check, checkOptions } from "../../core/validate.js";
import { startTimer } from "../../handlers/timers.js";
import { routeOf } from "../../logger/route.js";
import { attempt, report } from "../../record/failures.js";
import { generated, writeFields } from "../../work/own-records.js";
import { WARNING } from "../../work/task.js";
import { Heap } from "./heap.js";
import { betweenCalls, interruptedStack, isBetweenTasks, writeAtOnce } from "./interruption.js";
import { reportStuck } from "./stuck.js";
import { Watchdog } from "./watchdog.js";

/** `false` turns either off. */
export interface WatchWorkOptions {
  /** Work that has been open for this long says so. Default: 30,000. */
  stuckMs?: number | false | undefined;
  /** An event loop that has not moved for this long is reported. Default: 1,000. */
  blockedMs?: number | false | undefined;
}

const OWNER = "watchWork()";
const BLOCKED_MS = keyOf("blocked_ms");
const [NOTICE, CRITICAL] = [severityOf("notice"), severityOf("critical")];
// So many blocks are reported in a row, and from then on one in each period.
const BURST = 5;
const PERIOD_MS = 10_000;
const MOST_MISSES = 16;

const aTime: Check = [(value) => value === false || anInteger(1)[0](value), "false or a whole number of milliseconds"];

let stopCurrent: (() => void) | undefined;

/** The time for which the loop has been at work. A process that is suspended while it waits adds none. */
function activeMs(): number {
  return performance.eventLoopUtilization?.().active || performance.now();
}

class Watch {
  readonly #stuckMs: number;
  readonly #blockedMs: number;
  readonly #beatMs: number;
  #heap: Heap | undefined = new Heap();
  #watchdog: Watchdog | undefined;
  #cancelBeat: (() => void) | undefined;
  #lastActive = activeMs();
  #lastLook = performance.now();
  /** The block that is under way, once it has been seen. It has a scope if it was reported. */
  #block: { readonly scope: Scope | undefined; readonly blockedMs: number } | undefined;
  /** The ticks at which an interruption met nothing to name. Those that queue up land together, and count once. */
  readonly #misses = new Set<number>();
  /** What an interruption left for when the loop moves. */
  #later: (() => void)[] = [];
  /** When the allowance of reports will be whole again. */
  #restedAt = 0;
  #skipped = 0;

  constructor(stuckMs: number, blockedMs: number) {
    this.#stuckMs = stuckMs;
    this.#blockedMs = blockedMs;
    this.#beatMs = Math.round(Math.max(4, Math.min(100, blockedMs / 10, stuckMs / 4)));
    // What is made on first use must not be half made, or still to make, in an interruption.
    builtin("node:crypto");
    routeOf(currentFrame().logger._scope.settings);
    if (Number.isFinite(blockedMs)) this.#startWatchdog();
    this.#schedule();
  }

  stop(): void {
    this.#cancelBeat?.();
    this.#watchdog?.stop();
    this.#catchUp();
  }

  #startWatchdog(): void {
    const failed = (error: unknown): void => {
      this.#watchdog = undefined;
      const reason = error instanceof Error ? error.message : String(error);
      reportOnce(
        new Error(`logvine: watchWork() reports a blocked loop only afterwards, and with no stack: ${reason}`),
      );
    };
    const crowdedBytes = (this.#heap?.limit ?? 0) / 2;
    try {
      this.#watchdog = new Watchdog({
        blockedMs: this.#blockedMs,
        beatMs: this.#beatMs,
        crowdedBytes,
        interrupt: (entry) => this.#interrupted(entry),
        failed,
      });
    } catch (thrown) {
      failed(thrown);
    }
  }

  #schedule(): void {
    this.#cancelBeat = startTimer(this.#beatMs, false, () => {
      this.#schedule();
      attempt(OWNER, () => this.#beat());
    });
  }

  #beat(): void {
    const active = activeMs();
    const blockedMs = this.#watchdog?.beat() ?? Math.round(active - this.#lastActive - this.#beatMs);
    const root = currentFrame().logger._scope;
    this.#lastActive = active;
    this.#catchUp();
    if (this.#block === undefined && blockedMs >= this.#blockedMs) this.#reportBlock(root, blockedMs, [], writeFields);
    const { scope, blockedMs: reportedMs = 0 } = this.#block ?? {};
    this.#block = undefined;
    this.#misses.clear();
    const total = [generated(BLOCKED_MS, Math.max(blockedMs, reportedMs))];
    if (scope !== undefined) writeFields(scope, NOTICE, "event loop resumed", total);
    this.#reportHeap(root, writeFields);
    const now = performance.now();
    if (now - this.#lastLook < Math.min(1000, this.#stuckMs / 8) || !Number.isFinite(this.#stuckMs)) return;
    this.#lastLook = now;
    reportStuck(this.#stuckMs);
  }

  #catchUp(): void {
    for (const task of this.#later.splice(0)) task();
  }

  /** Undefined unless a block is to be reported now. The thread interrupts again for as long as it is not. */
  #stackToReport(entry: () => void): string | undefined {
    const blockedMs = this.#watchdog?.blockedMs() ?? 0;
    if (this.#block !== undefined || blockedMs < this.#blockedMs) return undefined;
    const stack = interruptedStack(entry);
    return isBetweenTasks(stack) && this.#misses.add(blockedMs).size < MOST_MISSES ? undefined : stack;
  }

  #interrupted(entry: () => void): void {
    const scope = currentFrame().logger._scope;
    const stack = this.#stackToReport(entry);
    const write: typeof writeFields = (at, severity, message, fields) => {
      this.#later.push(...writeAtOnce(at, severity, message as string, fields));
    };
    betweenCalls(() => {
      try {
        const blockedMs = this.#watchdog?.blockedMs() ?? 0;
        if (stack !== undefined) this.#reportBlock(scope, blockedMs, [generated(keyOf("stack"), stack)], write);
        this.#reportHeap(scope, write);
      } catch (thrown) {
        this.#later.push(() => report(thrown, OWNER));
      }
    });
  }

  #reportBlock(scope: Scope, blockedMs: number, more: readonly Field[], write: typeof writeFields): void {
    const now = performance.now();
    const isAllowed = this.#restedAt - now <= (BURST - 1) * PERIOD_MS;
    this.#block = { scope: isAllowed ? scope : undefined, blockedMs };
    if (more.length > 0) this.#watchdog?.blockIsReported();
    const skipped = this.#skipped === 0 ? [] : [generated(keyOf("skipped"), this.#skipped)];
    this.#skipped = isAllowed ? 0 : this.#skipped + 1;
    if (!isAllowed) return;
    this.#restedAt = Math.max(this.#restedAt, now) + PERIOD_MS;
    write(scope, WARNING, "event loop blocked", [generated(BLOCKED_MS, blockedMs), ...skipped, ...more]);
  }

  #reportHeap(scope: Scope, write: typeof writeFields): void {
    const fields = this.#heap?.ifNearlyFull();
    if (fields === undefined) return;
    this.#heap = undefined;
    this.#watchdog?.heapIsReported();
    write(scope, CRITICAL, "heap nearly full", fields);
  }
}

/**
 * Reports work that hangs, code that blocks the event loop, while it does, and a heap that is nearly full. It holds no
 * process open. Returns a function that stops it. A second call replaces the first.
 */
export function watchWork(options: WatchWorkOptions = {}): () => void {
  checkOptions(OWNER, options, { stuckMs: aTime, blockedMs: aTime });
  const { stuckMs = 30_000, blockedMs = 1000 } = options;
  stopCurrent?.();
  const never = Number.POSITIVE_INFINITY;
  let watch: Watch | undefined = outsideScopes(() => new Watch(stuckMs || never, blockedMs || never));
  stopCurrent = () => {
    watch?.stop();
    watch = undefined;
  };
  return stopCurrent;
}
