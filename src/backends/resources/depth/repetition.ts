import { raisedProfile, sameProfile, type Profile } from "./levels.js";
import type { DepthTimeline } from "./timeline.js";

// Gates are a convex map F of the levels, since F is made of maxima and sums. So if F agrees with one straight line at
// x, x + d and x + k·d, it does at every point between, and the iterations that start there need not be run.

/** The largest number up to `limit` that satisfies `holds`, which must be true at 0 and stay false once it fails. */
export function furthest(limit: bigint, holds: (count: bigint) => boolean): bigint {
  if (holds(limit)) return limit;
  let [low, high] = [0n, limit];
  while (high - low > 1n) {
    // Doubling comes before bisection, so that a small answer takes few trials.
    const trial = 4n * low + 2n < high ? 2n * low + 1n : (low + high) / 2n;
    if (holds(trial)) low = trial;
    else high = trial;
  }
  return low;
}

/** Applies the same iteration one or more times. The gains in level may repeat only every few iterations. */
export function repeat(timeline: DepthTimeline, iterations: number, iteration: () => void): void {
  const spans = timeline.watch(iteration);
  const gainOver = (period: bigint): Profile => {
    const before = timeline.read(spans);
    for (let count = 0; count < period; count++) iteration();
    return raisedProfile(timeline.read(spans), before, -1);
  };

  let left = BigInt(iterations) - 1n;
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
      timeline.speculate(spans, () => {
        skip(periods);
        return sameProfile(gainOver(period), gain);
      });
    if (!gainsAlikeAfter(0n)) continue;
    // One whole period is left to run, because the totals are highest in the last one.
    const periods = furthest(left / period - 1n, gainsAlikeAfter);
    skip(periods);
    left -= periods * period;
  }
  for (; left > 0n; left--) iteration();
}
