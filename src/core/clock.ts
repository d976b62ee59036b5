/* With its Cache Components, Next.js fails the build of a page that calls `Date.now` or `Math.random` as it renders. */

function underCacheComponents(): boolean {
  try {
    // Written out in full, for its bundler to replace.
    return Boolean(process.env.__NEXT_CACHE_COMPONENTS) && typeof File === "function";
  } catch {
    return false;
  }
}

export const isWatched: boolean = /* @__PURE__ */ underCacheComponents();
let noise = 0;

/** Epoch milliseconds. A new file is stamped by the same clock; `performance` would fall behind while a host sleeps. */
export function wallTime(): number {
  return isWatched ? new File([], "").lastModified : Date.now();
}

/** 32 bits for an id that has to be unique, and need not be secret. */
export function randomBits(): number {
  if (!isWatched) return (Math.random() * 2 ** 32) >>> 0;
  noise = Math.imul(noise ^ (noise >>> 15) ^ (performance.timeOrigin + performance.now() * 1e6), 0x9e3779b1) + 1;
  return noise >>> 0;
}
