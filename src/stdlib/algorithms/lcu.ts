"use ketrace";

import {
  callUserFunction,
  ensure,
  invalidArgument,
  partsOf,
  requireFunction,
  requireOptions,
} from "../../api/define-types.js";
import { conjugate, control, jrange, measure, qSwitch, RUS, type QubitsLike } from "../../api/index.js";
import { requireCount } from "../arguments.js";
import { QuantumFloat } from "../variables/numeric/quantum-float.js";
import { amplify, phaseOnZero, type Circuit } from "./amplification.js";

/** The options of `LCU`. */
export interface LcuOptions {
  /** How many unitaries there are, where one function stands for them all. */
  readonly numUnitaries?: number;
  /** Rounds of oblivious amplitude amplification, 0 by default. They keep the result only if the sum is a multiple of a unitary. */
  readonly oaaIter?: number;
}

/** A list of circuits, or one function that takes the position in the list. */
export type Unitaries<Operand> = readonly Circuit<Operand>[] | ((index: number, operand: Operand) => unknown);

function countOf(unitaries: Unitaries<never>, given: number | undefined): number {
  if (given !== undefined || unitaries instanceof Function) requireCount("numUnitaries", given!, 1);
  if (unitaries instanceof Function) return given!;
  if (!Array.isArray(unitaries) || unitaries.length === 0)
    throw invalidArgument("the unitaries of LCU", "an array of functions, or one function", unitaries);
  for (const unitary of unitaries) requireFunction("a unitary of LCU", unitary);
  const count = given ?? unitaries.length;
  const failure = {
    code: "wrong-length",
    message: "numUnitaries is {0}, and {1} unitaries are listed",
    help: "leave numUnitaries out where they are listed",
  };
  ensure(count === unitaries.length, failure, count, unitaries.length);
  return count;
}

function select<Operand>(index: QuantumFloat, unitaries: Unitaries<Operand>, count: number, operand: Operand): void {
  if (!(unitaries instanceof Function)) return qSwitch(index, unitaries, operand);
  for (const ctrlState of jrange(count)) {
    control(index, () => void callUserFunction(unitaries, [ctrlState, operand]), { ctrlState });
  }
}

/**
 * A linear combination of unitaries (Childs and Wiebe, arXiv:1202.5822), repeated until it succeeds. `prepareIndex`
 * prepares index i with probability pᵢ. The result is the state of `prepareOperand`, times Σ pᵢ Uᵢ, normalised.
 */
export function LCU<Operand extends QubitsLike>(
  prepareOperand: () => Operand,
  prepareIndex: Circuit<QuantumFloat>,
  unitaries: Unitaries<Operand>,
  options: LcuOptions = {},
): Operand {
  requireFunction("the first argument of LCU", prepareOperand);
  requireFunction("the second argument of LCU", prepareIndex);
  requireOptions("LCU", options, ["numUnitaries", "oaaIter"]);
  const { numUnitaries, oaaIter = 0 } = options;
  requireCount("oaaIter", oaaIter, 0);
  const count = countOf(unitaries, numUnitaries);

  return RUS(function LCU(): [boolean, Operand] {
    const operand = callUserFunction(prepareOperand, []);
    partsOf(operand, "what the first argument of LCU returns");
    const index = new QuantumFloat(Math.max(1, Math.ceil(Math.log2(count))), 0, { name: "index*" });
    const combine = (): void =>
      conjugate(
        () => void prepareIndex(index),
        () => select(index, unitaries, count, operand),
      );
    combine();
    if (oaaIter > 0) amplify(index, combine, () => phaseOnZero(Math.PI, index), oaaIter);
    return [measure(index) === 0, operand];
  })();
}
