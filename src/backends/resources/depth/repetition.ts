import { raisedProfile, sameProfile, type Profile } from "./levels.js";
import type { Timeline } from "./timeline.js";

// Gates are a convex map F of the levels, being made of maxima and sums. So if F agrees with one straight line at x, at
// x + d and at x + k·d, it does at every point between, and the passes of a loop that start there need not be run.

/** The largest number up to `limit` for which `holds`, if it does for 0 and never again once it has failed. */
export function furthest(limit: bigint, holds: (count: bigint) => boolean): bigint {
  if (holds(limit)) return limit;
  let [low, high] = [0n, limit];
  while (high - low > 1n) {
    // Doubling comes first, so that a short stretch costs few trials.
    const trial = 4n * low + 2n < high ? 2n * low + 1n : (low + high) / 2n;
    if (holds(trial)) low = trial;
    else high = trial;
  }
  return low;
}

/** Runs a pass that is the same every time, at least once. Its gains may repeat only after several passes. */
export function repeat(timeline: Timeline, passes: number, pass: () => void): void {
  const spans = timeline.watch(pass);
  const gainOver = (period: bigint): Profile => {
    const before = timeline.read(spans);
    for (let count = 0; count < period; count++) pass();
    return raisedProfile(timeline.read(spans), before, -1);
  };

  let left = BigInt(passes) - 1n;
  for (let period = 1n; left >= 4n * period; period++) {
    const liveBefore = timeline.totals.live;
    const gain = gainOver(period);
    const liveGain = timeline.totals.live - liveBefore;
    left -= period;
    const skip = (periods: bigint): void => {
      timeline.write(spans, raisedProfile(timeline.read(spans), gain, periods));
      timeline.totals.live += Number(periods) * liveGain;
    };
    const gainsAlikeAfter = (periods: bigint): boolean =>
      timeline.tryOut(spans, () => {
        skip(periods);
        return sameProfile(gainOver(period), gain);
      });
    if (!gainsAlikeAfter(0n)) continue;
    // A whole period is left to run, in which the totals are at their highest.
    const periods = furthest(left / period - 1n, gainsAlikeAfter);
    skip(periods);
    left -= periods * period;
  }
  for (; left > 0n; left--) pass();
}
