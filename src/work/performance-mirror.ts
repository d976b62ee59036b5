import type { IntervalMirror } from "../core/options.js";

// Node.js keeps every entry until it is cleared. Observers and DevTools have seen them by then.
const MOST_ENTRIES = 10_000;

/** Mirrors intervals to `performance.measure`, and their points to `performance.mark`, for Chrome DevTools. */
export function performanceMirror(): IntervalMirror {
  const names = new Set<string>();
  let entries = 0;

  function makeRoom(name: string): void {
    if (++entries > MOST_ENTRIES) {
      for (const old of names) {
        performance.clearMeasures(old);
        performance.clearMarks(old);
      }
      names.clear();
      entries = 1;
    }
    names.add(name);
  }

  return (name) => {
    const start = performance.now();
    return {
      point({ message, metadata }) {
        makeRoom(`${name}: ${message}`);
        performance.mark(`${name}: ${message}`, { detail: metadata });
      },
      end({ metadata }) {
        makeRoom(name);
        performance.measure(name, { start, end: performance.now(), detail: metadata });
      },
    };
  };
}
