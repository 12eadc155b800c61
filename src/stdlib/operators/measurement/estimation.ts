"use ketrace";

import { ensure, type Term } from "../../../api/define-types.js";
import { cx, cz, h, math, sdg, type Qubit, type Qubits } from "../../../api/index.js";
import { pauliTermsOf } from "../algebra/letters.js";
import { settingsOf, type DiagonalisationMethod, type MeasurementSetting } from "./grouping.js";

// Estimates from shots, inside a trace and outside one.

const GATES: Readonly<Record<string, (first: Qubit, second: Qubit) => void>> = { h, sdg, cx, cz };

/** One measurement circuit, whose outcomes each have a value between −1 and 1. */
interface Experiment {
  /** Changes the basis, and returns the qubits to measure. */
  rotate(qubits: Qubits): Qubit[];
  valueAt(bits: readonly boolean[]): number;
}

/** Returns a function from a number of shots to the mean value of an experiment, and its mean square. */
export type ExperimentRunner = (experiment: Experiment) => (shots: number) => readonly number[];

export type Estimator = (runnerOf: ExperimentRunner) => number;

function experimentOf({ gates, parities }: MeasurementSetting, bound: number): Experiment {
  const measured = [...new Set(parities.flatMap(({ qubits }) => qubits))];
  const places = parities.map(({ qubits }) => qubits.map((qubit) => measured.indexOf(qubit)));
  return {
    rotate(register) {
      for (const { gate, qubits } of gates) GATES[gate](...(qubits.map((at) => register.at(at)) as [Qubit, Qubit]));
      return measured.map((qubit) => register.at(qubit));
    },
    // `select` keeps a branch for each term out of the program.
    valueAt: (bits) =>
      parities.reduce((sum, { coefficient }, term) => {
        const isOdd = places[term].map((place) => bits[place]).reduce((left, right) => left !== right);
        return sum + math.select(isOdd, -coefficient / bound, coefficient / bound);
      }, 0),
  };
}

const MIN_PILOT_SHOTS = 32;

function countShots(wanted: number): number {
  const failure = {
    code: "invalid-argument",
    message: "this precision needs more than 2^53 shots",
    help: "ask for a larger precision, or leave it out for the exact value",
  };
  ensure(wanted <= Number.MAX_SAFE_INTEGER, failure);
  return Math.ceil(wanted);
}

/**
 * A short pilot run estimates the standard deviation σ of each group. Group g then gets σ_g·Σσ/precision² shots, the
 * fewest that reach this standard error. The pilot's outcomes are not reused, so the estimate is unbiased.
 */
export function createEstimator(terms: readonly Term[], precision: number, method: DiagonalisationMethod): Estimator {
  const paulis = pauliTermsOf(terms);
  const offset = paulis.find(({ factors }) => factors.length === 0)?.coefficient ?? 0;
  const groups = settingsOf(paulis, method).map((setting) => {
    const bound = setting.parities.reduce((sum, { coefficient }) => sum + Math.abs(coefficient), 0);
    const pilotShots = Math.max(MIN_PILOT_SHOTS, (4 * bound) / precision);
    return { bound, pilotShots, experiment: experimentOf(setting, bound) };
  });
  return (runnerOf) => {
    const runs = groups.map(({ experiment }) => runnerOf(experiment));
    const deviations = groups.map(({ bound, pilotShots }, at) => {
      const [mean, meanSquare] = runs[at](countShots(pilotShots));
      // An outcome that the pilot just missed would add about this much variance.
      const variance = meanSquare - mean * mean + 4 / pilotShots;
      return (bound / precision) * Math.sqrt(variance);
    });
    const total = deviations.reduce((sum, deviation) => sum + deviation, 0);
    return groups.reduce((sum, { bound }, at) => {
      const [mean] = runs[at](countShots(Math.max(1, deviations[at] * total)));
      return sum + bound * mean;
    }, offset);
  };
}
