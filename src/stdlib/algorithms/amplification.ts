"use ketrace";

import { invalidArgument, partsOf, requireFunction, requireOptions, statement } from "../../api/define-types.js";
import { conjugate, control, gphase, invert, jrange, KetraceError, type QubitsLike } from "../../api/index.js";
import { requireCount } from "../arguments.js";

// Amplitude amplification (Brassard, Høyer, Mosca and Tapp, arXiv:quant-ph/0005055).

/** A function that applies gates to an algorithm's variables. It receives them as the caller passed them. */
export type Circuit<Args> = (args: Args) => unknown;

/** The options of `amplitudeAmplification`. */
export interface AmplificationOptions {
  /** The number of rounds, 1 by default. */
  readonly iterations?: number;
  /** Qrisp's spelling of `iterations`. */
  readonly iter?: number;
  /** Reflects about zero on these elements of `args` alone, for oblivious amplification. */
  readonly reflectionIndices?: readonly number[];
}

/** Applies the phase e^{i·angle} where all the qubits are 0. */
export function phaseOnZero(angle: number, qubits: QubitsLike): void {
  control(qubits, () => gphase(angle), { ctrlState: false });
}

/** Applies (1 − e^{i·angle})|ψ⟩⟨ψ| − 1, where `prepare` takes zero to ψ. At π, that is the reflection about ψ. */
export function reflect(qubits: QubitsLike, prepare: () => unknown, angle: number = Math.PI): void {
  conjugate(
    () => invert(() => void prepare()),
    () => {
      phaseOnZero(angle, qubits);
      gphase(Math.PI);
    },
  );
}

/** Each round rotates the state by 2θ toward the marked part, whose amplitude in ψ is sin θ. */
export function amplify(qubits: QubitsLike, prepare: () => unknown, mark: () => unknown, rounds: number): void {
  for (const _ of jrange(rounds)) {
    mark();
    reflect(qubits, prepare);
  }
}

function reflectedPart(args: QubitsLike, indices: readonly number[] | undefined): QubitsLike {
  if (indices === undefined) return args;
  const parts: readonly QubitsLike[] = Array.isArray(args) ? args : [args];
  if (Array.isArray(indices) && indices.length > 0 && indices.every((index) => Number.isInteger(index) && parts[index]))
    return indices.map((index) => parts[index]);
  throw invalidArgument("reflectionIndices", `an array of positions from 0 to ${parts.length - 1}`, indices);
}

/**
 * Amplifies the part of the state that `oracle(args)` marks with the phase −1. `args` must already hold the state that
 * `prepare(args)` creates from zero. After k rounds an amplitude sin θ has become sin (2k + 1)θ.
 */
export function amplitudeAmplification<Args extends QubitsLike>(
  args: Args,
  prepare: Circuit<Args>,
  oracle: Circuit<Args>,
  options: AmplificationOptions = {},
): void {
  partsOf(args, "the first argument of amplitudeAmplification");
  requireFunction("the state function of amplitudeAmplification", prepare);
  requireFunction("the oracle of amplitudeAmplification", oracle);
  requireOptions("amplitudeAmplification", options, ["iterations", "iter", "reflectionIndices"]);
  if (options.iter !== undefined && options.iterations !== undefined) {
    throw new KetraceError("invalid-argument", "iter and iterations are the same option", { help: "pass one of them" });
  }
  const rounds = options.iterations ?? options.iter ?? 1;
  requireCount("iterations", rounds, 0);
  const reflected = reflectedPart(args, options.reflectionIndices);
  const [start, mark] = [prepare, oracle].map((circuit) => () => circuit(args));
  statement(() => amplify(reflected, start, mark, rounds));
}
