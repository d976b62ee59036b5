let lastSecond = Number.NaN;
let lastStart = "";

/** ISO 8601 in UTC. `toISOString` is slow, and records come many to a second. */
export function isoTime(time: number): string {
  const second = Math.floor(time / 1000);
  if (second !== lastSecond) {
    lastStart = new Date(second * 1000).toISOString().slice(0, -4);
    lastSecond = second;
  }
  return `${lastStart}${String(Math.floor(time - second * 1000)).padStart(3, "0")}Z`;
}
