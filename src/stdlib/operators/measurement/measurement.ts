import {
  callUserFunction,
  checkRunOptions,
  createRandom,
  drawSeed,
  isTracing,
  Observable,
  refuseAsynchronous,
  requireFunction,
} from "../../../api/define-types.js";
import { expectationValue, jaspify, math, measure } from "../../../api/index.js";
import type { Qubit, Qubits, QubitsLike, RunOptions, StaticArgsOption, SymbolValues } from "../../../api/index.js";
import { qubitsFor, requireChoice, requireKnownNumber } from "../../arguments.js";
import { namedRoutine } from "../../named-routine.js";
import { createEstimator, type Estimator, type ExperimentRunner } from "./estimation.js";
import type { DiagonalisationMethod } from "./grouping.js";

/** How an operator's mean is found. */
export interface EstimateOptions extends RunOptions {
  /** Samples, with enough shots to make this the standard error. Without it the result is exact. */
  readonly precision?: number;
  /** Which terms share their shots. `"commuting_qw"` by default; `"commuting"` needs fewer groups, and more gates. */
  readonly diagonalisationMethod?: DiagonalisationMethod;
}

/** The options of an operator's `expectationValue`. */
export interface ExpectationOptions extends EstimateOptions, StaticArgsOption {}

/** The options of an operator's `getMeasurement`. */
export interface OperatorMeasurementOptions extends EstimateOptions {
  /** The values of the session's symbols. */
  readonly subs?: SymbolValues;
}

export const ESTIMATE_OPTIONS: readonly string[] = ["precision", "diagonalisationMethod"];

/** Checks the options, and returns the estimator that they ask for, if any, and the other options. */
function readOptions<Options extends EstimateOptions>(
  name: string,
  { terms, width }: Observable,
  options: Options,
  own: string,
): { readonly rest: Omit<Options, "precision" | "diagonalisationMethod">; readonly estimate?: Estimator } {
  checkRunOptions(name, options, [...ESTIMATE_OPTIONS, own]);
  const { precision, diagonalisationMethod: method = "commuting_qw", ...rest } = options;
  requireChoice("diagonalisationMethod", method, ["commuting_qw", "commuting"]);
  if (precision === undefined) return { rest };
  requireKnownNumber("precision", precision, "a positive number, or nothing for the exact value", () => precision > 0);
  return width === 0 ? { rest } : { rest, estimate: createEstimator(terms, precision, method) };
}

/** Every shot prepares the state anew, as a device would. */
function tracedRunner(prepare: () => Qubits): ExperimentRunner {
  return (experiment) => {
    const shot = (): number[] => {
      const value = experiment.valueAt(experiment.rotate(prepare()).map((qubit) => measure(qubit)));
      return [value, math.mul(value, value)];
    };
    return namedRoutine("measureGroup", (shots: number) => expectationValue(shot, shots)());
  };
}

export function expectationValueOf<Args extends unknown[]>(
  observable: Observable,
  prepare: (...args: Args) => QubitsLike,
  options: ExpectationOptions,
): (...args: Args) => number {
  requireFunction("the first argument of expectationValue", prepare);
  const { estimate, rest } = readOptions("expectationValue", observable, options, "staticArgs");
  const name = prepare.name === "" || prepare.name === "default" ? "prepare" : prepare.name;
  const emitMean = function (this: unknown, ...args: Args): number {
    const state = (): Qubits => {
      const prepared = refuseAsynchronous(callUserFunction(prepare, args, this));
      return qubitsFor(observable.width, prepared, "what the state preparation returns");
    };
    if (estimate === undefined) return observable.emitMean(state);
    return estimate(tracedRunner(namedRoutine(name, state)));
  };
  const run = jaspify(emitMean, rest);
  return function (this: unknown, ...args) {
    return (isTracing() ? emitMean : run).apply(this, args);
  };
}

export function measurementOf(observable: Observable, target: QubitsLike, options: OperatorMeasurementOptions): number {
  const { estimate, rest } = readOptions("getMeasurement", observable, options, "subs");
  const qubits = (): Qubits => qubitsFor(observable.width, target, "the first argument of getMeasurement");
  if (estimate === undefined) return observable.peekMean(qubits, rest);
  const random = createRandom(rest.seed);
  return estimate((experiment) => (shots) => {
    const sums = [0, 0];
    const rotate = (): Qubit[] => experiment.rotate(qubits());
    Observable.sample(rotate, { ...rest, shots, seed: drawSeed(random) }, (bits, count) => {
      const value = experiment.valueAt(bits);
      sums[0] += count * value;
      sums[1] += count * value * value;
    });
    return sums.map((sum) => sum / shots);
  });
}
