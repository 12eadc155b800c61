import type { OpOf } from "../../ir/program.js";
import type { Datum } from "../../ir/values.js";
import { ZERO_PROBABILITY } from "../../support/complex.js";
import type { Machine } from "../machine/machine.js";
import { tooManyBranches } from "../simulator/core/errors.js";
import type { Branch, ResultVisitor, WeightedResults } from "./core/branch.js";
import { Exploration, STOP } from "./core/exploration.js";
import { mergeBranches } from "./core/merge.js";
import { Splitter } from "./core/splitter.js";
import { readCells, type MergeStep, type Plan, type RandomStep } from "./plan/steps.js";

export interface ExactLimits {
  /** The probability that may be lost, in all, by cutting loops short. */
  readonly tolerance: number;
  /** The most branches that may wait at once. */
  readonly maxBranches: number;
}

export interface ExactSettings extends ExactLimits {
  /** The most memory that the waiting branches may take. */
  readonly maxBytes: number;
  /** The results of an op, with their shares of the branch's probability. `given` are its operands and captures. */
  outcomesOf(
    op: OpOf<"rus"> | OpOf<"sample">,
    branch: Branch,
    given: Datum[],
    within: ExactExploration,
  ): WeightedResults[];
}

export class ExactSplitter extends Splitter<Branch> {
  protected divide({ weight }: Branch, probabilities: ArrayLike<number>, shares: number[]): void {
    for (let outcome = 0; outcome < probabilities.length; outcome++) {
      shares[outcome] = probabilities[outcome] < ZERO_PROBABILITY ? 0 : weight * probabilities[outcome];
    }
  }

  protected fork({ machine, frame }: Branch, _: number, weight: number): Branch {
    return { machine: machine.clone(), frame: frame.slice(), weight };
  }
}

/** Follows every branch, with its probability as its weight. A loop without a bound is cut off once little is left of it. */
export class ExactExploration extends Exploration<Branch> {
  /** The probability that has been cut off. */
  missing = 0;
  protected readonly splitter: ExactSplitter = new ExactSplitter((branch, index) => this.advance(branch, index));
  /** By the merge point before a loop: the probability that last entered it. */
  private readonly enteredLoops = new Map<number, number>();
  private losses = 0;

  constructor(
    plan: Plan,
    finish: ResultVisitor,
    readonly settings: ExactSettings,
  ) {
    super(plan, finish);
  }

  override get finishedWeight(): number {
    return super.finishedWeight + this.missing;
  }

  /** The share of a branch's weight that the next loss may take. The shares sum to less than the tolerance. */
  get nextLoss(): number {
    return this.settings.tolerance / ((this.losses + 1) * (this.losses + 2));
  }

  lose(probability: number): void {
    if (probability === 0) return;
    this.missing += probability;
    this.losses++;
  }

  run(machine: Machine, inputs: readonly Datum[]): void {
    this.runFrom({ machine, frame: this.initialFrame(inputs), weight: 1 });
  }

  /** Even a lone branch waits at the merge points of a loop, as that is where the loop is cut off. */
  protected arrive(step: MergeStep, branch: Branch, index: number): number {
    if ((step.role === undefined && !this.hasOtherBranches) || this.precedesCertainSplit(step, branch, index))
      return index + 1;
    const { mergePoints, settings } = this;
    const { bytes } = branch.machine.simulator;
    if (mergePoints.count >= settings.maxBranches)
      throw tooManyBranches(`more than ${settings.maxBranches} branches at once`);
    if (mergePoints.count > 0 && mergePoints.bytes + bytes > settings.maxBytes) {
      throw tooManyBranches(`${mergePoints.count + 1} states, which do not fit in memory`);
    }
    mergePoints.add(branch, index, bytes);
    return STOP;
  }

  protected merge(step: MergeStep, branches: readonly Branch[], index: number): readonly Branch[] {
    return this.cutsOff(step, branches, index) ? [] : mergeBranches(branches, step.live, this.plan.types);
  }

  protected expand({ op, given }: RandomStep<"rus"> | RandomStep<"sample">, branch: Branch, index: number): void {
    this.branchInto(this.settings.outcomesOf(op, branch, readCells(branch.frame, given), this), branch, index);
  }

  protected successor(_: Branch, branch: Branch): Branch {
    return branch;
  }

  protected drawsOf(): undefined {}

  private cutsOff({ role, entry }: MergeStep, branches: readonly Branch[], index: number): boolean {
    if (role === undefined) return false;
    const weight = branches.reduce((sum, branch) => sum + branch.weight, 0);
    if (role === "loop-entry") this.enteredLoops.set(index, weight);
    if (entry === undefined || weight > this.nextLoss * this.enteredLoops.get(entry)!) return false;
    this.lose(weight);
    for (const { machine } of branches) machine.simulator.dispose();
    return true;
  }
}
