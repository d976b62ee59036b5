let lastTime = Number.NaN;
let lastText = "";

/** ISO 8601 in UTC. Records come in bursts, so the last answer is usually the next one too. */
export function isoTime(time: number): string {
  if (time !== lastTime) {
    lastText = new Date(time).toISOString();
    lastTime = time;
  }
  return lastText;
}
