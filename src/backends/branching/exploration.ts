import type { OpOf } from "../../ir/program.js";
import { isQuantumType, type Datum } from "../../ir/values.js";
import { locateError } from "../../support/errors.js";
import { OP_WORK } from "../machine/clock.js";
import type { Machine } from "../machine/machine.js";
import { fractionAt } from "../machine/progress.js";
import type { Handle, Handles } from "../machine/qubit-table.js";
import { FinalMeasurement } from "./final-measurement.js";
import { Meetings, type MeetingLimits } from "./merge-points.js";
import { mergeBranches } from "./merge.js";
import { Splitter, type Runner } from "./splitter.js";
import {
  readCells,
  writeCells,
  type Branch,
  type Code,
  type MergeStep,
  type Party,
  type Plan,
  type PlanStep,
  type RandomStep,
} from "./steps.js";

/** One way in which an op or a region can end. */
export interface Outcome {
  readonly results: readonly Datum[];
  readonly weight: number;
  readonly machine: Machine;
}

export interface ExplorationOptions extends MeetingLimits {
  /** The probability that may be lost, in all, by cutting loops short. */
  readonly tolerance: number;
  /** The memory for branches that a split has set aside. */
  readonly maxSplitBytes: number;
  /** Splits a branch over the outcomes of a `rus` or `sample` op, or gives undefined if its shots must go one by one. */
  readonly outcomesOf: (
    op: OpOf<"rus"> | OpOf<"sample">,
    branch: Branch,
    given: Datum[],
    within: Exploration,
  ) => Outcome[] | undefined;
  /** Receives each finished branch. Its machine is absent if the state was sampled and not collapsed. */
  readonly finish: (results: Datum[], weight: number, machine: Machine | undefined) => void;
  /** Takes shots that are unlikely to share any more work, to run them elsewhere. */
  readonly depot?: Depot;
}

export interface Depot {
  readonly isOpen: boolean;
  /** The shots that it has taken, and that have not yet run. */
  readonly pending: number;
  noteEnd(branch: Branch): void;
  /** Gives whether it has taken a branch. */
  takes(branch: Branch): boolean;
}

/** In place of the next step, for a branch that has been handed on. */
const GONE = -1;

/**
 * Runs a plan on a set of weighted branches. The earliest waiting branches always go first, so all those
 * that will reach a meeting are there before any leaves it, and a loop's branches make each pass together.
 */
export class Exploration implements Runner {
  /** The probability that loops still held when they were cut off. */
  missing = 0;
  readonly splitter: Splitter;
  private readonly enteredLoops = new Map<number, number>();
  private readonly meetings: Meetings;
  /** How many ops are dealing out their outcomes. */
  private spreading = 0;
  private losses = 0;
  private mark: Handle = 0;
  /** For progress: the weight that has ended, the branches released from a meeting, and the one that is running. */
  private finished = 0;
  private released: { branches: readonly Branch[]; next: number; index: number } = { branches: [], next: 0, index: 0 };
  private current: Branch | undefined;
  private currentIndex = 0;

  constructor(
    private readonly plan: Plan,
    readonly options: ExplorationOptions,
  ) {
    this.meetings = new Meetings(options, plan.steps.length);
    this.splitter = new Splitter(this, options.sampling, options.maxSplitBytes);
  }

  /** `start` gives the machine that a party starts from, each time anew. An exact run has one party, of weight 1. */
  run(start: () => Machine, inputs: readonly Datum[], parties: readonly Party[] = [{ weight: 1, script: [] }]): void {
    const frame = this.plan.frame.slice();
    writeCells(frame, this.plan.inputs, inputs);
    const { postponed } = this.splitter;
    for (const party of parties) postponed.push(party);
    for (let party = postponed.pop(); party !== undefined; party = postponed.pop()) {
      const machine = start();
      this.mark = machine.mark();
      this.drain({
        machine,
        frame: frame.slice(),
        weight: party.weight,
        work: 0,
        history: this.options.sampling ? null : undefined,
        script: party.script.length > 0 ? party.script.slice() : undefined,
      });
    }
  }

  /** The sum over all branches of their weights times how far they have come. */
  get progress(): number {
    const { steps } = this.plan;
    const share = ({ weight, frame }: Branch, index: number, within: number = 0): number =>
      weight * fractionAt(steps[index].range, frame, within);
    const { current, released } = this;
    let sum = this.finished + this.missing + (current ? share(current, this.currentIndex, current.machine.reached) : 0);
    for (const branch of released.branches.slice(released.next)) sum += share(branch, released.index);
    this.meetings.forEach((branch, index) => (sum += share(branch, index)));
    return sum - (this.options.depot?.pending ?? 0);
  }

  /** Runs a branch, and all that come of it. */
  private drain(first: Branch): void {
    this.advance(first, 0);
    for (let index = this.meetings.earliest(); index < Infinity; index = this.meetings.earliest()) {
      const branches = this.meetings.release(index);
      const step = this.plan.steps[index] as MergeStep;
      if (this.cutsOff(step, index, branches)) continue;
      const merged = mergeBranches(branches, step.live, this.plan.types);
      this.meetings.learn(index, branches.length, merged);
      const released = (this.released = { branches: merged, next: 0, index });
      while (released.next < merged.length) this.advance(merged[released.next++], index + 1);
    }
  }

  /** The share of a branch's weight that the next loss may take. The shares sum to less than the tolerance. */
  get nextLoss(): number {
    return this.options.tolerance / ((this.losses + 1) * (this.losses + 2));
  }

  lose(probability: number): void {
    if (probability === 0) return;
    this.missing += probability;
    this.losses++;
  }

  private cutsOff({ role, entry }: MergeStep, index: number, branches: readonly Branch[]): boolean {
    if (this.options.sampling || role === undefined) return false;
    const weight = branches.reduce((sum, branch) => sum + branch.weight, 0);
    if (role === "loop-entry") this.enteredLoops.set(index, weight);
    if (entry === undefined || weight > this.nextLoss * this.enteredLoops.get(entry)!) return false;
    this.lose(weight);
    for (const { machine } of branches) machine.simulator.dispose();
    return true;
  }

  /** Takes a branch on until it waits or ends. */
  advance(branch: Branch, start: number): void {
    const { steps } = this.plan;
    let index = start;
    try {
      while (index < steps.length) {
        this.current = branch;
        this.currentIndex = index;
        index = this.take(steps[index], branch, index);
        if (index === GONE) return;
      }
    } catch (error) {
      throw locateError(error, steps[index].location);
    }
    this.end(branch);
    this.options.finish(readCells(branch.frame, this.plan.outputs), branch.weight, branch.machine);
  }

  /** Gives the index of the branch's next step. */
  private take(step: PlanStep, branch: Branch, index: number): number {
    const { frame } = branch;
    const { inputs, outputs } = step;
    const alone = branch.weight === 1 && this.options.sampling && branch.script === undefined;
    switch (step.kind) {
      case "meet": {
        const next = this.meet(step, branch, index, alone);
        if (alone && next !== GONE) branch.history = undefined;
        return next;
      }
      case "run":
        break;
      case "shortcut":
        if (!(alone && this.drawsFreely(branch))) return index + 1;
        this.runCode(step.whole, branch);
        return step.target;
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
        if (alone && this.drawsFreely(branch)) return index + 1;
        return this.splitter.split(branch, readCells(frame, inputs) as Handles[], index, step.forgets)
          ? index + 1
          : GONE;
      case "discard":
        return this.discard(branch, readCells(frame, inputs), index);
      case "measure":
        if (!alone) return this.finishByTally(step, branch, index);
        break;
      default:
        if (!alone) return this.spread(step, branch, index);
        branch.history = undefined;
    }
    this.runCode(step, branch);
    return index + 1;
  }

  /**
   * Whether a single shot may draw its outcomes in compiled code, which ends its history, as nothing records them. One
   * that a depot might take keeps recording until its next meeting.
   */
  private drawsFreely(branch: Branch): boolean {
    if (branch.history !== undefined && this.options.depot?.isOpen) return false;
    branch.history = undefined;
    return true;
  }

  private end(branch: Branch): void {
    this.finished += branch.weight;
    this.options.depot?.noteEnd(branch);
  }

  private runCode(code: Code, branch: Branch): void {
    const { machine, frame } = branch;
    const { clock } = machine.context;
    const before = clock.spent;
    clock.spend(OP_WORK * code.size);
    machine.reached = 0;
    const results = (code.compiled ??= this.plan.executor(code.region!))(machine, readCells(frame, code.inputs));
    if (results.length > 0) writeCells(frame, code.outputs, results);
    branch.work += clock.spent - before;
  }

  private meet({ role }: MergeStep, branch: Branch, index: number, alone: boolean): number {
    const { meetings, released } = this;
    const { sampling, depot } = this.options;
    if (branch.script !== undefined) return index + 1;
    if (role === undefined && !alone && isCertain(this.plan.steps[index + 1], branch)) return index + 1;
    const hasCompany =
      meetings.population > 0 ||
      this.splitter.held.length > 0 ||
      released.next < released.branches.length ||
      this.spreading > 0;
    if (!hasCompany && (sampling || role === undefined)) return index + 1;
    const offers = depot !== undefined && depot.isOpen;
    const tries = alone ? meetings.drawsSingles(index) : !offers || meetings.havePaid;
    if (tries && meetings.waits(branch, index)) return GONE;
    if (!offers || !depot.takes(branch)) return index + 1;
    this.finished += branch.weight;
    return GONE;
  }

  private finishByTally(step: RandomStep<"measure">, branch: Branch, index: number): number {
    const { machine, frame, weight } = branch;
    const rest = this.plan.steps.slice(index + 1).filter((later) => later.kind === "run" || later.kind === "move");
    const operands = readCells(frame, step.given) as Handles[];
    const shots = this.options.sampling ? weight : undefined;
    const measurement = new FinalMeasurement(machine, operands, step.op.attributes.types, shots);
    const scale = shots === undefined ? weight : 1;
    for (const share of measurement.shares) this.finishOutcome(measurement, step, rest, branch, share * scale);
    this.end(branch);
    machine.simulator.dispose();
    return GONE;
  }

  private finishOutcome(
    measurement: FinalMeasurement,
    { outputs }: PlanStep,
    rest: readonly PlanStep[],
    branch: Branch,
    weight: number,
  ): void {
    branch.machine.tick();
    // A later step may reuse a cell that an earlier one reads, and the next outcome needs it again.
    const own = rest.length > 1 ? { ...branch, frame: branch.frame.slice() } : branch;
    for (let at = 0; at < outputs.length; at++) own.frame[outputs[at]] = measurement.result(at);
    for (let at = 0; at < rest.length; at++) this.take(rest[at], own, 0);
    this.options.finish(readCells(own.frame, this.plan.outputs), weight, undefined);
  }

  private spread(step: RandomStep<"rus"> | RandomStep<"sample">, branch: Branch, index: number): number {
    const outcomes = this.options.outcomesOf(step.op, branch, readCells(branch.frame, step.given), this);
    const follow = (machine: Machine, results: readonly Datum[] | undefined, weight: number): void => {
      const frame = branch.frame.slice();
      if (results !== undefined) writeCells(frame, step.outputs, results);
      this.advance(
        { machine, frame, weight, work: branch.work, history: undefined, script: undefined },
        results ? index + 1 : index,
      );
    };
    this.spreading++;
    for (let shot = 0; outcomes === undefined && shot < branch.weight; shot++)
      follow(branch.machine.clone(), undefined, 1);
    branch.machine.simulator.dispose();
    for (const { machine, results, weight } of outcomes ?? []) follow(machine, results, weight);
    this.spreading--;
    return GONE;
  }

  private discard(branch: Branch, yields: readonly Datum[], index: number): number {
    const { machine } = branch;
    if (!yields[0]) {
      machine.simulator.dispose();
      return GONE;
    }
    const kept = yields.filter((_, at) => isQuantumType(this.plan.types[this.plan.outputs[at]])) as Handles[];
    this.splitter.split(branch, machine.localsSince(this.mark, kept), index, true);
    machine.discard(this.mark, kept);
    return index + 1;
  }
}

/** Whether a step splits on classical bits alone. It then parts no branch, so none need merge before it. */
function isCertain(step: PlanStep | undefined, { machine, frame }: Branch): boolean {
  if (step?.kind !== "split") return false;
  for (let at = 0; at < step.inputs.length; at++) if (!machine.areBits(frame[step.inputs[at]] as Handles)) return false;
  return true;
}
