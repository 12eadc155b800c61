"use ketrace";

import {
  callUserFunction,
  checkRunOptions,
  invalidArgument,
  Register,
  requireFunction,
  requireInteger,
  requireUntraced,
} from "../../api/define-types.js";
import type { Factor } from "../../api/define-types.js";
import { h, jrange, KetraceError, rx, terminalSampling, type Distribution, type RunOptions } from "../../api/index.js";
import { collect, toCoefficient } from "../operators/algebra/sums.js";
import { Operator } from "../operators/operator.js";
import { QubitOperator } from "../operators/qubit-operator.js";
import { QuantumVariable } from "../variables/base/quantum-variable.js";
import { VQE, VQE_OPTIONS, type VqeOptions, type VqeResult } from "./vqe.js";

/** The options of `QAOA`. */
export interface QaoaOptions<Label = string> extends VqeOptions {
  /** The number of layers, each a phase by the cost and then the mixer. 1 by default. */
  readonly depth?: number;
  /** Returns a new variable in its initial state. By default, a plain one in the uniform state. */
  readonly prepare?: () => Register<Label>;
  /** By default e^{+iβX} on every qubit, whose ground state is the uniform one. */
  readonly mixer?: (variable: Register<Label>, beta: number) => unknown;
  /** γ and β of each layer in turn. By default, a linear ramp from the mixer to the cost. */
  readonly start?: readonly number[];
}

/** The best angles that `QAOA` found, and the outcomes of their state. */
export interface QaoaResult<Label = string> extends VqeResult {
  /** The exact distribution of the variable's labels, at the best angles. */
  readonly distribution: Distribution<Label>;
}

/** A function of labels is tabulated, so each further qubit doubles the work. */
const MAX_TABULATED_QUBITS = 14;

/** The length of a layer of the ramp (Sack and Serbyn, arXiv:2101.05742). */
const RAMP_STEP = 0.75;

function tabulate<Label>(cost: (label: Label) => number, model: Register<Label>): QubitOperator {
  const { size } = model;
  if (size > MAX_TABULATED_QUBITS) {
    throw new KetraceError("too-many-terms", `a cost function on ${size} qubits has 2^${size} values`, {
      help: `write the cost as a QubitOperator, or use at most ${MAX_TABULATED_QUBITS} qubits`,
    });
  }
  const terms = Array.from({ length: 2 ** size }, (_, state) => ({
    coefficient: toCoefficient(cost(model.decoder(state))),
    factors: Array.from({ length: size }, (__, index): Factor => ({
      letter: (state >> index) & 1 ? "P1" : "P0",
      index,
    })),
  }));
  return new QubitOperator(collect(terms));
}

/** A measure of how much the cost changes when one qubit flips, which sets the scale of γ. */
function strengthOf({ qubitTerms, numQubits }: Operator<string>): number {
  let squares = 0;
  for (const { coefficient, factors } of qubitTerms) {
    const projectors = factors.filter(({ letter }) => letter.startsWith("P")).length;
    squares += (factors.length * (coefficient.re ** 2 + coefficient.im ** 2)) / 2 ** projectors;
  }
  return Math.sqrt(squares / numQubits) || 1;
}

/**
 * The quantum approximate optimisation algorithm (Farhi, Goldstone and Gutmann, arXiv:1411.4028). It minimises the mean
 * of `cost`: an operator, or a function of the labels of the variable that `prepare` returns.
 */
export function QAOA<Label = string>(
  cost: Operator<string> | ((label: Label) => number),
  options: QaoaOptions<Label> = {},
): QaoaResult<Label> {
  requireUntraced("QAOA");
  checkRunOptions("QAOA", options, ["depth", "prepare", "mixer", "start", ...VQE_OPTIONS]);
  const { depth = 1, prepare, mixer = (variable, beta) => rx(-2 * beta, variable), start, ...rest } = options;
  requireInteger("depth", depth, 1);
  requireFunction("mixer", mixer);
  if (!(cost instanceof Operator) && typeof cost !== "function") {
    throw invalidArgument("the cost of QAOA", "an operator, or a function of labels", cost);
  }
  if (prepare !== undefined || typeof cost === "function")
    requireFunction("prepare, which returns the variable,", prepare);
  if (start !== undefined && start?.length !== 2 * depth)
    throw invalidArgument("start", `an array of ${2 * depth}`, start);

  const createVariable = (): Register<Label> => {
    const variable: unknown = prepare
      ? callUserFunction(prepare, [])
      : new QuantumVariable((cost as Operator<string>).numQubits, { name: "qaoa*" });
    if (!(variable instanceof Register)) throw invalidArgument("what prepare returns", "a quantum variable", variable);
    if (prepare === undefined) h(variable);
    return variable;
  };
  const hamiltonian = typeof cost === "function" ? tabulate(cost, createVariable()) : cost;
  const applyCost = hamiltonian.trotterization();
  const ansatz = (angles: number[]): Register<Label> => {
    const variable = createVariable();
    for (const layer of jrange(depth)) {
      applyCost(variable, angles[2 * layer]);
      callUserFunction(mixer, [variable, angles[2 * layer + 1]]);
    }
    return variable;
  };

  const strength = strengthOf(hamiltonian);
  const shares = Array.from({ length: depth }, (_, layer) => (layer + 0.5) / depth);
  const ramp = shares.flatMap((share) => [(RAMP_STEP * share) / strength, RAMP_STEP * (1 - share)]);
  const result = VQE(hamiltonian, ansatz, start ?? ramp, rest);
  const run: RunOptions = Object.fromEntries(Object.entries(rest).filter(([name]) => !VQE_OPTIONS.includes(name)));
  return { ...result, distribution: terminalSampling(ansatz, run)(result.x) as Distribution<Label> };
}
