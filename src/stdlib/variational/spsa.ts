import { along, type SearchMethod } from "./search.js";

/** The first probe and the first step, in the units of an angle. */
const PROBE = 0.2;
const STEP = 0.4;

/** Keeps the early steps from shrinking faster than the late ones. */
const STABILITY = 20;

/**
 * Simultaneous perturbation (Spall, IEEE Trans. Autom. Control 37, 332), with his exponents: two evaluations estimate
 * the whole gradient, and the shrinking steps average their noise. Noise allows no test of convergence.
 */
export const spsa: SearchMethod = function* (problem, start) {
  let { x } = start;
  let steepest = 0;
  for (let iteration = 0; ; iteration++) {
    const signs = x.map(() => (problem.random() < 0.5 ? -1 : 1));
    const probe = PROBE / (iteration + 1) ** 0.101;
    const [ahead, behind] = [probe, -probe].map((length) => problem.evaluate(along(x, length, signs)).fun);
    const derivative = (ahead - behind) / (2 * probe);
    if (Number.isFinite(derivative) && derivative !== 0) {
      // Dividing by the largest derivative so far makes the steps independent of the objective's units.
      steepest = Math.max(steepest, Math.abs(derivative));
      const gain = (STEP / Math.sqrt(x.length)) * (STABILITY / (STABILITY + iteration)) ** 0.602;
      x = along(x, (-gain * derivative) / steepest, signs);
    }
    yield problem.evaluate(x);
  }
};
