import { KetraceError } from "../../support/errors.js";
import { countOnes } from "../../support/integers.js";
import { createRandom } from "../../support/random.js";
import { addProduct, dot, type Monomial } from "./monomials.js";

/** The residual bounds the error of the eigenvalue. It is relative to the sum of the coefficients. */
const TOLERANCE = 1e-11;
const MAX_STEPS = 10_000;

/**
 * The least eigenvalue of a Hermitian sum, among the states with `ones` qubits set if that is given. It is the Lanczos
 * recurrence on two vectors: orthogonality is lost only towards what has converged (Paige, 1980), so none is restored.
 */
export function leastEigenvalue(sum: readonly Monomial[], qubits: number, ones?: number): number {
  const scale = sum.reduce((total, { re, im }) => total + 2 * Math.hypot(re, im), 0);
  if (scale === 0) return 0;
  const monomials = sum.map((monomial) => ({ ...monomial, re: monomial.re / scale, im: monomial.im / scale }));
  const allowed = new Uint8Array(2 ** qubits).map((_, index) =>
    Number(ones === undefined || countOnes(index) === ones),
  );
  let previous = new Float64Array(2 * allowed.length);
  if (monomials.every(({ flip }) => flip === 0)) {
    const level = previous.map((_, at) => 1 - (at & 1));
    for (const monomial of sum) addProduct(previous, monomial, level);
    return allowed.reduce((least, isIn, index) => (isIn ? Math.min(least, previous[2 * index]) : least), Infinity);
  }

  // A random start overlaps every eigenvector, whatever the symmetries.
  const random = createRandom(0);
  let current = previous.map(() => random() - 0.5);
  const normalise = (vector: Float64Array): number => {
    for (let at = 0; at < vector.length; at++) vector[at] *= allowed[at >> 1];
    const norm = Math.sqrt(dot(vector, vector));
    for (let at = 0; at < vector.length; at++) vector[at] /= norm;
    return norm;
  };
  normalise(current);
  const diagonal: number[] = [];
  const couplings: number[] = [];
  for (let coupling = 0; diagonal.length < MAX_STEPS;) {
    for (let at = 0; at < previous.length; at++) previous[at] *= -coupling;
    for (const monomial of monomials) addProduct(previous, monomial, current);
    const mean = dot(previous, current);
    for (let at = 0; at < previous.length; at++) previous[at] -= mean * current[at];
    coupling = normalise(previous);
    diagonal.push(mean);
    const least = leastOfTridiagonal(diagonal, couplings);
    if (coupling * lastComponent(diagonal, couplings, least) <= TOLERANCE) return least * scale;
    couplings.push(coupling);
    [previous, current] = [current, previous];
  }
  throw new KetraceError("no-convergence", `the ground state energy did not settle in ${MAX_STEPS} steps`, {
    help: "the lowest levels lie very close for the width of the spectrum; drop or shrink the largest terms",
  });
}

/** The spectrum lies in [−1, 1]. By bisection: a level is below every eigenvalue exactly when all the pivots are positive. */
function leastOfTridiagonal(diagonal: readonly number[], couplings: readonly number[]): number {
  let [low, high] = [-2, 2];
  for (let halving = 0; halving < 64; halving++) {
    const level = (low + high) / 2;
    let pivot = diagonal[0] - level;
    for (let row = 1; row < diagonal.length && pivot > 0; row++) {
      pivot = diagonal[row] - level - couplings[row - 1] ** 2 / pivot;
    }
    if (pivot > 0) low = level;
    else high = level;
  }
  return high;
}

/** The size of the last entry of the unit eigenvector. The recurrence runs backwards, where the entries grow. */
function lastComponent(diagonal: readonly number[], couplings: readonly number[], eigenvalue: number): number {
  let [later, entry, squares] = [0, 1, 1];
  for (let row = diagonal.length - 1; row > 0 && squares < Infinity; row--) {
    const earlier = ((eigenvalue - diagonal[row]) * entry - (couplings[row] ?? 0) * later) / couplings[row - 1];
    [later, entry] = [entry, earlier];
    squares += entry * entry;
  }
  return 1 / Math.sqrt(squares);
}
