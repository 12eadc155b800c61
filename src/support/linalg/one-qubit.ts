import { complex, type Complex } from "../complex.js";

// Unitaries on one qubit, by rows, as `re, im`.

/** An entry this small is a rounding error, and counts as zero. */
const ROUNDING = 2 * Number.EPSILON;

const isZero = (matrix: Float64Array, at: number): boolean =>
  Math.abs(matrix[at]) + Math.abs(matrix[at + 1]) < ROUNDING;

export const isDiagonal = (matrix: Float64Array): boolean => isZero(matrix, 4);
export const isAntidiagonal = (matrix: Float64Array): boolean => isZero(matrix, 0);

export function isReal(matrix: Float64Array): boolean {
  return matrix[1] === 0 && matrix[3] === 0 && matrix[5] === 0 && matrix[7] === 0;
}

export function writeAdjoint(adjoint: Float64Array, matrix: Float64Array): void {
  for (let at = 0; at < 8; at += 2) {
    const transposed = at === 2 || at === 4 ? 6 - at : at;
    adjoint[at] = matrix[transposed];
    adjoint[at + 1] = -matrix[transposed + 1];
  }
}

/** Replaces `earlier` by `later · earlier`. */
export function multiplyInto(earlier: Float64Array, later: Float64Array): void {
  for (let column = 0; column < 4; column += 2) {
    const topRe = earlier[column];
    const topIm = earlier[column + 1];
    const bottomRe = earlier[column + 4];
    const bottomIm = earlier[column + 5];
    for (let row = 0; row < 8; row += 4) {
      earlier[row + column] =
        later[row] * topRe - later[row + 1] * topIm + (later[row + 2] * bottomRe - later[row + 3] * bottomIm);
      earlier[row + column + 1] =
        later[row] * topIm + later[row + 1] * topRe + (later[row + 2] * bottomIm + later[row + 3] * bottomRe);
    }
  }
}

/** `common · diag(1, after) · rotation · diag(1, before)`, where `rotation` is real, or X if its tangent is infinite. */
export interface EulerFactors {
  readonly common: Complex;
  readonly before: Complex;
  readonly tangent: number;
  readonly after: Complex;
}

const ONE = complex(1);

const negated = ({ re, im }: Complex): Complex => complex(-re, -im);

/** The quotient of two unit numbers. */
const over = (top: Complex, bottom: Complex): Complex =>
  complex(top.re * bottom.re + top.im * bottom.im, top.im * bottom.re - top.re * bottom.im);

/** No angle is ever taken, so the factors of a real matrix are exactly real, and those of RX exactly cancel. */
export function factorize(matrix: Float64Array): EulerFactors {
  const modulus = (entry: number): number => Math.sqrt(matrix[2 * entry] ** 2 + matrix[2 * entry + 1] ** 2);
  const unit = (entry: number): Complex =>
    complex(matrix[2 * entry] / modulus(entry), matrix[2 * entry + 1] / modulus(entry));
  if (isDiagonal(matrix)) return { common: unit(0), before: over(unit(3), unit(0)), tangent: 0, after: ONE };
  if (isAntidiagonal(matrix)) return { common: unit(2), before: over(unit(1), unit(2)), tangent: Infinity, after: ONE };

  const common = unit(0);
  const tangent = modulus(2) / modulus(0);
  const after = over(unit(2), common);
  // The direction of a small entry is imprecise, so `before` is chosen to make the two large entries exact.
  const before = tangent < 1 ? over(unit(3), unit(2)) : negated(over(unit(1), common));
  // Rotating the other way leaves a plain RY with no phases at all.
  if (after.re < 0) return { common, before: negated(before), tangent: -tangent, after: negated(after) };
  return { common, before, tangent, after };
}
