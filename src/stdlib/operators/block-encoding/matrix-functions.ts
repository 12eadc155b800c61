import { complex, KetraceError } from "../../../api/index.js";
import { alphaOutOfRange, identityOn, type Encoding } from "./encoding.js";
import { requireHermitian } from "./hermiticity.js";
import { linearCombination } from "./linear-combination.js";
import { DEFAULT_MARGIN, phaseSequence } from "./phase-angles.js";
import { evolutionSeries, fromChebyshev, fromPowers, reciprocalSeries, requireDegree, trimmed } from "./polynomials.js";
import { largestModulus, resized, zeros, type Series } from "./series.js";
import { processSignal, walk } from "./walk.js";

/** The error, relative to the new α, that rounding may leave in a sequence of a hundred steps. */
const ROUNDING = 1e-13;

/** Σ given[k] T_k(A/α), where the encoding is a reflection. */
function applySeries(encoding: Encoding, given: Series, margin?: number): Encoding {
  const series = trimmed(given);
  const { re, im } = series;
  const largest = largestModulus(series);
  if (!Number.isFinite(largest * re.length) || (largest > 0 && !Number.isFinite(1 / largest))) throw alphaOutOfRange();
  if (re.length > 1) {
    requireDegree(re.length - 1);
    const isReal = im.every((part) => part === 0);
    return processSignal(encoding, phaseSequence(series, margin), isReal);
  }
  const constant = { weight: complex(given.re[0], given.im[0]), encoding: identityOn(encoding.domain) };
  return linearCombination(encoding.domain, [constant]);
}

export function qubitization(encoding: Encoding): Encoding {
  return walk(requireHermitian("qubitization", encoding), 1, encoding.alpha);
}

export function chebyshev(encoding: Encoding, order: number, rescale: boolean): Encoding {
  const { alpha } = encoding;
  const reflection = requireHermitian("chebyshev", encoding);
  if (!rescale || alpha === 1 || order <= 1) return walk(reflection, order, order === 1 ? alpha : 1);
  requireDegree(order);
  const series = zeros(order + 1);
  series.re[order] = 1;
  return applySeries(reflection, fromChebyshev(series, alpha));
}

export function polynomial(encoding: Encoding, coefficients: Series, isChebyshev: boolean, rescale: boolean): Encoding {
  requireDegree(coefficients.re.length - 1);
  const series = (isChebyshev ? fromChebyshev : fromPowers)(coefficients, rescale ? encoding.alpha : 1);
  return applySeries(requireHermitian("poly", encoding), series);
}

function requireReachable(subject: string, error: number, least: number): void {
  if (error >= least) return;
  throw new KetraceError("invalid-argument", `${subject} of ${error} is finer than rounding allows`, {
    help: `pass ${(1.1 * least).toPrecision(2)} or more`,
  });
}

/** A⁻¹ is (1/x)/α. Where α > 1 the error is held to `error` in 1/x too, so that a large α does not make it coarse. */
export function inverse(encoding: Encoding, error: number, kappa: number): Encoding {
  const unit = Math.min(1, encoding.alpha);
  requireReachable("a precision", error, (10 * ROUNDING * kappa) / unit);
  const series = reciprocalSeries(0.9 * error * unit, kappa);
  return applySeries(requireHermitian("inv", encoding), resized(series, series.re.length, 1 / encoding.alpha));
}

export function evolution(encoding: Encoding, time: number, tolerance: number): Encoding {
  const series = evolutionSeries(time * encoding.alpha, tolerance / 2);
  requireReachable("a tolerance", tolerance, ROUNDING * Math.max(1, series.re.length / 100));
  // The modulus is constant except for the ripple from truncation, so the margin only has to exceed that ripple.
  const margin = Math.min(DEFAULT_MARGIN, 10 * tolerance);
  return applySeries(requireHermitian("sim", encoding), series, margin);
}
