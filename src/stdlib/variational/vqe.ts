import {
  checkRunOptions,
  createRandom,
  drawSeed,
  invalidArgument,
  requireFunction,
  requireUntraced,
  traceProgram,
} from "../../api/define-types.js";
import type { QubitsLike } from "../../api/index.js";
import { ESTIMATE_OPTIONS, type EstimateOptions } from "../operators/measurement/measurement.js";
import { requireOperator, type Operator } from "../operators/operator.js";
import { coordinatesOf, search, SEARCH_OPTIONS } from "./minimize.js";
import type { MinimizeResult, Objective, SearchOptions } from "./minimize.js";

/** The options of the search, of the estimate and of each run. */
export interface VqeOptions extends SearchOptions, EstimateOptions {}

/** The least energy that `VQE` found, and its parameters. */
export interface VqeResult extends MinimizeResult {
  /** The least energy that was found, which is `fun`. Its parameters are `x`. */
  readonly energy: number;
}

export const VQE_OPTIONS: readonly string[] = [...SEARCH_OPTIONS, ...ESTIMATE_OPTIONS];

/**
 * The variational quantum eigensolver (Peruzzo et al., arXiv:1304.3061): minimises the mean of `hamiltonian` on the
 * variable that `ansatz` returns. The ansatz is traced and compiled once. An exact energy is minimised with its exact
 * gradient, and one that is sampled to a `precision` with SPSA.
 */
export function VQE(
  hamiltonian: Operator<string>,
  ansatz: (parameters: number[]) => QubitsLike,
  start: readonly number[],
  options: VqeOptions = {},
): VqeResult {
  requireUntraced("VQE");
  requireOperator("the first argument of VQE", hamiltonian);
  requireFunction("the ansatz of VQE", ansatz);
  if (!Array.isArray(start) || start.length === 0)
    throw invalidArgument("the start of VQE", "an array of parameters", start);
  const x0 = coordinatesOf("the start of VQE", start);
  checkRunOptions("VQE", options, VQE_OPTIONS);
  const { method, maxIterations, tolerance, onIteration, precision, diagonalisationMethod, ...run } = options;

  const energy = hamiltonian.expectationValue(ansatz, { precision, diagonalisationMethod });
  const program = traceProgram("energy", energy, x0);
  const random = createRandom(run.seed);
  const isExact = precision === undefined;
  const objective: Objective = {
    // With one seed for all, every estimate would repeat the same noise.
    value: (x) => program.run(x, { ...run, seed: drawSeed(random) }),
    valueAndGradient: isExact ? (x) => program.differentiate(x, run) : undefined,
  };
  const searchOptions = { maxIterations, tolerance, seed: run.seed, onIteration };
  const result = search(objective, x0, { ...searchOptions, method: method ?? (isExact ? "bfgs" : "spsa") });
  return { ...result, energy: result.fun };
}
