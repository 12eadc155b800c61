"use ketrace";

import {
  allocateLike,
  checkRunOptions,
  invalidArgument,
  isTracing,
  Register,
  requireFunction,
  scalarTypeOf,
} from "../../api/define-types.js";
import { expectationValue, jaspify, measure, z } from "../../api/index.js";
import type { Qubit, QubitsLike, RunOptions } from "../../api/index.js";
import { onlyQubitOf, requireNumber } from "../arguments.js";
import { amplify, type Circuit } from "./amplification.js";

// Iterative amplitude estimation, after Grinko, Gacon, Zoufal and Woerner (arXiv:1912.05559). With a = sin²θ, sampling
// after (K − 1)/2 rounds estimates sin²(Kθ). That fixes θ K times more finely, as long as the quadrant of Kθ is known.

/** The options of `IQAE`. The run options apply only outside a trace; inside one, those of the trace apply. */
export interface IqaeOptions extends RunOptions {
  /** The largest error. */
  readonly eps: number;
  /** The probability with which the error may be larger, 0.05 by default. */
  readonly alpha?: number;
}

/**
 * The error of each sampled probability. Up to (sin²(3π/14) − sin²(π/6))/2, one of the factors always keeps the
 * interval of the angle inside a quadrant.
 */
const MARGIN = 0.069;
const FACTORS = [7, 5, 3];

const probabilityAt = (quadrants: number): number => Math.sin((quadrants * Math.PI) / 2) ** 2;

/** The angle at which sin² has this value, in quadrants. It rises in the even ones and falls in the odd. */
function angleIn(quadrant: number, probability: number): number {
  const part = (2 / Math.PI) * Math.asin(Math.sqrt(Math.max(0, Math.min(1, probability))));
  return quadrant % 2 === 0 ? quadrant + part : quadrant + 1 - part;
}

function estimate(frequency: (rounds: number, shots: number) => number, eps: number, alpha: number): number {
  let [multiple, quadrant, least, most] = [1, 0, 0, 1];
  while (most - least > 2 * eps) {
    // The multiples at least triple, and stay under π/4ε, so these risks sum to less than alpha.
    const risk = (alpha * multiple * 8 * eps) / (3 * Math.PI);
    const shots = Math.ceil(Math.log(2 / risk) / (2 * MARGIN ** 2));
    const seen = frequency((multiple - 1) / 2, shots);
    const ends = [angleIn(quadrant, seen - MARGIN), angleIn(quadrant, seen + MARGIN)];
    const [low, high] = [Math.min(...ends), Math.max(...ends)];
    [least, most] = [probabilityAt(low / multiple), probabilityAt(high / multiple)];
    const factor = FACTORS.reduce((found, next) => (next * high <= Math.floor(next * low) + 1 ? next : found), 1);
    multiple *= factor;
    quadrant = Math.floor(factor * low);
  }
  return (least + most) / 2;
}

/** Returns a function that allocates variables like `model`. A shot cannot read the sizes of outer qubits itself. */
function makerLike(model: QubitsLike): () => QubitsLike {
  if (Array.isArray(model)) {
    const makers = model.map(makerLike);
    return () => makers.map((make) => make());
  }
  if (!(model instanceof Register)) throw invalidArgument("an argument of IQAE", "a quantum variable", model);
  const size = Math.trunc(model.size);
  return () => allocateLike(model, size, undefined, model.name);
}

function flagOf(args: QubitsLike): Qubit {
  const last = Array.isArray(args) ? args.at(-1) : args;
  return onlyQubitOf("the last variable of IQAE", last, "end the list with the QuantumBool that marks the good states");
}

/**
 * Estimates the probability that `prepare(args)` leaves the last variable true, with no phase register. Every shot
 * starts from new variables: `args` is a function that creates them, or variables whose types alone are used.
 */
export function IQAE<Args extends QubitsLike>(
  args: Args | (() => Args),
  prepare: Circuit<Args>,
  options: IqaeOptions,
): number;
/** The same, with Qrisp's list of arguments. */
export function IQAE<Args extends QubitsLike>(
  args: Args | (() => Args),
  prepare: Circuit<Args>,
  eps: number,
  alpha?: number,
  options?: RunOptions,
): number;
export function IQAE<Args extends QubitsLike>(
  args: Args | (() => Args),
  prepare: Circuit<Args>,
  ...rest: [IqaeOptions] | [number, number?, RunOptions?]
): number {
  requireFunction("the state function of IQAE", prepare);
  const isListed = scalarTypeOf(rest[0]) !== undefined;
  const options = (isListed ? { ...rest[2], eps: rest[0], alpha: rest[1] } : rest[0]) as IqaeOptions;
  checkRunOptions("IQAE", options, ["eps", "alpha"]);
  const { eps, alpha = 0.05, ...runOptions } = options;
  requireNumber("eps", eps, "a number from 1e-12 to 1", () => eps >= 1e-12 && eps <= 1);
  requireNumber("alpha", alpha, "a number between 0 and 1", () => alpha > 0 && alpha < 1);
  const make = args instanceof Function ? args : (makerLike(args) as () => Args);

  const shot = (rounds: number): boolean => {
    const variables = make();
    const flag = flagOf(variables);
    const start = (): unknown => prepare(variables);
    start();
    amplify(variables, start, () => z(flag), rounds);
    return measure(flag);
  };
  const run = (): number => estimate((rounds, shots) => expectationValue(shot, shots)(rounds), eps, alpha);
  return isTracing() ? run() : jaspify(run, runOptions)();
}
