"use ketrace";

import { callUserFunction, requireFunction, requireInteger, requireOptions } from "../../api/define-types.js";
import type { QubitsLike } from "../../api/index.js";
import { IQPE } from "../algorithms/phase-estimation.js";
import { qubitsFor, requireChoice, requireCount } from "../arguments.js";
import { pauliTermsOf } from "./algebra/letters.js";
import { requireOperator, type Operator } from "./operator.js";

/** The options of `hamiltonianIQPE`. */
export interface HamiltonianIqpeOptions {
  /** The number of bits, 10 by default. Each one halves the spacing of the results and doubles the work. */
  readonly iterations?: number;
  /** The steps of the product formula for each use of the unitary. 8 by default. */
  readonly timeSlices?: number;
  /** Sets the default `order`: 1 for `"trotter"`, and 2 for `"suzuki"`, which is the default. */
  readonly expansion?: "trotter" | "suzuki";
  readonly order?: 1 | 2 | 4;
}

/**
 * Measures an eigenvalue of `hamiltonian` on the state that `prepare` returns, by iterative phase estimation.
 * The probability of each eigenvalue is the weight of its eigenvector in that state.
 */
export function hamiltonianIQPE(
  hamiltonian: Operator<string>,
  prepare: () => QubitsLike,
  options: HamiltonianIqpeOptions = {},
): number {
  requireOperator("the first argument of hamiltonianIQPE", hamiltonian);
  requireFunction("the second argument of hamiltonianIQPE", prepare);
  requireOptions("hamiltonianIQPE", options, ["iterations", "timeSlices", "expansion", "order"]);
  const { iterations = 10, timeSlices = 8, expansion = "suzuki", order = expansion === "trotter" ? 1 : 2 } = options;
  requireInteger("iterations", iterations, 1);
  requireCount("timeSlices", timeSlices, 1);
  requireChoice("expansion", expansion, ["trotter", "suzuki"]);

  let [lowest, range] = [0, 0];
  for (const { coefficient, factors } of pauliTermsOf(hamiltonian.qubitTerms)) {
    lowest += factors.length === 0 ? coefficient : -Math.abs(coefficient);
    if (factors.length > 0) range += 2 * Math.abs(coefficient);
  }
  // The top of the range is the last phase that can be read. A whole turn would read as the bottom.
  const turn = range / (1 - 2 ** -iterations);
  const evolve = hamiltonian.sub(lowest).trotterization({ order, forwardEvolution: false });
  const state = qubitsFor(hamiltonian.numQubits, callUserFunction(prepare, []), "what the state preparation returns");
  if (range === 0) return lowest;
  const unitary = (target: QubitsLike, power: number): void =>
    evolve(target, (2 * Math.PI * power) / turn, timeSlices * power);
  return lowest + turn * IQPE(state, unitary, { precision: iterations, iterSpec: true });
}
