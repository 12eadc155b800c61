import { jaspify } from "../../../api/jaspr.js";
import type { Term } from "../../../ir/observable.js";
import { checkRunOptions, type RunOptions } from "../../../runtime/options.js";
import { invalidArgument, requireFunction } from "../../../support/arguments.js";
import { createRandom, drawSeed } from "../../../support/random.js";
import { math } from "../../../tracer/core/math.js";
import { isTracing } from "../../../tracer/core/scope.js";
import type { SymbolValues } from "../../../tracer/core/symbol.js";
import { leafOperand } from "../../../tracer/flattening/leaves.js";
import { cached } from "../../../tracer/functions/qache.js";
import {
  applyTraced,
  nameOf,
  refuseAsynchronous,
  type StaticArgsOption,
} from "../../../tracer/functions/traced-function.js";
import { measure } from "../../../tracer/quantum/measure.js";
import { emitReadout } from "../../../tracer/readout/outcomes.js";
import { emitSample } from "../../../tracer/readout/sample-op.js";
import { emitExpectation, peekExpectation } from "../../../tracer/session/observable.js";
import { peek } from "../../../tracer/session/observe.js";
import type { Qubits } from "../../../tracer/variables/qubits.js";
import type { QubitsLike } from "../../../tracer/variables/register.js";
import { requireKnownNumber } from "../../arguments.js";
import { qubitsFor } from "../algebra/register.js";
import { createEstimator, type Estimator, type Laboratory } from "./estimation.js";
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

/** Checks the options, and gives the estimator that they ask for, if any, and the other options. */
function readOptions<Options extends EstimateOptions>(
  name: string,
  terms: readonly Term[],
  options: Options,
  own: string,
): { readonly rest: Omit<Options, "precision" | "diagonalisationMethod">; readonly estimate: Estimator | undefined } {
  checkRunOptions(name, options, [...ESTIMATE_OPTIONS, own]);
  const { precision, diagonalisationMethod: method = "commuting_qw", ...rest } = options;
  if (method !== "commuting_qw" && method !== "commuting") {
    throw invalidArgument("diagonalisationMethod", '"commuting_qw" or "commuting"', method);
  }
  if (precision !== undefined)
    requireKnownNumber(
      "precision",
      precision,
      "a positive number, or nothing for the exact value",
      () => precision > 0,
    );
  return { rest, estimate: precision === undefined ? undefined : createEstimator(terms, precision, method) };
}

/** Every shot prepares the state anew, as a device would. */
function tracedLaboratory(prepare: () => Qubits): Laboratory {
  return (experiment) => {
    const shot = (): number[] => {
      const value = experiment.valueAt(experiment.rotate(prepare()).map((qubit) => measure(qubit)));
      return [value, math.mul(value, value)];
    };
    return cached("measureGroup", (shots: number) => emitSample("mean", shots, shot), {}) as ReturnType<Laboratory>;
  };
}

export function expectationValueOf<Args extends unknown[]>(
  terms: readonly Term[],
  width: number,
  prepare: (...args: Args) => QubitsLike,
  options: ExpectationOptions,
): (...args: Args) => number {
  requireFunction("the first argument of expectationValue", prepare);
  const { estimate, rest } = readOptions("expectationValue", terms, options, "staticArgs");
  const emitMean = function (this: unknown, ...args: Args): number {
    const state = (): Qubits =>
      qubitsFor(width, refuseAsynchronous(applyTraced(prepare, this, args)), "what the state preparation returns");
    if (estimate === undefined || width === 0) return emitExpectation(terms, state);
    return estimate(tracedLaboratory(cached(nameOf(prepare, "prepare"), state, {}) as () => Qubits));
  };
  const run = jaspify(emitMean, rest);
  return function (this: unknown, ...args) {
    return (isTracing() ? emitMean : run).apply(this, args);
  };
}

export function measurementOf(
  terms: readonly Term[],
  width: number,
  target: QubitsLike,
  options: OperatorMeasurementOptions,
): number {
  const { estimate, rest } = readOptions("getMeasurement", terms, options, "subs");
  const qubits = (): Qubits => qubitsFor(width, target, "the first argument of getMeasurement");
  if (estimate === undefined || width === 0) return peekExpectation(terms, qubits, rest);
  const random = createRandom(rest.seed);
  return estimate((experiment) => (shots) => {
    const sums = [0, 0];
    peek("an operator's mean", { ...rest, shots, seed: drawSeed(random) }, () => {
      const { values } = emitReadout(experiment.rotate(qubits()).map((qubit) => ({ qubit })));
      return {
        yields: values.map(leafOperand),
        visit(bits, count) {
          const value = experiment.valueAt(bits as boolean[]);
          sums[0] += count * value;
          sums[1] += count * value * value;
        },
      };
    });
    return sums.map((sum) => sum / shots);
  });
}
