const WINDOW_MS = 60_000;
const PER_SOURCE = 20;
const IN_ALL = 60;

/** Decides which refusals are worth a write. The rest are counted in memory. */
export interface Ration {
  /** `first-over` is the first refusal of a minute that does not fit. */
  take(source: string): "granted" | "first-over" | "over";
  /** Starts a new minute if one is due, and gives the number of refusals that the last one left out. */
  turn(now: number): number;
}

export function createRation(): Ration {
  const bySource = new Map<string, number>();
  let startedAt = Number.NEGATIVE_INFINITY;
  let granted = 0;
  let leftOut = 0;
  return {
    take(source) {
      const used = bySource.get(source) ?? 0;
      if (used >= PER_SOURCE || granted >= IN_ALL) {
        leftOut += 1;
        return leftOut === 1 ? "first-over" : "over";
      }
      bySource.set(source, used + 1);
      granted += 1;
      return "granted";
    },
    turn(now) {
      if (Math.abs(now - startedAt) < WINDOW_MS) return 0;
      const count = leftOut;
      bySource.clear();
      startedAt = now;
      granted = 0;
      leftOut = 0;
      return count;
    },
  };
}
