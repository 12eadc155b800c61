"use ketrace";

import { ensure, Qubits, requireFunction, requireOptions, statement, toQubits } from "../../api/define-types.js";
import { conjugate, control, gphase, h, KetraceError, p, type QubitsLike } from "../../api/index.js";
import { requireCount, requireFlag } from "../arguments.js";
import { amplify, reflect, type Circuit } from "./amplification.js";

/** The options of `grover`. */
export interface GroverOptions {
  /** The number of rounds. By default, the fewest at which the probability of the marked states peaks. */
  readonly iterations?: number;
  /** How many basis states the oracle marks, 1 by default. */
  readonly winners?: number;
  /** Finds a marked state with certainty if `winners` is right, for at most two more calls of the oracle. */
  readonly exact?: boolean;
}

/** An amplitude or a fraction of a round below this is rounding error. */
const ROUNDING = 1e-12;

/** Applies any phase to the marked states. A Hadamard test of the oracle computes whether a state is marked. */
function markByAngle(mark: () => unknown, angle: number): void {
  const test = (): Qubits => {
    const marked = Qubits.allocate(1, "marked");
    h(marked);
    control(marked, mark);
    h(marked);
    return marked;
  };
  conjugate(test, (marked) => p(angle, marked));
}

/**
 * Takes sin(reached)|good⟩ + cos(reached)|bad⟩ to |good⟩, by a round whose two phases are chosen so that the bad
 * amplitude cancels (Brassard, Høyer, Mosca and Tapp, arXiv:quant-ph/0005055).
 */
function partialRound(qubits: Qubits, mark: () => unknown, theta: number, reached: number): void {
  const [good, bad] = [Math.sin(reached), Math.cos(reached)];
  const cosine = (-Math.cos(2 * theta) * bad) / (Math.sin(2 * theta) * good);
  const marking = Math.acos(Math.max(-1, Math.min(1, cosine)));
  const reflecting = 2 * Math.atan2(bad, Math.sin(2 * theta) * good * Math.sin(marking));
  markByAngle(mark, marking);
  reflect(qubits, () => h(qubits), reflecting);
  gphase(Math.atan2(good * Math.sin(marking), bad * Math.tan(theta) - good * Math.cos(marking)));
}

/** Grover's search. Prepares the uniform state from zero, and amplifies what `oracle(args)` marks with the phase −1. */
export function grover<Args extends QubitsLike>(args: Args, oracle: Circuit<Args>, options: GroverOptions = {}): void {
  requireFunction("the oracle of grover", oracle);
  requireOptions("grover", options, ["iterations", "winners", "exact"]);
  const { iterations, winners = 1, exact = false } = options;
  requireFlag("exact", exact);
  if (exact && iterations !== undefined) {
    throw new KetraceError("invalid-argument", "an exact search chooses its own number of iterations", {
      help: "pass winners, and leave out iterations",
    });
  }
  if (iterations !== undefined) requireCount("iterations", iterations, 0);
  requireCount("winners", winners, 1);

  statement(() => {
    const qubits = toQubits(args, "the first argument of grover");
    const failure = {
      code: "invalid-argument",
      message: "{0} winners are more than the basis states of {1} qubits",
      help: "pass the number of basis states that the oracle marks",
    };
    ensure(winners <= 2 ** qubits.size, failure, winners, qubits.size);
    const theta = Math.asin(Math.sqrt(winners / 2 ** qubits.size));
    const rounds = iterations ?? Math.floor(Math.PI / (4 * theta) - (exact ? 0.5 - ROUNDING : 0));
    const mark = (): void => void oracle(args);
    h(qubits);
    amplify(qubits, () => h(qubits), mark, rounds);
    const reached = (2 * rounds + 1) * theta;
    if (exact && Math.cos(reached) > ROUNDING) partialRound(qubits, mark, theta, reached);
  });
}
