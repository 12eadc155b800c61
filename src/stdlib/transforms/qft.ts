"use ketrace";

import { requireOptions, requireScalar, toQubits } from "../../api/define-types.js";
import { barrier, cp, h, invert, jrange, qache, swap, type Qubits, type QubitsLike } from "../../api/index.js";
import { requireCount } from "../arguments.js";

/** The options of `QFT`. */
export interface QftOptions {
  readonly inverse?: boolean;
  /** True by default. Without the swaps the result is bit-reversed. */
  readonly swaps?: boolean;
  /** Drops this many of the smallest rotation angles. */
  readonly approximationDegree?: number;
  /** Puts a barrier after the rotations of each qubit. */
  readonly barriers?: boolean;
}

const fourier = qache(function QFT(
  qubits: Qubits,
  { swaps, approximationDegree, barriers }: Required<Omit<QftOptions, "inverse">>,
): void {
  const last = qubits.size - 1;
  const reach = last - approximationDegree;
  for (const target of jrange(last, -1, -1)) {
    h(qubits.at(target));
    for (const distance of jrange(1, Math.min(target, reach) + 1)) {
      cp(Math.PI / 2 ** distance, qubits.at(target - distance), qubits.at(target));
    }
    if (barriers) barrier(qubits);
  }
  if (swaps) for (const low of jrange(last / 2)) swap(qubits.at(low), qubits.at(last - low));
});

/** The quantum Fourier transform, |x⟩ ↦ Σ e^{2πixy/N} |y⟩ / √N, as Qiskit defines it. Returns its operand. */
export function QFT<Target extends QubitsLike>(target: Target, options: QftOptions = {}): Target {
  requireOptions("QFT", options, ["inverse", "swaps", "approximationDegree", "barriers"]);
  const { inverse = false, swaps = true, approximationDegree = 0, barriers = false } = options;
  for (const [name, flag] of Object.entries({ inverse, swaps, barriers })) requireScalar(name, flag, "boolean");
  requireCount("approximationDegree", approximationDegree, 0);
  const forward = (): void => fourier(toQubits(target, "the operand of QFT"), { swaps, approximationDegree, barriers });
  if (inverse) invert(forward);
  else forward();
  return target;
}
