import { KetraceError } from "../../../api/index.js";
import { coefficientsOf, largestModulus, powerOfTwoFrom, resized, valuesOnCircle, zeros } from "./series.js";
import type { Series } from "./series.js";

// Generalised quantum signal processing (Motlagh and Wiebe, arXiv:2308.01501). Rotations of one qubit, with the signal
// diag(1, w) between them, take |0⟩ to (Q(w), P(w)) for any polynomials with |P|² + |Q|² = 1 on the unit circle.

/** Rotation k is u3(thetas[k], phis[k], −phis[k]). The sequence leaves p(x)/scale on |1⟩, where x = (z + 1/z)/2. */
export interface PhaseSequence {
  readonly thetas: number[];
  readonly phis: number[];
  readonly scale: number;
  /**
   * Whether p is even or odd. Then every signal is diag(1/z, z). Otherwise there are twice as many, which are
   * diag(1, z) and diag(1/z, 1) in turn.
   */
  readonly hasParity: boolean;
}

/** How far the scale lies above the peak of |p|. The grid that Q needs grows as one over its square root. */
export const DEFAULT_MARGIN = 0.01;

/** By Bernstein's inequality, the peak on a grid this much finer than the degree is within 0.13% of the true one. */
const OVERSAMPLING = 32;
const MAX_GRID = 2 ** 23;
/** The largest acceptable value of |P|² + |Q|² − 1. */
const RESIDUAL = 1e-14;

/** The angles for p = Σ chebyshev[k] T_k, which is not zero. */
export function phaseSequence(chebyshev: Series, margin: number = DEFAULT_MARGIN): PhaseSequence {
  const degree = chebyshev.re.length - 1;
  const hasParity = chebyshev.re.every((re, k) => (degree - k) % 2 === 0 || (re === 0 && chebyshev.im[k] === 0));
  const target = onCircle(chebyshev, hasParity ? 2 : 1);
  const { length } = target.re;
  const grid = powerOfTwoFrom(OVERSAMPLING * length);
  const scale = (1 + margin) * largestModulus(valuesOnCircle(target, grid));
  const bounded = resized(target, length, 1 / scale);
  return { ...stripLayers(complementOf(bounded, grid), bounded), scale, hasParity };
}

/** z^degree · p((z + 1/z)/2), as a polynomial in w = z^stride. */
function onCircle({ re, im }: Series, stride: number): Series {
  const degree = re.length - 1;
  const polynomial = zeros((2 * degree) / stride + 1);
  for (let k = degree; k >= 0; k -= stride) {
    for (const power of [degree - k, degree + k]) {
      polynomial.re[power / stride] += re[k] / 2;
      polynomial.im[power / stride] += im[k] / 2;
    }
  }
  return polynomial;
}

/** The Q that has no root in the unit disc, and Q(0) > 0. The grid is doubled until Q has the degree of P. */
function complementOf(polynomial: Series, firstGrid: number): Series {
  const { length } = polynomial.re;
  for (let grid = firstGrid; grid <= MAX_GRID; grid *= 2) {
    const complement = outerFunction(valuesOnCircle(polynomial, grid));
    if (Math.sqrt(weightOf(complement, 0, length) * weightOf(complement, length, grid)) < RESIDUAL)
      return resized(complement, length);
  }
  throw new KetraceError("degree-too-high", "the phase angles of this polynomial do not converge in double precision", {
    help: "use a polynomial of lower degree",
  });
}

function weightOf({ re, im }: Series, start: number, stop: number): number {
  let weight = 0;
  for (let index = start; index < stop; index++) weight += re[index] ** 2 + im[index] ** 2;
  return weight;
}

/** log Q is analytic in the disc, so its real part on the circle fixes it (Berntson and Sünderhauf, arXiv:2406.04246). */
function outerFunction(values: Series): Series {
  const grid = values.re.length;
  const logarithms = values.re.map((re, index) => Math.log1p(-(re ** 2 + values.im[index] ** 2)));
  const analytic = resized(coefficientsOf({ re: logarithms, im: new Float64Array(grid) }), grid / 2);
  analytic.re[0] /= 2;
  const phases = valuesOnCircle(analytic, grid).im;
  return coefficientsOf({
    re: phases.map((phase, index) => Math.exp(logarithms[index] / 2) * Math.cos(phase)),
    im: phases.map((phase, index) => Math.exp(logarithms[index] / 2) * Math.sin(phase)),
  });
}

/**
 * Undoes the rotations from the last to the first, in place. Each is the one that clears the constant term of P. Its
 * pivot Q(0) only grows, and the recursion is stable because Q has no root in the disc (Ni, Sarkar, Ying and Lin,
 * arXiv:2505.12615).
 */
function stripLayers(q: Series, p: Series): Pick<PhaseSequence, "thetas" | "phis"> {
  const thetas: number[] = [];
  const phis: number[] = [];
  for (let length = p.re.length; length > 0; length--) {
    const half = Math.atan2(Math.hypot(p.re[0], p.im[0]), q.re[0]);
    const phi = Math.atan2(p.im[0], p.re[0]);
    thetas.push(2 * half);
    phis.push(phi);
    const [cos, sinRe, sinIm] = [Math.cos(half), Math.sin(half) * Math.cos(phi), Math.sin(half) * Math.sin(phi)];
    for (let k = 0; k < length; k++) {
      if (k > 0) {
        p.re[k - 1] = cos * p.re[k] - (sinRe * q.re[k] - sinIm * q.im[k]);
        p.im[k - 1] = cos * p.im[k] - (sinRe * q.im[k] + sinIm * q.re[k]);
      }
      q.re[k] = cos * q.re[k] + (sinRe * p.re[k] + sinIm * p.im[k]);
      q.im[k] = cos * q.im[k] + (sinRe * p.im[k] - sinIm * p.re[k]);
    }
  }
  return { thetas: thetas.reverse(), phis: phis.reverse() };
}
