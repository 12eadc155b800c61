import type { OpOf, Region } from "../../ir/program.js";
import type { Datum } from "../../ir/values.js";
import { memoize } from "../../support/memoize.js";
import type { Random } from "../../support/random.js";
import { refuseRunInReport, type Clock } from "../machine/clock.js";
import type { Executor } from "../machine/executor.js";
import { Machine, type RunContext } from "../machine/machine.js";
import type { Simulator, SimulatorLimits } from "../simulator/core/simulator.js";
import { Exploration, type Depot, type ExplorationOptions } from "./exploration.js";
import { createPlan } from "./plan.js";
import { finishRetries, outcomesOfRus, type TrialRunner } from "./rus.js";
import { outcomesOfSample, runSample, type Explorer, type ResultVisitor } from "./sample.js";
import type { Splitter } from "./splitter.js";
import type { Party, Plan } from "./steps.js";

/** The most branches that an exact run holds at once. */
const MAX_BRANCHES = 2 ** 17;

/** Half of what a run promises, which leaves room for rounding. */
const MAX_MISSING = 0.5e-12;

/** The memory that shots may spend on waiting for each other, and the most branches of them that wait. */
const SHARING_BYTES = 2 ** 23;
const SHARING_BRANCHES = 2 ** 13;

export interface ExecutionSettings {
  readonly executor: Executor;
  readonly createSimulator: (limits: SimulatorLimits) => Simulator;
  readonly random: Random;
  readonly clock: Clock;
  /** Is told the size that a group of qubits is about to have. */
  readonly beforeGrowth?: (bytes: number) => void;
  readonly maxMemoryBytes: number;
  readonly threads?: number;
  readonly emulates: boolean;
}

const plansBy = memoize((executor: Executor) => ({
  whole: memoize((region: Region) => createPlan(region, executor, false)),
  trial: memoize((region: Region) => createPlan(region, executor, true)),
}));

/** One run of lowered regions, with its random numbers and its limits. */
export class Execution implements RunContext, Explorer, TrialRunner {
  random: Random;
  readonly maxMemoryBytes: number;
  readonly threads: number | undefined;
  readonly emulates: boolean;
  readonly clock: Clock;
  /** That of the innermost exploration. */
  private splitter: Splitter | undefined;

  constructor(private readonly settings: ExecutionSettings) {
    this.random = settings.random;
    this.maxMemoryBytes = settings.maxMemoryBytes;
    this.threads = settings.threads;
    this.emulates = settings.emulates;
    this.clock = settings.clock;
  }

  createMachine(): Machine {
    return new Machine(this.settings.createSimulator(this), this);
  }

  /** One shot, which leaves the machine in its final state. */
  runOn(machine: Machine, region: Region, inputs: readonly Datum[]): Datum[] {
    refuseRunInReport();
    this.clock.follow(() => machine.reached);
    return this.settings.executor(region)(machine, inputs);
  }

  shot(region: Region, inputs: readonly Datum[]): Datum[] {
    const machine = this.createMachine();
    try {
      return this.runOn(machine, region, inputs);
    } finally {
      machine.simulator.dispose();
    }
  }

  explore(
    region: Region,
    inputs: readonly Datum[],
    shots: number | undefined,
    visit: ResultVisitor,
    start: () => Machine = () => this.createMachine(),
  ): number {
    const parties = shots === undefined ? undefined : [{ weight: shots, script: [] }];
    return this.exploreFrom(start, region, inputs, parties, visit, undefined);
  }

  exploreShots(
    region: Region,
    inputs: readonly Datum[],
    parties: readonly Party[],
    visit: ResultVisitor,
    depot?: Depot,
  ): void {
    this.exploreFrom(() => this.createMachine(), region, inputs, parties, visit, depot);
  }

  exploreTrial(op: OpOf<"rus">, options: Parameters<TrialRunner["exploreTrial"]>[1]): Exploration {
    const plan = plansBy(this.settings.executor).trial(op.regions[0]);
    return this.createExploration(plan, {
      ...options,
      sampling: false,
      maxBranches: Math.min(options.maxBranches, MAX_BRANCHES),
    });
  }

  countWork(work: number): void {
    this.clock.spend(work);
  }

  reportDeferredWork(share: number): void {
    this.clock.catchUp(share);
  }

  beforeGrowth(bytes: number): void {
    this.settings.beforeGrowth?.(bytes);
    this.splitter?.makeRoom(bytes);
  }

  sample(op: OpOf<"sample">, inputs: readonly Datum[]): Datum[] {
    return runSample(this, op, inputs);
  }

  retry(op: OpOf<"rus">, machine: Machine, trials: number, captured: readonly Datum[]): readonly Datum[] | undefined {
    machine.tick();
    return finishRetries(this, op, machine, trials, captured);
  }

  private exploreFrom(
    start: () => Machine,
    region: Region,
    inputs: readonly Datum[],
    parties: readonly Party[] | undefined,
    visit: ResultVisitor,
    depot: Depot | undefined,
  ): number {
    refuseRunInReport();
    const exploration = this.createExploration(plansBy(this.settings.executor).whole(region), {
      sampling: parties !== undefined,
      tolerance: MAX_MISSING,
      maxBranches: parties === undefined ? MAX_BRANCHES : SHARING_BRANCHES,
      depot,
      finish(results, weight, machine) {
        visit(results, weight, machine);
        machine?.simulator.dispose();
      },
    });
    this.clock.follow(() => exploration.progress / (parties?.[0].weight ?? 1));
    const outer = this.splitter;
    this.splitter = exploration.splitter;
    try {
      exploration.run(start, inputs, parties);
    } finally {
      this.splitter = outer;
    }
    return exploration.missing;
  }

  private createExploration(
    plan: Plan,
    options: Omit<ExplorationOptions, "maxBytes" | "maxSplitBytes" | "outcomesOf">,
  ): Exploration {
    return new Exploration(plan, {
      ...options,
      maxBytes: options.sampling ? Math.min(SHARING_BYTES, this.maxMemoryBytes) : this.maxMemoryBytes,
      maxSplitBytes: this.maxMemoryBytes,
      outcomesOf: (op, branch, given, within) =>
        op.name === "rus"
          ? outcomesOfRus(this, op, branch, given, within)
          : outcomesOfSample(this, op, branch, given, within),
    });
  }
}
