import { isQuantumType, type Datum } from "../../../ir/values.js";
import { locateError } from "../../../support/errors.js";
import type { Handle, Handles } from "../../machine/qubit-table.js";
import { OP_WORK } from "../../machine/work-counter.js";
import { readCells, writeCells } from "../plan/steps.js";
import type { Code, MergeStep, Plan, PlanStep, RandomStep } from "../plan/steps.js";
import type { Branch, ResultVisitor, WeightedResults } from "./branch.js";
import { FinalMeasurement } from "./final-measurement.js";
import { splitOnQubits } from "./measurement.js";
import { MergePoints } from "./merge-points.js";
import type { Splitter } from "./splitter.js";

/** In place of the next step, for a branch that waits, has ended or has been replaced by others. */
export const STOP = -1;

/**
 * Runs a plan on a set of weighted branches. The earliest waiting branches always go first, so all those that will reach
 * a merge point are there before any leaves it. A subclass says what the weights are: probabilities, or shots.
 */
export abstract class Exploration<Kind extends Branch> {
  protected abstract readonly splitter: Splitter<Kind>;
  protected readonly mergePoints: MergePoints<Kind>;
  /** How many ops are in the middle of starting a branch for each of their results. */
  protected expanding = 0;
  private ended = 0;
  /** Every qubit that the plan allocates has a handle of at least this. */
  private mark: Handle = 0;
  /** The branches that have been released from a merge point, of which those from `next` on have not yet run. */
  private released: { branches: readonly Kind[]; next: number; index: number } = { branches: [], next: 0, index: 0 };
  private current: Kind | undefined;
  private currentIndex = 0;

  constructor(
    readonly plan: Plan,
    private readonly finish: ResultVisitor,
  ) {
    this.mergePoints = new MergePoints(plan.steps.length);
  }

  /** The weight that has no more steps to take. */
  get finishedWeight(): number {
    return this.ended;
  }

  /** Visits the running branch and those that wait to merge or to go on, each with its step. */
  forEachBranch(visit: (branch: Kind, index: number, isRunning?: boolean) => void): void {
    const { current, released } = this;
    if (current !== undefined) visit(current, this.currentIndex, true);
    for (const branch of released.branches.slice(released.next)) visit(branch, released.index);
    this.mergePoints.forEach(visit);
  }

  /** Decides whether a branch waits at a merge point. Returns the index of its next step, or `STOP`. */
  protected abstract arrive(step: MergeStep, branch: Kind, index: number): number;

  /** The branches that go on from a merge point, given those that waited there. */
  protected abstract merge(step: MergeStep, branches: readonly Kind[], index: number): readonly Kind[];

  /** Runs a branch for each result of an op that is resolved as a whole, in place of this one. */
  protected abstract expand(step: RandomStep<"rus"> | RandomStep<"sample">, branch: Kind, index: number): void;

  /** A branch that comes of `parent` by other means than a split. */
  protected abstract successor(parent: Kind, branch: Branch): Kind;

  /** The number of draws from a branch's last measurement, or undefined for the probabilities of its outcomes. */
  protected abstract drawsOf(branch: Kind): number | undefined;

  /** Whether any other branch is on its way, with which the running one might merge. */
  protected get hasOtherBranches(): boolean {
    const { mergePoints, splitter, released, expanding } = this;
    return mergePoints.count + splitter.suspended.length + expanding > 0 || released.next < released.branches.length;
  }

  /** Whether the step after a merge point measures only classical bits. No branch splits there, so none need merge first. */
  protected precedesCertainSplit({ role }: MergeStep, { machine, frame }: Kind, index: number): boolean {
    const step: PlanStep | undefined = this.plan.steps[index + 1];
    if (role !== undefined || step?.kind !== "split") return false;
    for (let at = 0; at < step.inputs.length; at++)
      if (!machine.areBits(frame[step.inputs[at]] as Handles)) return false;
    return true;
  }

  protected initialFrame(inputs: readonly Datum[]): Datum[] {
    const frame = this.plan.frame.slice();
    writeCells(frame, this.plan.inputs, inputs);
    return frame;
  }

  /** Runs a branch from the first step, and then all that come of it. */
  protected runFrom(first: Kind): void {
    this.mark = first.machine.mark();
    this.advance(first, 0);
    for (let index = this.mergePoints.earliest(); index < Infinity; index = this.mergePoints.earliest()) {
      const branches = this.merge(this.plan.steps[index] as MergeStep, this.mergePoints.release(index), index);
      const released = (this.released = { branches, next: 0, index });
      while (released.next < branches.length) this.advance(branches[released.next++], index + 1);
    }
  }

  /** Runs a branch until it waits or ends. */
  protected advance(branch: Kind, start: number): void {
    const { steps } = this.plan;
    let index = start;
    try {
      while (index < steps.length) {
        this.current = branch;
        this.currentIndex = index;
        index = this.take(steps[index], branch, index);
        if (index === STOP) return;
      }
    } catch (error) {
      throw locateError(error, steps[index].location);
    }
    this.end(branch);
    this.finish(readCells(branch.frame, this.plan.outputs), branch.weight, branch.machine);
  }

  /** Returns the index of the branch's next step, or `STOP`. */
  protected take(step: PlanStep, branch: Kind, index: number): number {
    const { frame } = branch;
    const { inputs, outputs } = step;
    switch (step.kind) {
      case "merge":
        return this.arrive(step, branch, index);
      case "run":
        this.runCode(step, branch);
        return index + 1;
      case "shortcut":
        return index + 1;
      case "move":
        if (inputs.length === 1) frame[outputs[0]] = frame[inputs[0]];
        else writeCells(frame, outputs, readCells(frame, inputs));
        return index + 1;
      case "jump":
        branch.machine.tick();
        return step.target;
      case "unless":
        return frame[inputs[0]] ? index + 1 : step.target;
      case "count": {
        const done = frame[inputs[3]] as number;
        if (!(done < (frame[inputs[2]] as number))) return step.target;
        frame[outputs[0]] = (frame[inputs[0]] as number) + done * (frame[inputs[1]] as number);
        frame[outputs[1]] = done + 1;
        return index + 1;
      }
      case "split":
        return splitOnQubits(this.splitter, branch, readCells(frame, inputs) as Handles[], index, step.isReset)
          ? index + 1
          : STOP;
      case "discard":
        return this.discard(branch, readCells(frame, inputs), index);
      case "measure":
        return this.measureLast(step, branch, index);
      case "rus":
      case "sample":
        this.expand(step, branch, index);
        return STOP;
    }
  }

  protected runCode(code: Code, { machine, frame }: Kind): void {
    machine.context.countWork(OP_WORK * code.size);
    machine.reached = 0;
    const results = (code.compiled ??= this.plan.executor(code.region!))(machine, readCells(frame, code.inputs));
    if (results.length > 0) writeCells(frame, code.outputs, results);
  }

  protected end(branch: Kind): void {
    this.ended += branch.weight;
  }

  /** Replaces a branch by one for each way in which the op at `index` can end. */
  protected branchInto(outcomes: readonly WeightedResults[], branch: Kind, index: number): void {
    branch.machine.simulator.dispose();
    this.expanding++;
    for (const { machine, results, weight } of outcomes) {
      const frame = branch.frame.slice();
      writeCells(frame, this.plan.steps[index].outputs, results);
      this.advance(this.successor(branch, { machine, frame, weight }), index + 1);
    }
    this.expanding--;
  }

  /** Nothing looks at the state after a last measurement, so its outcomes are read without a branch for each. */
  private measureLast(step: RandomStep<"measure">, branch: Kind, index: number): number {
    const { machine, frame, weight } = branch;
    const operands = readCells(frame, step.given) as Handles[];
    if (machine.simulator.jointOutcomes === undefined) {
      if (!splitOnQubits(this.splitter, branch, operands, index, false)) return STOP;
      this.runCode(step, branch);
      return index + 1;
    }
    const rest = this.plan.steps.slice(index + 1).filter((later) => later.kind === "run" || later.kind === "move");
    const draws = this.drawsOf(branch);
    const measurement = new FinalMeasurement(machine, operands, step.op.attributes.types, draws);
    const scale = draws === undefined ? weight : 1;
    for (const share of measurement.shares) this.finishOutcome(measurement, step, rest, branch, share * scale);
    this.end(branch);
    machine.simulator.dispose();
    return STOP;
  }

  private finishOutcome(
    measurement: FinalMeasurement,
    { outputs }: PlanStep,
    rest: readonly PlanStep[],
    branch: Kind,
    weight: number,
  ): void {
    branch.machine.tick();
    // A later step may reuse a cell that an earlier one reads, and the next outcome needs it again.
    const own = rest.length > 1 ? { ...branch, frame: branch.frame.slice() } : branch;
    for (let at = 0; at < outputs.length; at++) own.frame[outputs[at]] = measurement.result(at);
    for (let at = 0; at < rest.length; at++) this.take(rest[at], own, 0);
    this.finish(readCells(own.frame, this.plan.outputs), weight, undefined);
  }

  private discard(branch: Kind, yields: readonly Datum[], index: number): number {
    const { machine } = branch;
    if (!yields[0]) {
      machine.simulator.dispose();
      return STOP;
    }
    const kept = yields.filter((_, at) => isQuantumType(this.plan.types[this.plan.outputs[at]])) as Handles[];
    splitOnQubits(this.splitter, branch, machine.localsSince(this.mark, kept), index, true);
    machine.discard(this.mark, kept);
    return index + 1;
  }
}
