import { prints } from "../../ir/effects.js";
import type { OpOf } from "../../ir/program.js";
import type { Datum } from "../../ir/values.js";
import { ZERO_PROBABILITY } from "../../support/complex.js";
import { KetraceError } from "../../support/errors.js";
import { drawBinomial, drawMultinomial } from "../../support/random.js";
import type { Machine } from "../machine/machine.js";
import type { RegionCall, ResultVisitor, WeightedResults } from "./core/branch.js";
import type { ExactExploration, ExactLimits } from "./exact-exploration.js";

export interface TrialRunner {
  /**
   * Visits each branch in which a region's first yield is true, after freeing the qubits that it allocated and does not
   * yield. The visitor owns the machine that it is given. Returns the missing probability.
   */
  exploreTrial(call: RegionCall, limits: ExactLimits, visit: ResultVisitor): number;
}

/** No number of shots could show an error this small. */
const SHOT_TOLERANCE = 1e-15;

/** Following a branch exactly costs about as much as a shot, so the exact attempt is held to a few times the shots' work. */
const BRANCHES_PER_TRIAL = 8;

/** A shot retries this often before it explores the trial exactly, and explores it again each time the count doubles. */
const PLAIN_RETRIES = 32;

/** A `rus` op that a machine has reached. Its trials are independent, so its result is that of one trial, given success. */
export class RepeatUntilSuccess {
  constructor(
    private readonly runner: TrialRunner,
    private readonly op: OpOf<"rus">,
    private readonly machine: Machine,
    private readonly captured: readonly Datum[],
  ) {}

  /** The successes, with their shares of a branch's probability. */
  successes(weight: number, within: ExactExploration): WeightedResults[] {
    const { successes, probability, missing } = this.postselect(within.nextLoss, within.settings.maxBranches);
    const scale = weight / (probability + missing);
    within.lose(missing * scale);
    return successes.map((success) => ({ ...success, weight: success.weight * scale }));
  }

  /**
   * Draws the successes of shots that have failed some trials. Returns undefined if running them one by one is faster,
   * or if the trial prints. That is still explored after many failures, in case it cannot succeed.
   */
  draw(shots: number, failed: number = 0): WeightedResults[] | undefined {
    if (prints(this.op) && failed === 0) return undefined;
    const { context } = this.machine;
    let exact: Postselection;
    try {
      exact = context.quietly(() => this.postselect(SHOT_TOLERANCE, BRANCHES_PER_TRIAL * Math.max(shots, failed)));
    } catch (error) {
      if (error instanceof KetraceError && error.code === "too-many-branches") return undefined;
      throw error;
    }
    const { successes, probability } = exact;
    if (prints(this.op)) return void successes.forEach(({ machine }) => machine.simulator.dispose());
    const { random } = context;
    const trialsLeft = (this.op.attributes.maxTrials ?? Infinity) - failed;
    const allFail = Math.exp(trialsLeft * Math.log1p(-Math.min(1, probability)));
    if (allFail > 0 && drawBinomial(random, shots, allFail) > 0) throw this.outOfTrials();
    const weights = successes.map(({ weight }) => weight);
    const counts = drawMultinomial(random, shots, weights);
    successes.forEach(({ machine }, index) => counts[index] === 0 && machine.simulator.dispose());
    return successes.map((success, at) => ({ ...success, weight: counts[at] })).filter(({ weight }) => weight > 0);
  }

  /** Ends a shot's long run of failures, by drawing its success directly or by proving that there is none. */
  finishRetries(failed: number): readonly Datum[] | undefined {
    if (failed === this.op.attributes.maxTrials) throw this.outOfTrials();
    if (failed < PLAIN_RETRIES || (failed & (failed - 1)) !== 0) return undefined;
    const [success] = this.draw(1, failed) ?? [];
    if (success !== undefined) this.machine.become(success.machine);
    return success?.results;
  }

  /** `tolerance` bounds the missing probability relative to that of success. */
  private postselect(tolerance: number, maxBranches: number): Postselection {
    const call = { region: this.op.regions[0], inputs: this.captured, start: () => this.machine.clone() };
    for (let scale = 1e-3, isFirst = true; ; isFirst = false) {
      const successes: WeightedResults[] = [];
      const visit: ResultVisitor = (yields, weight, machine) =>
        successes.push({ results: yields.slice(1), weight, machine: machine! });
      const explore = (): number =>
        this.runner.exploreTrial(call, { tolerance: tolerance * scale, maxBranches }, visit);
      const missing = isFirst ? explore() : this.machine.context.quietly(explore);
      const probability = successes.reduce((sum, { weight }) => sum + weight, 0);
      if (probability + missing < ZERO_PROBABILITY) {
        throw new KetraceError("rus-cannot-succeed", "this RUS trial never succeeds", {
          help: "its first result must be true with some probability; look at the gates before the measurement",
        });
      }
      if (missing <= tolerance * probability) return { successes, probability, missing };
      scale = Math.min(scale, Math.max(probability, ZERO_PROBABILITY)) / 2;
    }
  }

  private outOfTrials(): KetraceError {
    return new KetraceError("rus-out-of-trials", `RUS did not succeed in ${this.op.attributes.maxTrials} trials`, {
      help: "raise maxTrials, or leave it out",
    });
  }
}

interface Postselection {
  /** Their weights are their probabilities in one trial. */
  readonly successes: readonly WeightedResults[];
  readonly probability: number;
  readonly missing: number;
}
