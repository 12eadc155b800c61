"use ketrace";

import { requireFunction, requireOptions, scalarTypeOf, statement, toQubits } from "../../api/define-types.js";
import { h, measure, type QubitsLike } from "../../api/index.js";
import type { QuantumFloat } from "../variables/numeric/quantum-float.js";
import { amplify, type Circuit } from "./amplification.js";
import { QPE } from "./phase-estimation.js";

/** The options of `QAE`. */
export interface QaeOptions {
  /** The number of bits of the phase that is estimated. */
  readonly precision: number;
}

/**
 * Amplitude estimation. Applies `prepare(args)`, and returns a `QuantumFloat` φ. Then sin²(πφ) estimates the
 * probability of the part of that state that `oracle(args)` marks with the phase −1.
 */
export function QAE<Args extends QubitsLike>(
  args: Args,
  prepare: Circuit<Args>,
  oracle: Circuit<Args>,
  options: QaeOptions,
): QuantumFloat {
  requireFunction("the state function of QAE", prepare);
  requireFunction("the oracle of QAE", oracle);
  requireOptions("QAE", options, ["precision"]);
  return statement(() => {
    const qubits = toQubits(args, "the first argument of QAE");
    const [start, mark] = [prepare, oracle].map((circuit) => () => circuit(args));
    start();
    return QPE(args, () => amplify(qubits, start, mark, 1), options);
  });
}

/**
 * Estimates how many basis states `oracle(args)` marks with the phase −1, from one measurement. `args` starts at zero.
 * The last argument may be the precision itself.
 */
export function quantumCounting<Args extends QubitsLike>(
  args: Args,
  oracle: Circuit<Args>,
  options: QaeOptions | number,
): number {
  requireFunction("the oracle of quantumCounting", oracle);
  const given = (scalarTypeOf(options) === undefined ? options : { precision: options }) as QaeOptions;
  requireOptions("quantumCounting", given, ["precision"]);
  const { size } = toQubits(args, "the first argument of quantumCounting");
  const phase = QAE(args, h, oracle, given);
  const turn = measure(phase);
  phase.delete();
  // This is sin²(π·turn), written so that both signs of the phase agree and the fractions 0, 1/2 and 1 are exact.
  return (2 ** size * (1 + Math.sin(2 * Math.PI * (0.25 - Math.abs(turn - 0.5))))) / 2;
}
