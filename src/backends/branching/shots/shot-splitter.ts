import { ZERO_PROBABILITY } from "../../../support/complex.js";
import { drawBinomial } from "../../../support/random.js";
import { Splitter } from "../core/splitter.js";
import { extendHistory, shotGroupOf, type ShotBranch, type ShotGroup } from "./shot-branch.js";
import type { ShotTuning } from "./tuning.js";

/** Divides shots among outcomes at random. Shots for whose state there is no memory are postponed, to be replayed. */
export class ShotSplitter extends Splitter<ShotBranch> {
  readonly postponed: ShotGroup[] = [];
  /** The memory of each suspended branch, and their sum. */
  private readonly sizes: number[] = [];
  private suspendedBytes = 0;
  private largestBytes = 0;

  constructor(
    advance: (branch: ShotBranch, index: number) => void,
    private readonly maxBytes: number,
    private readonly tuning: ShotTuning,
  ) {
    super(advance);
  }

  /** Evicts suspended branches to make room for the running one. The two halves of a split state are free until they grow. */
  beforeGrowth(bytes: number): void {
    const { spareBytes, spareShare, negligibleBytes } = this.tuning;
    this.largestBytes = Math.max(this.largestBytes, bytes);
    const room = this.largestBytes * (1 + spareShare) + spareBytes - bytes;
    for (let at = 0; at < this.suspended.length && this.suspendedBytes > room; at++) {
      const branch = this.suspended[at];
      if (branch.history === undefined || branch.weight === 0 || this.sizes[at] < negligibleBytes) continue;
      this.postponed.push(shotGroupOf(branch.history, branch.weight));
      branch.machine.simulator.dispose();
      this.suspendedBytes -= this.sizes[at];
      this.sizes[at] = branch.weight = 0;
    }
  }

  /** A multinomial draw, from the last outcome down. The first possible one takes exactly what is left. */
  protected divide(branch: ShotBranch, probabilities: ArrayLike<number>, shares: number[], first: number): void {
    let left = branch.weight;
    for (let outcome = probabilities.length - 1, rest = 1; outcome > first; rest -= probabilities[outcome--]) {
      const chance = probabilities[outcome];
      const isDrawn = left > 0 && chance >= ZERO_PROBABILITY;
      shares[outcome] = isDrawn
        ? drawBinomial(branch.machine.context.random, left, chance / Math.max(chance, rest))
        : 0;
      left -= shares[outcome];
    }
    shares[first] = left;
  }

  protected fork(branch: ShotBranch, outcome: number, weight: number): ShotBranch | undefined {
    const { machine, frame, work } = branch;
    const { bytes } = machine.simulator;
    const history = extendHistory(branch.history, outcome);
    // The copy may well grow back to the size of the original.
    const hasRoom = bytes < this.tuning.negligibleBytes || this.suspendedBytes + 2 * bytes <= this.maxBytes;
    if (hasRoom || history === undefined) {
      return { machine: machine.clone(), frame: frame.slice(), weight, work, history, script: undefined };
    }
    this.postponed.push(shotGroupOf(history, weight));
    return undefined;
  }

  protected override replayedOutcome(branch: ShotBranch): number | undefined {
    const { script } = branch;
    if (script?.length === 1) branch.script = undefined;
    return script?.pop();
  }

  protected override record(branch: ShotBranch, outcome: number): void {
    branch.history = extendHistory(branch.history, outcome);
  }

  protected override suspend(branch: ShotBranch): void {
    const { bytes } = branch.machine.simulator;
    super.suspend(branch);
    this.sizes.push(bytes);
    this.suspendedBytes += bytes;
  }

  /** An evicted branch has no weight left. */
  protected override resume(): boolean {
    this.suspendedBytes -= this.sizes.pop()!;
    return this.suspended.pop()!.weight > 0;
  }
}
