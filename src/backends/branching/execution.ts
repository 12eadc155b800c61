import type { Attributes, OpOf, Region } from "../../ir/program.js";
import type { Datum } from "../../ir/values.js";
import { memoize } from "../../support/memoize.js";
import type { Random } from "../../support/random.js";
import { refuseRunInCallback } from "../machine/callbacks.js";
import { printValues } from "../machine/host.js";
import { Machine, type Executor, type RunContext } from "../machine/machine.js";
import type { WorkCounter } from "../machine/work-counter.js";
import type { SimulatorDefinition } from "../simulator/core/simulator.js";
import type { SimulatorTuning } from "../simulator/core/tuning.js";
import type { RegionCall, ResultVisitor } from "./core/branch.js";
import { ExactExploration, type ExactLimits } from "./exact-exploration.js";
import { createPlan } from "./plan/planner.js";
import type { Plan } from "./plan/steps.js";
import { progressOf } from "./progress.js";
import { RepeatUntilSuccess, type TrialRunner } from "./rus.js";
import { outcomesOfSample, runSample, type Explorer } from "./sample.js";
import type { ShotGroup } from "./shots/shot-branch.js";
import { ShotExploration, type ShotScheduler } from "./shots/shot-exploration.js";
import type { ShotTuning } from "./shots/tuning.js";

/** The tolerance is half of what a run promises, which leaves room for rounding. */
const EXACT_LIMITS: ExactLimits = { tolerance: 0.5e-12, maxBranches: 2 ** 17 };

export interface ExecutionSettings {
  readonly executor: Executor;
  readonly simulator: SimulatorDefinition;
  readonly random: Random;
  readonly counter: WorkCounter;
  /** Called with the memory that a part of the state is about to take. */
  readonly beforeGrowth?: (bytes: number) => void;
  readonly maxMemoryBytes: number;
  readonly threads?: number;
  readonly emulates: boolean;
  readonly isQuiet?: boolean;
  readonly tuning: SimulatorTuning & ShotTuning;
}

const plansBy = memoize((executor: Executor) => ({
  whole: memoize((region: Region) => createPlan(region, executor, false)),
  trial: memoize((region: Region) => createPlan(region, executor, true)),
}));

/** One run of lowered regions, with its random numbers and its limits. */
export class Execution implements RunContext, Explorer, TrialRunner {
  random: Random;
  /** Whether `print` ops are skipped. */
  isQuiet: boolean;
  readonly maxMemoryBytes: number;
  readonly threads: number | undefined;
  readonly emulates: boolean;
  readonly counter: WorkCounter;
  readonly executor: Executor;
  readonly tuning: ExecutionSettings["tuning"];
  /** The innermost exploration, if it is one of shots. */
  private shots: ShotExploration | undefined;

  constructor(private readonly settings: ExecutionSettings) {
    this.executor = settings.executor;
    this.random = settings.random;
    this.isQuiet = settings.isQuiet ?? false;
    this.maxMemoryBytes = settings.maxMemoryBytes;
    this.threads = settings.threads;
    this.emulates = settings.emulates;
    this.counter = settings.counter;
    this.tuning = settings.tuning;
  }

  createMachine(): Machine {
    return new Machine(this.settings.simulator.create(this), this);
  }

  /** Lends a new machine to an action, and frees its state afterwards. */
  withMachine<Result>(action: (machine: Machine) => Result): Result {
    const machine = this.createMachine();
    try {
      return action(machine);
    } finally {
      machine.simulator.dispose();
    }
  }

  /** Runs one shot, which leaves the machine in its final state. */
  runOn(machine: Machine, region: Region, inputs: readonly Datum[]): Datum[] {
    refuseRunInCallback();
    this.counter.follow(() => machine.reached);
    return this.executor(region)(machine, inputs);
  }

  explore(call: RegionCall, shots: number | undefined, visit: ResultVisitor): number {
    if (shots !== undefined) {
      this.exploreShots(call, [{ shots, script: [] }], visit);
      return 0;
    }
    const exploration = this.exactly(this.planOf(call.region), disposing(visit), EXACT_LIMITS);
    this.counter.follow(() => progressOf(exploration));
    this.within(undefined, () => exploration.run(call.start?.() ?? this.createMachine(), call.inputs));
    return exploration.missing;
  }

  exploreShots(call: RegionCall, groups: readonly ShotGroup[], visit: ResultVisitor, scheduler?: ShotScheduler): void {
    const { region, inputs, start = () => this.createMachine() } = call;
    const exploration = new ShotExploration(this.planOf(region), disposing(visit), {
      tuning: this.tuning,
      maxBytes: this.maxMemoryBytes,
      scheduler,
      drawSuccesses: (op, { machine, weight }, given) => new RepeatUntilSuccess(this, op, machine, given).draw(weight),
    });
    this.counter.follow(() => progressOf(exploration) / groups.reduce((sum, { shots }) => sum + shots, 0));
    this.within(exploration, () => exploration.run(start, inputs, groups));
  }

  exploreTrial({ region, inputs, start }: RegionCall, limits: ExactLimits, visit: ResultVisitor): number {
    const exploration = this.exactly(plansBy(this.executor).trial(region), visit, limits);
    exploration.run(start?.() ?? this.createMachine(), inputs);
    return exploration.missing;
  }

  countWork(work: number): void {
    this.counter.add(work);
  }

  reportDeferredWork(share: number): void {
    this.counter.reportDeferredWork(share);
  }

  beforeGrowth(bytes: number): void {
    this.settings.beforeGrowth?.(bytes);
    this.shots?.splitter.beforeGrowth(bytes);
  }

  print(attributes: Attributes["print"], operands: readonly Datum[]): void {
    if (!this.isQuiet) printValues(attributes, operands);
  }

  quietly<Result>(action: () => Result): Result {
    const { isQuiet } = this;
    this.isQuiet = true;
    try {
      return action();
    } finally {
      this.isQuiet = isQuiet;
    }
  }

  sample(op: OpOf<"sample">, inputs: readonly Datum[]): Datum[] {
    return runSample(this, op, inputs);
  }

  retry(op: OpOf<"rus">, machine: Machine, trials: number, captured: readonly Datum[]): readonly Datum[] | undefined {
    machine.tick();
    return new RepeatUntilSuccess(this, op, machine, captured).finishRetries(trials);
  }

  private planOf(region: Region): Plan {
    refuseRunInCallback();
    return plansBy(this.executor).whole(region);
  }

  private exactly(plan: Plan, visit: ResultVisitor, { tolerance, maxBranches }: ExactLimits): ExactExploration {
    return new ExactExploration(plan, visit, {
      tolerance,
      maxBranches: Math.min(maxBranches, EXACT_LIMITS.maxBranches),
      maxBytes: this.maxMemoryBytes,
      outcomesOf: (op, branch, given, within) =>
        op.name === "rus"
          ? new RepeatUntilSuccess(this, op, branch.machine, given).successes(branch.weight, within)
          : outcomesOfSample(this, op, branch, given, within.settings.maxBranches),
    });
  }

  private within(shots: ShotExploration | undefined, run: () => void): void {
    const outer = this.shots;
    this.shots = shots;
    try {
      run();
    } finally {
      this.shots = outer;
    }
  }
}

function disposing(visit: ResultVisitor): ResultVisitor {
  return (results, weight, machine) => {
    visit(results, weight, machine);
    machine?.simulator.dispose();
  };
}
