"use ketrace";

import { isTraced, requireOptions, statement, toQubits } from "../../api/define-types.js";
import { control, jrange, qache, ry, type Qubits, type QubitsLike } from "../../api/index.js";
import { requireChoice, requireNumber } from "../arguments.js";

// Kitaev and Webb, arXiv:0801.0342. The lowest qubit splits the weights exp(−(n − μ)²/σ²) into those of the even and
// the odd n. Each half is again such a Gaussian, in the other qubits.

/** The options of `prepareGaussian`. */
export interface GaussianOptions {
  /** The width, in basis states. The standard deviation of a measurement is σ/√2. */
  readonly sigma: number;
  /** The centre, as the index of a basis state. 0 by default. */
  readonly mu?: number;
  /** "loop" by default. Both methods produce the same unitary. */
  readonly method?: "loop" | "recursive";
}

/** For σ < 1 the terms beyond these are under 1e-20 of the largest. */
const NEARBY = [-6, -4, -2, 0, 2, 4, 6];

/** The weights are summed relative to the largest, so that they cannot all underflow. */
function narrowAngle(sigma: number, toEven: number): number {
  const nearest = Math.min(toEven, 1 - toEven);
  const term = (distance: number): number => Math.exp(((nearest - distance) * (nearest + distance)) / sigma / sigma);
  const weight = (offset: number): number => NEARBY.reduce((sum, step) => sum + term(offset + step), 0);
  return 2 * Math.atan2(Math.sqrt(weight(1 - toEven)), Math.sqrt(weight(toEven)));
}

/** Uses Poisson's summation formula. For σ ≥ 1 the fifth harmonic is under 1e-26. */
function wideAngle(sigma: number, toEven: number): number {
  const harmonic = (k: number): number =>
    2 * Math.exp(-(((Math.PI * sigma * k) / 2) ** 2)) * Math.cos(Math.PI * k * toEven);
  return Math.acos((harmonic(1) + harmonic(3)) / (1 + harmonic(2) + harmonic(4)));
}

/** Returns the RY angle that splits the weight between the even integers, on |0⟩, and the odd ones, on |1⟩. */
function splittingAngle(sigma: number, mu: number): number {
  const toEven = Math.abs(mu - 2 * Math.round(mu / 2));
  return sigma < 1 ? narrowAngle(Math.max(sigma, Number.MIN_VALUE), toEven) : wideAngle(sigma, toEven);
}

const byLoop = qache(function gaussian(qubits: Qubits, sigma: number, mu: number): void {
  for (const level of jrange(qubits.size)) {
    const stride = 2 ** level;
    for (const lowBits of jrange(stride)) {
      const angle = splittingAngle(sigma / stride, (mu - lowBits) / stride);
      control(qubits.slice(0, level), () => ry(angle, qubits.at(level)), { ctrlState: lowBits });
    }
  }
});

/** This is traced once for each size, so the program grows with the width and not with the number of gates. */
const byRecursion: (qubits: Qubits, sigma: number, mu: number, size: number) => void = qache(
  function gaussian(qubits: Qubits, sigma: number, mu: number, size: number): void {
    if (size === 0) return;
    ry(splittingAngle(sigma, mu), qubits.at(0));
    if (size === 1) return;
    for (const bit of jrange(2)) {
      const prepareHalf = (): void => byRecursion(qubits.slice(1), sigma / 2, (mu - bit) / 2, size - 1);
      control(qubits.at(0), prepareHalf, { ctrlState: bit });
    }
  },
  { staticArgs: [3] },
);

/** Takes qubits from zero to the state in which P(x) is proportional to Σⱼ exp(−(x + j·2^size − μ)²/σ²). */
export function prepareGaussian(target: QubitsLike, options: GaussianOptions): void {
  requireOptions("prepareGaussian", options, ["sigma", "mu", "method"]);
  const { sigma, mu = 0, method = "loop" } = options;
  requireChoice("method", method, ["loop", "recursive"]);
  statement(() => {
    requireNumber("sigma", sigma, "a finite number above 0", () => sigma > 0 && sigma < Infinity);
    requireNumber("mu", mu, "a finite number", () => Number.isFinite(mu));
    const qubits = toQubits(target, "the operand of prepareGaussian");
    // A centre far out of range would round away the bits that are subtracted from it.
    const centre = mu % 2 ** qubits.size;
    // A trace cannot recurse to a depth that it does not know.
    if (method === "recursive" && !isTraced(qubits.size)) byRecursion(qubits, sigma, centre, qubits.size);
    else byLoop(qubits, sigma, centre);
  });
}
