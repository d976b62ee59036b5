const DAY_MS = 86_400_000;
// Leaves a thousand names, a millisecond apart, for archives that would have the same.
const SPARE_MS = 1000;

export interface Day {
  /** The midnight in UTC at which its date begins. */
  readonly date: number;
  /** The first moment of the next day. */
  readonly end: number;
}

export function dayAt(time: number, isLocal: boolean): Day {
  if (!isLocal) {
    const date = Math.floor(time / DAY_MS) * DAY_MS;
    return { date, end: date + DAY_MS };
  }
  const local = new Date(time);
  const [year, month, day] = [local.getFullYear(), local.getMonth(), local.getDate()];
  // The calendar finds the end, as daylight saving makes some days longer or shorter, and skips some midnights.
  return { date: Date.UTC(year, month, day), end: new Date(year, month, day + 1).getTime() };
}

/** The nearest moment to `now` that lies in the day, and that shows its date when it is written in UTC. */
export function stampIn({ date, end }: Day, now: number): number {
  return Math.max(date, Math.min(now, end - SPARE_MS, date + DAY_MS - SPARE_MS));
}

/** How long a local day can go on after its archive's stamp: west of Greenwich, the date ends first in UTC. */
export function localStampLead(stamp: number): number {
  const { date, end } = dayAt(stamp, true);
  return stamp >= date + DAY_MS - SPARE_MS ? Math.max(0, end - stamp) : 0;
}
