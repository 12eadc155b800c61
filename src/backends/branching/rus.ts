import type { OpOf, Region } from "../../ir/program.js";
import type { Datum } from "../../ir/values.js";
import { ZERO_PROBABILITY } from "../../support/complex.js";
import { KetraceError } from "../../support/errors.js";
import { drawBinomial, drawMultinomial } from "../../support/random.js";
import type { Machine } from "../machine/machine.js";
import type { Branch, ResultVisitor, WeightedResults } from "./core/branch.js";
import type { ExactExploration, ExactLimits } from "./exact-exploration.js";

// The trials of a `rus` op are independent, so its result is that of one trial, given that it succeeded.

export interface TrialRunner {
  /**
   * Visits each branch in which a region's first yield is true, after freeing the qubits that it allocated and does not
   * yield. It uses up `machine`, and the visitor owns the one that it is given. Returns the missing probability.
   */
  exploreTrial(
    trial: Region,
    machine: Machine,
    inputs: readonly Datum[],
    limits: ExactLimits,
    visit: ResultVisitor,
  ): number;
}

interface Postselection {
  /** Their weights are their probabilities in one trial. */
  readonly successes: readonly WeightedResults[];
  readonly probability: number;
  readonly missing: number;
}

interface Trial {
  readonly runner: TrialRunner;
  readonly op: OpOf<"rus">;
  readonly machine: Machine;
  readonly captured: readonly Datum[];
}

/** `tolerance` bounds the missing probability relative to that of success. */
function postselect({ runner, op, machine, captured }: Trial, tolerance: number, maxBranches: number): Postselection {
  for (let scale = 1e-3; ;) {
    const successes: WeightedResults[] = [];
    const limits = { tolerance: tolerance * scale, maxBranches };
    const missing = runner.exploreTrial(op.regions[0], machine.clone(), captured, limits, (yields, weight, success) =>
      successes.push({ results: yields.slice(1), weight, machine: success! }),
    );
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

/** No number of shots could show an error this small. */
const SHOT_TOLERANCE = 1e-15;

/** Draws the successes of shots that each have `trialsLeft` trials. Returns undefined if the trial has too many branches to be worth it. */
function drawShots(
  trial: Trial,
  shots: number,
  trialsLeft: number,
  maxBranches: number,
): WeightedResults[] | undefined {
  let exact: Postselection;
  try {
    exact = postselect(trial, SHOT_TOLERANCE, maxBranches);
  } catch (error) {
    if (error instanceof KetraceError && error.code === "too-many-branches") return undefined;
    throw error;
  }
  const { random } = trial.machine.context;
  const allFail = Math.exp(trialsLeft * Math.log1p(-Math.min(1, exact.probability)));
  if (allFail > 0 && drawBinomial(random, shots, allFail) > 0) throw outOfTrials(trial.op);
  const counts = drawMultinomial(
    random,
    shots,
    exact.successes.map(({ weight }) => weight),
  );
  exact.successes.forEach(({ machine }, index) => counts[index] === 0 && machine.simulator.dispose());
  return exact.successes
    .map((success, index) => ({ ...success, weight: counts[index] }))
    .filter(({ weight }) => weight > 0);
}

function outOfTrials(op: OpOf<"rus">): KetraceError {
  return new KetraceError("rus-out-of-trials", `RUS did not succeed in ${op.attributes.maxTrials} trials`, {
    help: "raise maxTrials, or leave it out",
  });
}

/** Following a branch exactly costs about as much as a shot, so the exact attempt is held to a few times the shots' work. */
const BRANCHES_PER_TRIAL = 8;

/** Draws the success of each shot of a branch. Returns undefined if running them one by one is faster. */
export function drawSuccesses(
  runner: TrialRunner,
  op: OpOf<"rus">,
  { machine, weight }: Branch,
  captured: readonly Datum[],
): WeightedResults[] | undefined {
  return drawShots(
    { runner, op, machine, captured },
    weight,
    op.attributes.maxTrials ?? Infinity,
    BRANCHES_PER_TRIAL * weight,
  );
}

/** The successes of an op, with their shares of a branch's probability. */
export function outcomesOfRus(
  runner: TrialRunner,
  op: OpOf<"rus">,
  { machine, weight }: Branch,
  captured: readonly Datum[],
  within: ExactExploration,
): WeightedResults[] {
  const trial = { runner, op, machine, captured };
  const { successes, probability, missing } = postselect(trial, within.nextLoss, within.settings.maxBranches);
  const scale = weight / (probability + missing);
  within.lose(missing * scale);
  return successes.map((success) => ({ ...success, weight: success.weight * scale }));
}

/** A shot retries this often before it explores the trial exactly, and explores it again each time the count doubles. */
const PLAIN_RETRIES = 32;

/** Ends a shot's long run of failures, by drawing its success directly or by proving that there is none. */
export function finishRetries(
  runner: TrialRunner,
  op: OpOf<"rus">,
  machine: Machine,
  trials: number,
  captured: readonly Datum[],
): readonly Datum[] | undefined {
  const trialsLeft = (op.attributes.maxTrials ?? Infinity) - trials;
  if (trialsLeft === 0) throw outOfTrials(op);
  if (trials < PLAIN_RETRIES || (trials & (trials - 1)) !== 0) return undefined;
  const [success] = drawShots({ runner, op, machine, captured }, 1, trialsLeft, BRANCHES_PER_TRIAL * trials) ?? [];
  if (success !== undefined) machine.become(success.machine);
  return success?.results;
}
