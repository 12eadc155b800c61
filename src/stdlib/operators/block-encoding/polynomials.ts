import { KetraceError } from "../../../api/index.js";
import { coefficientsOf, powerOfTwoFrom, resized, zeros, type Series } from "./series.js";

// Polynomials on [−1, 1], as Chebyshev series. That basis is well conditioned at any degree.

/** Finding the phase angles takes time quadratic in the degree. */
const MAX_DEGREE = 10_000;

export function requireDegree(degree: number): void {
  if (degree <= MAX_DEGREE) return;
  const summary = `this takes a polynomial of degree ${degree}, and phase angles are found up to degree ${MAX_DEGREE}`;
  throw new KetraceError("degree-too-high", summary, {
    help: "lower the degree, κ or the time; mul joins the evolutions of shorter times",
  });
}

/** Drops the zero coefficients of the highest orders. */
export function trimmed(series: Series): Series {
  return resized(series, series.re.findLastIndex((re, k) => re !== 0 || series.im[k] !== 0) + 1);
}

/** The series times `factor`·x, by x T_k = (T_{k+1} + T_{|k−1|})/2. Its last coefficient must be zero. */
function timesX(series: Float64Array, factor: number): Float64Array {
  const product = new Float64Array(series.length);
  for (let k = 0; k + 1 < series.length; k++) {
    product[k + 1] += (factor / 2) * series[k];
    product[Math.abs(k - 1)] += (factor / 2) * series[k];
  }
  return product;
}

/** Σ c_k (scale·x)^k, by Horner's rule. */
export function fromPowers({ re, im }: Series, scale: number): Series {
  const convert = (coefficients: Float64Array): Float64Array =>
    coefficients.reduceRight<Float64Array>((sum, coefficient) => {
      const next = timesX(sum, scale);
      next[0] += coefficient;
      return next;
    }, new Float64Array(coefficients.length));
  return { re: convert(re), im: convert(im) };
}

/** Σ c_k T_k(scale·x), by Clenshaw's recurrence. */
export function fromChebyshev(series: Series, scale: number): Series {
  const convert = (coefficients: Float64Array): Float64Array => {
    let [last, before]: Float64Array[] = [new Float64Array(coefficients.length), new Float64Array(coefficients.length)];
    for (let k = coefficients.length - 1; k >= 0; k--) {
      const next = timesX(last, k === 0 ? scale : 2 * scale);
      for (let order = 0; order < next.length; order++) next[order] -= before[order];
      next[0] += coefficients[k];
      [last, before] = [next, last];
    }
    return last;
  };
  return scale === 1 ? series : { re: convert(series.re), im: convert(series.im) };
}

/** J_0(x) to J_last(x), by Miller's backward recurrence. It runs on ratios, which cannot overflow. */
function besselValues(x: number, last: number): Float64Array {
  const values = new Float64Array(last + 1).fill(1);
  for (let k = last, ratio = 0; k > 0; k--) values[k] = ratio = x / (2 * k - x * ratio || Number.EPSILON);
  for (let k = 1; k <= last; k++) values[k] *= values[k - 1];
  const norm = values.reduce((sum, value, k) => (k % 2 === 0 ? sum + 2 * value : sum), -1);
  return values.map((value) => value / norm);
}

/** e^{−i·time·x} by the Jacobi-Anger expansion, cut where the coefficients that are left sum to under `tolerance`. */
export function evolutionSeries(time: number, tolerance: number): Series {
  const turningPoint = Math.ceil(Math.abs(time));
  requireDegree(turningPoint);
  // Past the turning point J_k falls as an Airy function, whose width is the cube root.
  let degree = turningPoint + Math.ceil(20 * Math.cbrt(turningPoint)) + 10;
  const bessel = besselValues(time, degree);
  for (let tail = 0; degree > 0; degree--) {
    tail += 2 * Math.abs(bessel[degree]);
    if (tail > tolerance) break;
  }
  const series = zeros(degree + 1);
  for (let k = 0; k <= degree; k++) {
    const sign = k % 4 === 0 || k % 4 === 3 ? 1 : -1;
    (k % 2 === 0 ? series.re : series.im)[k] = sign * (k === 0 ? 1 : 2) * bessel[k];
  }
  return series;
}

/**
 * An odd polynomial within `error` of 1/x for 1/κ ≤ |x| ≤ 1. It is (1 − r(x²))/x, where r is the Chebyshev polynomial of
 * that range of x², scaled to r(0) = 1 (Gribling, Kerenidis and Szilágyi, arXiv:2109.04248).
 */
export function reciprocalSeries(error: number, kappa: number): Series {
  // At κ = 1 the range would be a point.
  const gap = Math.min(1 / kappa, 0.999);
  const growth = 2 * Math.atanh(gap);
  const order = Math.ceil(Math.acosh(Math.max(2, 1 / (gap * error))) / growth);
  requireDegree(2 * order - 1);
  const reciprocal = (x: number): number => {
    const position = (x ** 2 - gap ** 2) / (1 - gap ** 2);
    const root = Math.sqrt(Math.abs(position));
    const ripple = position < 0 ? Math.cosh(2 * order * Math.asinh(root)) : Math.cos(2 * order * Math.asin(root));
    return Math.abs(x) < Number.EPSILON ? 0 : (1 - ripple / Math.cosh(order * growth)) / x;
  };
  const values = zeros(powerOfTwoFrom(4 * order));
  values.re.forEach((_, node, { length }) => (values.re[node] = reciprocal(Math.cos((2 * Math.PI * node) / length))));
  const { re } = resized(coefficientsOf(values), 2 * order, 2);
  return { re: re.map((coefficient, k) => (k % 2) * coefficient), im: new Float64Array(re.length) };
}
