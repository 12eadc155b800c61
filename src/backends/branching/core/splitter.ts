import { ZERO_PROBABILITY } from "../../../support/complex.js";
import type { Machine } from "../../machine/machine.js";
import type { Branch } from "./branch.js";

/** Something that happens to a state at random, with any number of outcomes. A measurement has two. */
export interface RandomEvent {
  /** By outcome. They sum to 1. */
  readonly probabilities: ArrayLike<number>;
  /** Whether later steps can tell the outcomes apart. If not, the likeliest stands for all. */
  isObservable(machine: Machine): boolean;
  apply(machine: Machine, outcome: number): void;
  /** Applies one outcome to a machine and the only other to its fresh clone, if that saves a copy. Else returns false. */
  applyInPlace?(machine: Machine, outcome: number, clone: Machine): boolean;
}

/** Splits branches at random events. A subclass says how a weight is divided. */
export abstract class Splitter<Kind extends Branch> {
  /** The branches that stand by while other outcomes of their event run, from the earliest. */
  readonly suspended: Kind[] = [];
  private readonly shares: number[] = [];

  /** `advance` runs a branch from a step until it waits or ends. */
  constructor(private readonly advance: (branch: Kind, index: number) => void) {}

  /**
   * Applies the heaviest outcome to the branch. Each other one becomes a new branch, which first runs on from the step
   * `index`; as it has at most half the weight, the recursion stays shallow. Returns whether the branch itself goes on.
   */
  split(branch: Kind, event: RandomEvent, index: number): boolean {
    const { probabilities } = event;
    let first = 0;
    let likeliest = 0;
    let possible = 0;
    for (let outcome = 0; outcome < probabilities.length; outcome++) {
      if (probabilities[outcome] >= ZERO_PROBABILITY && possible++ === 0) first = outcome;
      if (probabilities[outcome] > probabilities[likeliest]) likeliest = outcome;
    }
    if (possible > 1) {
      const only = this.replayedOutcome(branch) ?? (event.isObservable(branch.machine) ? undefined : likeliest);
      if (only === undefined) return this.splitAmong(branch, event, first, index);
      this.record(branch, (likeliest = only));
    }
    event.apply(branch.machine, likeliest);
    return true;
  }

  /** Writes each outcome's share of the branch's weight, from the `first` possible one. One below `ZERO_PROBABILITY` gets none. */
  protected abstract divide(branch: Kind, probabilities: ArrayLike<number>, shares: number[], first: number): void;

  /** A copy of the branch for one outcome, or undefined if that weight is taken care of in another way. */
  protected abstract fork(branch: Kind, outcome: number, weight: number): Kind | undefined;

  /** The outcome that a branch is bound to take at its next uncertain event, if there is one. */
  protected replayedOutcome(_branch: Kind): number | undefined {
    return undefined;
  }

  /** Called with the outcome that a branch takes at each uncertain event. */
  protected record(_branch: Kind, _outcome: number): void {}

  protected suspend(branch: Kind): void {
    this.suspended.push(branch);
  }

  /** Ends the latest suspension. Returns whether that branch is still to be run. */
  protected resume(): boolean {
    this.suspended.pop();
    return true;
  }

  private splitAmong(branch: Kind, event: RandomEvent, first: number, index: number): boolean {
    const { shares } = this;
    const { length } = event.probabilities;
    this.divide(branch, event.probabilities, shares, first);
    let kept = first;
    for (let outcome = first + 1; outcome < length; outcome++) if (shares[outcome] > shares[kept]) kept = outcome;

    const others: { branch: Kind; outcome: number }[] = [];
    for (let outcome = first; outcome < length; outcome++) {
      if (outcome === kept || shares[outcome] === 0) continue;
      branch.weight -= shares[outcome];
      const other = this.fork(branch, outcome, shares[outcome]);
      if (other !== undefined) others.push({ branch: other, outcome });
    }
    this.record(branch, kept);
    if (others.length !== 1 || !event.applyInPlace?.(branch.machine, kept, others[0].branch.machine)) {
      for (let at = 0; at < others.length; at++) event.apply(others[at].branch.machine, others[at].outcome);
      event.apply(branch.machine, kept);
    }
    if (others.length === 0) return true;

    this.suspend(branch);
    for (let at = others.length - 1; at > 0; at--) this.suspend(others[at].branch);
    for (let at = 0; at < others.length; at++) if (at === 0 || this.resume()) this.advance(others[at].branch, index);
    return this.resume();
  }
}
