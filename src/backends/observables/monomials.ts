import type { Term } from "../../ir/observable.js";
import { parityOf } from "../../support/linalg/masks.js";

// Operators applied to dense vectors of `re, im`, with no matrix. Masks have bit p for the qubit at position p.

/**
 * M sends |i⟩ to ±(re + i·im)|i xor flip⟩, by the parity of i's bits in `signs`, if its bits in `mask` are `pattern`.
 * It stands for M + M†, so each pair of amplitudes is visited once.
 */
export interface Monomial {
  readonly flip: number;
  readonly signs: number;
  readonly mask: number;
  readonly pattern: number;
  readonly re: number;
  readonly im: number;
}

/** The Hermitian part of a term. */
export function toMonomial({ coefficient, factors }: Term, positionOf: (index: number) => number): Monomial {
  let [flip, signs, mask, pattern, turns] = [0, 0, 0, 0, 0];
  for (const { letter, index } of factors) {
    const bit = 1 << positionOf(index);
    if (letter === "Y") turns++;
    if (letter === "Y" || letter === "Z") signs |= bit;
    else if (letter !== "X") mask |= bit;
    if (letter !== "Z" && letter !== "P0" && letter !== "P1") flip |= bit;
    if (letter === "A" || letter === "P1") pattern |= bit;
  }
  const hasLadder = (flip & mask) !== 0;
  let [re, im] = [coefficient.re / 2, hasLadder ? coefficient.im / 2 : 0];
  // A product without ladders is its own adjoint, so M need be only the half of it in which one flipped bit is 0.
  if (!hasLadder && flip !== 0) [mask, re] = [mask | (flip & -flip), coefficient.re];
  for (let turn = 0; turn < turns % 4; turn++) [re, im] = [-im, re];
  return { flip, signs, mask, pattern, re, im };
}

const signOf = (bits: number): number => 1 - 2 * parityOf(bits);

/** ⟨state|M + M†|state⟩. */
export function meanOf({ flip, signs, mask, pattern, re, im }: Monomial, state: Float64Array): number {
  const count = state.length >> 1;
  let real = 0;
  let imaginary = 0;
  for (let index = pattern; index < count; index = (((index | mask) + 1) & ~mask) | pattern) {
    const from = 2 * index;
    const to = 2 * (index ^ flip);
    const sign = signOf(index & signs);
    real += sign * (state[to] * state[from] + state[to + 1] * state[from + 1]);
    imaginary += sign * (state[to] * state[from + 1] - state[to + 1] * state[from]);
  }
  return 2 * (re * real - im * imaginary);
}

/** The imaginary part of ⟨left|M + M†|right⟩. */
export function imaginaryOverlap(left: Float64Array, monomial: Monomial, right: Float64Array): number {
  const { flip, signs, mask, pattern, re, im } = monomial;
  const count = right.length >> 1;
  let sum = 0;
  for (let index = pattern; index < count; index = (((index | mask) + 1) & ~mask) | pattern) {
    const from = 2 * index;
    const to = 2 * (index ^ flip);
    const forth =
      left[to] * (re * right[from + 1] + im * right[from]) - left[to + 1] * (re * right[from] - im * right[from + 1]);
    const back =
      left[from] * (re * right[to + 1] - im * right[to]) - left[from + 1] * (re * right[to] + im * right[to + 1]);
    sum += signOf(index & signs) * (forth + back);
  }
  return sum;
}

/** Adds (M + M†)|source⟩ to `target`. */
export function addProduct(target: Float64Array, monomial: Monomial, source: Float64Array): void {
  const { flip, signs, mask, pattern, re, im } = monomial;
  const count = source.length >> 1;
  for (let index = pattern; index < count; index = (((index | mask) + 1) & ~mask) | pattern) {
    const from = 2 * index;
    const to = 2 * (index ^ flip);
    const sign = signOf(index & signs);
    const real = sign * re;
    const imaginary = sign * im;
    const fromRe = source[from];
    const fromIm = source[from + 1];
    if (flip === 0) {
      target[from] += 2 * real * fromRe;
      target[from + 1] += 2 * real * fromIm;
      continue;
    }
    const toRe = source[to];
    const toIm = source[to + 1];
    target[to] += real * fromRe - imaginary * fromIm;
    target[to + 1] += real * fromIm + imaginary * fromRe;
    target[from] += real * toRe + imaginary * toIm;
    target[from + 1] += real * toIm - imaginary * toRe;
  }
}

/** The real part of ⟨left|right⟩. */
export function dot(left: ArrayLike<number>, right: ArrayLike<number>): number {
  let sum = 0;
  for (let index = 0; index < left.length; index++) sum += left[index] * right[index];
  return sum;
}
