import type { OpOf } from "../../../ir/program.js";
import type { Datum } from "../../../ir/values.js";
import type { Machine } from "../../machine/machine.js";
import type { Branch, ResultVisitor, WeightedResults } from "../core/branch.js";
import { Exploration, STOP } from "../core/exploration.js";
import { mergeBranches } from "../core/merge.js";
import { readCells, type Code, type MergeStep, type Plan, type PlanStep, type RandomStep } from "../plan/steps.js";
import { MergeStatistics } from "./merge-statistics.js";
import type { ShotBranch, ShotGroup } from "./shot-branch.js";
import { ShotSplitter } from "./shot-splitter.js";
import type { ShotTuning } from "./tuning.js";

/** Takes over shots that are unlikely to share any more work, in order to run them elsewhere. */
export interface ShotScheduler {
  /** Whether it would take any branch now. */
  readonly isOpen: boolean;
  /** The shots that it has taken and that have run. */
  readonly finishedShots: number;
  /** Called for each branch that ends without having been taken. */
  noteEnd(branch: ShotBranch): void;
  /** Offers it a branch, and returns whether it has taken it. */
  takes(branch: ShotBranch): boolean;
}

export interface ShotSettings {
  readonly tuning: ShotTuning;
  readonly maxBytes: number;
  readonly scheduler: ShotScheduler | undefined;
  /** The successes of a `rus` op with their shares of the branch's shots, or undefined if those must run one by one. */
  drawSuccesses(op: OpOf<"rus">, branch: Branch, captured: Datum[]): WeightedResults[] | undefined;
}

/** Runs shots together for as long as they have the same outcomes. A branch of one shot runs compiled code by itself. */
export class ShotExploration extends Exploration<ShotBranch> {
  readonly splitter: ShotSplitter;
  private readonly statistics: MergeStatistics;

  constructor(
    plan: Plan,
    finish: ResultVisitor,
    private readonly settings: ShotSettings,
  ) {
    super(plan, finish);
    const { maxBytes, tuning } = settings;
    this.splitter = new ShotSplitter((branch, index) => this.advance(branch, index), maxBytes, tuning);
    this.statistics = new MergeStatistics(plan.steps.length);
  }

  override get finishedWeight(): number {
    return super.finishedWeight + (this.settings.scheduler?.finishedShots ?? 0);
  }

  /** `start` returns a new machine in the initial state, for each group that runs or is replayed. */
  run(start: () => Machine, inputs: readonly Datum[], groups: readonly ShotGroup[]): void {
    const frame = this.initialFrame(inputs);
    const { postponed } = this.splitter;
    for (const group of groups) postponed.push(group);
    for (let group = postponed.pop(); group !== undefined; group = postponed.pop()) {
      const script = group.script.length > 0 ? group.script.slice() : undefined;
      this.runFrom({ machine: start(), frame: frame.slice(), weight: group.shots, work: 0, history: null, script });
    }
  }

  protected override take(step: PlanStep, branch: ShotBranch, index: number): number {
    if (branch.weight !== 1 || branch.script !== undefined) return super.take(step, branch, index);
    const { kind } = step;
    if (kind === "split" && this.stopsRecording(branch)) return index + 1;
    if (kind === "shortcut" && this.stopsRecording(branch)) {
      this.runCode(step.whole, branch);
      return step.target;
    }
    if (kind !== "measure" && kind !== "rus" && kind !== "sample") return super.take(step, branch, index);
    branch.history = undefined;
    this.runCode(step, branch);
    return index + 1;
  }

  protected arrive(step: MergeStep, branch: ShotBranch, index: number): number {
    const isSingle = branch.weight === 1;
    if (branch.script !== undefined || (!isSingle && this.precedesCertainSplit(step, branch, index))) return index + 1;
    if (this.hasOtherBranches) {
      const scheduler = this.settings.scheduler?.isOpen ? this.settings.scheduler : undefined;
      const mayWait = isSingle ? this.statistics.isWorthWaitingAlone(index) : !scheduler || this.statistics.hasMerged;
      if ((mayWait && this.waits(branch, index)) || scheduler?.takes(branch)) return STOP;
    }
    if (isSingle) branch.history = undefined;
    return index + 1;
  }

  protected merge({ live }: MergeStep, branches: readonly ShotBranch[], index: number): readonly ShotBranch[] {
    const merged = mergeBranches(branches, live, this.plan.types, inheritHistory);
    this.statistics.record(index, branches.length, merged);
    return merged;
  }

  protected expand({ op, given }: RandomStep<"rus"> | RandomStep<"sample">, branch: ShotBranch, index: number): void {
    const { machine, frame, weight } = branch;
    const successes = op.name === "rus" ? this.settings.drawSuccesses(op, branch, readCells(frame, given)) : undefined;
    if (successes !== undefined) return this.branchInto(successes, branch, index);
    this.expanding++;
    for (let shot = 0; shot < weight; shot++) {
      this.advance(this.successor(branch, { machine: machine.clone(), frame: frame.slice(), weight: 1 }), index);
    }
    this.expanding--;
    machine.simulator.dispose();
  }

  protected successor({ work }: ShotBranch, { machine, frame, weight }: Branch): ShotBranch {
    return { machine, frame, weight, work, history: undefined, script: undefined };
  }

  protected drawsOf({ weight }: ShotBranch): number {
    return weight;
  }

  protected override runCode(code: Code, branch: ShotBranch): void {
    const { context } = branch.machine;
    const before = context.counter.total;
    // Shots that are being replayed have printed this already.
    if (branch.script === undefined) super.runCode(code, branch);
    else context.quietly(() => super.runCode(code, branch));
    branch.work += context.counter.total - before;
  }

  protected override end(branch: ShotBranch): void {
    super.end(branch);
    this.settings.scheduler?.noteEnd(branch);
  }

  /** Shots that find no room go on without waiting. That is depth first, which holds few states at a time. */
  private waits(branch: ShotBranch, index: number): boolean {
    if (this.statistics.skip(index)) return false;
    const { mergePoints } = this;
    const { maxBytes, tuning } = this.settings;
    const { bytes } = branch.machine.simulator;
    if (mergePoints.count >= tuning.waitingBranches) return false;
    if (mergePoints.bytes + bytes > Math.min(tuning.waitingBytes, maxBytes)) return false;
    mergePoints.add(branch, index, bytes);
    return true;
  }

  /**
   * Whether a single shot may draw its outcomes in compiled code, which ends its history, as nothing records them there.
   * One that the scheduler might take keeps recording until its next merge point.
   */
  private stopsRecording(branch: ShotBranch): boolean {
    if (branch.history !== undefined && this.settings.scheduler?.isOpen) return false;
    branch.history = undefined;
    return true;
  }
}

/** Merged branches have one state, so the history of either leads to it. */
function inheritHistory(survivor: ShotBranch, { history }: ShotBranch): void {
  if (survivor.history === undefined) survivor.history = history;
}
