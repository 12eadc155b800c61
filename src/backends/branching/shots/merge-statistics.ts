import type { Branch } from "../core/branch.js";

/** Waiting was worthwhile if at least one in this many branches merged. Fewer branches than this prove nothing. */
const WORTH_WAITING = 8;

/** A single shot runs fastest by itself, unless it can join a branch of so many shots that they will stay together. */
const MANY_SHOTS = 512;

/** Learns at which merge points shots do merge. Where few have, exponentially more of the next branches go straight past. */
export class MergeStatistics {
  /** Whether waiting has ever been worthwhile, at any merge point. */
  hasMerged = false;
  /** By step: how many more branches go past, and how many times in a row waiting was not worthwhile. */
  private readonly skips: Float64Array;
  private readonly failures: Int32Array;
  /** By step: 1 if branches of many shots left it, the last time that enough arrived. */
  private readonly large: Uint8Array;

  constructor(steps: number) {
    this.skips = new Float64Array(steps);
    this.failures = new Int32Array(steps);
    this.large = new Uint8Array(steps);
  }

  /** Whether the branch that has just arrived should go past. */
  skip(index: number): boolean {
    if (this.skips[index] === 0) return false;
    this.skips[index]--;
    return true;
  }

  isWorthWaitingAlone(index: number): boolean {
    return this.large[index] === 1;
  }

  record(index: number, arrived: number, merged: readonly Branch[]): void {
    const isWorthwhile = (arrived - merged.length) * WORTH_WAITING >= arrived;
    if (arrived < WORTH_WAITING && !isWorthwhile) return;
    let shots = 0;
    for (let at = 0; at < merged.length; at++) shots += merged[at].weight;
    this.large[index] = Number(isWorthwhile && shots >= MANY_SHOTS * merged.length);
    this.hasMerged ||= isWorthwhile;
    this.failures[index] = isWorthwhile ? 0 : this.failures[index] + 1;
    this.skips[index] = isWorthwhile ? 0 : arrived * 4 ** this.failures[index];
  }
}
