import type { OpOf } from "../../ir/program.js";
import { isQuantumType, type Datum } from "../../ir/values.js";
import { ZERO_PROBABILITY } from "../../support/complex.js";
import { locateError } from "../../support/errors.js";
import { drawBinomial } from "../../support/random.js";
import { GROUPED } from "../simulator/simulator.js";
import { FinalMeasurement } from "./final-measurement.js";
import type { Machine } from "./machine.js";
import { slotPart, toList, type Handle, type Handles } from "./qubit-table.js";
import { Meetings, type MeetingLimits } from "./meetings.js";
import { mergeBranches } from "./merge.js";
import { fractionAt } from "./progress.js";
import {
  extendHistory,
  readCells,
  writeCells,
  type Branch,
  type History,
  type MeetStep,
  type Plan,
  type RandomStep,
  type RunStep,
  type Step,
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
}

/** A state this small is not counted against the memory for splits. */
const NEGLIGIBLE_BYTES = 2 ** 16;

const odds = new Float64Array(2);

/**
 * Runs a plan on a set of weighted branches. The earliest waiting branches always go first, so all those
 * that will reach a meeting are there before any leaves it, and a loop's branches make each pass together.
 */
export class Exploration {
  /** The probability that loops still held when they were cut off. */
  missing = 0;
  /** Shots that found no room for a copy of their state, and will run again from the start. */
  private readonly postponed: { history: History; weight: number }[] = [];
  private readonly enteredLoops = new Map<number, number>();
  private readonly meetings: Meetings;
  private splitBytes = 0;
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
    this.meetings = new Meetings(options);
  }

  run(machine: Machine, inputs: readonly Datum[], weight: number): void {
    const frame = this.plan.frame.slice();
    writeCells(frame, this.plan.inputs, inputs);
    this.mark = machine.mark();
    const origin = this.options.sampling ? machine.clone() : undefined;
    this.drain({ machine, frame: frame.slice(), weight, history: origin && null });
    for (let next = this.postponed.pop(); next !== undefined; next = this.postponed.pop()) {
      const script: number[] = [];
      for (let history = next.history; history !== null; history = history.earlier) script.push(history.bit);
      this.drain({ machine: origin!.clone(), frame: frame.slice(), weight: next.weight, history: null, script });
    }
    origin?.simulator.dispose();
  }

  /** The sum over all branches of their weights times how far they have come. */
  get progress(): number {
    const { steps } = this.plan;
    const share = ({ weight, frame }: Branch, index: number, within: number = 0): number =>
      weight * fractionAt(steps[index].stretch, frame, within);
    const { current, released } = this;
    let sum = this.finished + this.missing + (current ? share(current, this.currentIndex, current.machine.reached) : 0);
    for (const branch of released.branches.slice(released.next)) sum += share(branch, released.index);
    this.meetings.forEach((branch, index) => (sum += share(branch, index)));
    return sum;
  }

  /** Runs a branch, and all that come of it. */
  private drain(first: Branch): void {
    this.advance(first, 0);
    for (let index = this.meetings.earliest(); index < Infinity; index = this.meetings.earliest()) {
      const branches = this.meetings.release(index);
      const step = this.plan.steps[index] as MeetStep;
      if (this.cutsOff(step, index, branches)) continue;
      const merged = mergeBranches(branches, step.live, this.plan.types);
      this.meetings.learn(index, branches.length, merged.length);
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

  private cutsOff({ role, entry }: MeetStep, index: number, branches: readonly Branch[]): boolean {
    if (this.options.sampling || role === undefined) return false;
    const weight = branches.reduce((sum, branch) => sum + branch.weight, 0);
    if (role === "loop-entry") this.enteredLoops.set(index, weight);
    if (entry === undefined || weight > this.nextLoss * this.enteredLoops.get(entry)!) return false;
    this.lose(weight);
    for (const { machine } of branches) machine.simulator.dispose();
    return true;
  }

  /** Takes a branch on until it waits or ends. */
  private advance(branch: Branch, start: number): void {
    const { steps } = this.plan;
    let index: number | undefined = start;
    try {
      while (index < steps.length) {
        this.current = branch;
        this.currentIndex = index;
        index = this.take(steps[index], branch, index);
        if (index === undefined) return;
      }
    } catch (error) {
      throw locateError(error, steps[index!].location);
    }
    this.finished += branch.weight;
    this.options.finish(readCells(branch.frame, this.plan.outputs), branch.weight, branch.machine);
  }

  /** Gives the index of the branch's next step, or undefined if it has been handed on. */
  private take(step: Step, branch: Branch, index: number): number | undefined {
    const repeats = branch.script !== undefined && branch.script.length > 0;
    const alone = this.options.sampling && branch.weight === 1 && !repeats;
    switch (step.kind) {
      case "meet":
        if (alone || repeats || (step.role === undefined && isCertain(this.plan.steps[index + 1], branch)))
          return index + 1;
        return this.meetings.waits(branch, index) ? undefined : index + 1;
      case "jump":
        branch.machine.tick();
        return step.target;
      case "unless":
        return branch.frame[step.inputs[0]] ? index + 1 : step.target;
      case "shortcut":
        if (!alone) return index + 1;
        runCode(step.whole, branch);
        return step.after;
      case "discard":
        return this.discard(branch, readCells(branch.frame, step.inputs), index);
      case "measure":
        if (step.final && !alone) return this.finishByTally(step, branch, index);
        if (!alone) this.split(branch, readCells(branch.frame, step.given) as Handles[], index, false);
        break;
      case "reset":
        if (!alone) this.split(branch, readCells(branch.frame, step.given) as Handles[], index, true);
        break;
      case "rus":
      case "sample":
        if (!alone) return this.spread(step, branch, index);
    }
    runCode(step, branch);
    return index + 1;
  }

  /**
   * Collapses the qubits, so that the op that reads them has one result. Each other outcome becomes a branch
   * that takes the same step again. The lighter outcome is the one split off, which bounds the recursion.
   */
  private split(branch: Branch, qubits: readonly Handles[], index: number, forgets: boolean): void {
    const { machine } = branch;
    const { simulator } = machine;
    const slots = machine.slotsOf(qubits);
    let forgotten: Set<number> | undefined;
    for (const slot of slots) {
      if (simulator.bits[slot] !== GROUPED) continue;
      simulator.weigh(slot, odds);
      const zero = odds[0];
      const one = odds[1];
      let bit = one > zero ? 1 : 0;
      let share = 0;
      const uncertain = Math.min(zero, one) >= ZERO_PROBABILITY;
      if (uncertain && forgets) forgotten ??= new Set(slots);
      if (uncertain && branch.script?.length) {
        bit = branch.script.pop()!;
      } else if (uncertain && !(forgets && simulator.partnersOf([slot]).every((other) => forgotten!.has(other)))) {
        // An outcome that nobody reads matters only through the qubits that it leaves behind.
        const ones = this.options.sampling ? drawBinomial(machine.context.random, branch.weight, one) : undefined;
        if (ones !== undefined) bit = 2 * ones > branch.weight ? 1 : 0;
        share = ones === undefined ? branch.weight * Math.min(zero, one) : Math.min(ones, branch.weight - ones);
      }
      const { history } = branch;
      if (uncertain) branch.history = extendHistory(history, bit);
      branch.weight -= share;
      const other = share > 0 ? this.splitOff(branch, share, extendHistory(history, 1 - bit)) : undefined;
      const clone = other?.machine.simulator;
      if (!(clone && simulator.collapseApart?.(clone, slot, bit, [zero, one]))) {
        clone?.collapse(slot, 1 - bit, bit === 1 ? zero : one);
        simulator.collapse(slot, bit, bit === 1 ? one : zero);
      }
      if (other === undefined) continue;
      const { bytes } = simulator;
      this.splitBytes += bytes;
      this.advance(other, index);
      this.splitBytes -= bytes;
    }
  }

  /** A copy of a branch for part of its weight, or undefined if there is no room and those shots are postponed. */
  private splitOff({ machine, frame }: Branch, weight: number, history: History | undefined): Branch | undefined {
    const { bytes } = machine.simulator;
    // The copy may well grow back to the size of the original.
    if (
      bytes < NEGLIGIBLE_BYTES ||
      this.splitBytes + 2 * bytes <= this.options.maxSplitBytes ||
      history === undefined
    ) {
      return { machine: machine.clone(), frame: frame.slice(), weight, history };
    }
    this.postponed.push({ history, weight });
    return undefined;
  }

  private finishByTally(step: RandomStep<"measure">, branch: Branch, index: number): undefined {
    const { machine, frame, weight } = branch;
    const { sampling, finish } = this.options;
    const rest = this.plan.steps.slice(index + 1).filter((later) => later.kind === "run");
    const operands = readCells(frame, step.given) as Handles[];
    const measurement = new FinalMeasurement(
      machine,
      operands,
      step.op.attributes.types,
      sampling ? weight : undefined,
    );
    for (const share of measurement.shares) {
      machine.tick();
      // A later step may reuse a cell that an earlier one reads, and the next outcome needs it again.
      const own = rest.length > 1 ? { ...branch, frame: frame.slice() } : branch;
      for (let at = 0; at < step.outputs.length; at++) own.frame[step.outputs[at]] = measurement.result(at);
      for (let at = 0; at < rest.length; at++) runCode(rest[at], own);
      finish(readCells(own.frame, this.plan.outputs), sampling ? share : share * weight, undefined);
    }
    this.finished += weight;
    machine.simulator.dispose();
    return undefined;
  }

  private spread(step: RandomStep<"rus"> | RandomStep<"sample">, branch: Branch, index: number): undefined {
    const outcomes = this.options.outcomesOf(step.op, branch, readCells(branch.frame, step.given), this);
    for (let shot = 0; outcomes === undefined && shot < branch.weight; shot++) {
      this.advance(
        { machine: branch.machine.clone(), frame: branch.frame.slice(), weight: 1, history: undefined },
        index,
      );
    }
    branch.machine.simulator.dispose();
    for (const { machine, results, weight } of outcomes ?? []) {
      const frame = branch.frame.slice();
      writeCells(frame, step.outputs, results);
      this.advance({ machine, frame, weight, history: undefined }, index + 1);
    }
    return undefined;
  }

  private discard(branch: Branch, yields: readonly Datum[], index: number): number | undefined {
    const { machine } = branch;
    if (!yields[0]) return void machine.simulator.dispose();
    const kept = yields.filter((_, at) => isQuantumType(this.plan.types[this.plan.outputs[at]])) as Handles[];
    this.split(branch, machine.localsSince(this.mark, kept), index, true);
    machine.discard(this.mark, kept);
    return index + 1;
  }
}

/** Whether a step reads only classical bits. It then parts no branch, so none need merge before it. */
function isCertain(step: Step | undefined, { machine, frame }: Branch): boolean {
  if ((step?.kind !== "measure" && step?.kind !== "reset") || step.final) return false;
  const { bits } = machine.simulator;
  for (const cell of step.given) {
    for (const handle of toList(frame[cell] as Handles)) if (bits[slotPart(handle)] === GROUPED) return false;
  }
  return true;
}

function runCode(
  { code, inputs, outputs }: Pick<RunStep, "code" | "inputs" | "outputs">,
  { machine, frame }: Branch,
): void {
  machine.reached = 0;
  writeCells(frame, outputs, code(machine, readCells(frame, inputs)));
}
