"use ketrace";

import { control, h, jrange, measure, p, reset } from "../../api/index.js";
import type { Adder } from "../arithmetic/integer/addition.js";
import { QuantumBool } from "../variables/base/quantum-variable.js";
import { QuantumModulus } from "../variables/numeric/quantum-modulus.js";

/**
 * Phase estimation of multiplication by a base, with one recycled control qubit (Beauregard, arXiv:quant-ph/0205095).
 * `powers` are the base's repeated squares, highest first. Returns m with m / 2^length near a multiple of 1 / order.
 */
export function measureOrderPhase(powers: readonly bigint[], modulus: bigint, adder: Adder): bigint {
  const value = new QuantumModulus(modulus, { adder });
  const probe = new QuantumBool();
  value.encode(1);
  let [numerator, phase] = [0n, 0];
  for (const place of jrange(powers.length)) {
    h(probe);
    control(probe, () => value.imul(powers[place]));
    p(-Math.PI * phase, probe);
    h(probe);
    const bit = measure(probe);
    reset(probe);
    numerator |= BigInt(bit) << BigInt(place);
    phase = (phase + Number(bit)) / 2;
  }
  return numerator;
}
