"use ketrace";

import { ensure, isTraced, requireScalar } from "../../../api/define-types.js";
import { math } from "../../../api/index.js";

// Classical integer arithmetic, on plain and traced values alike.

/** The number of binary digits of a magnitude. Zero has none. */
export function bitLength(integer: bigint): number {
  const magnitude = integer < 0n ? -integer : integer;
  if (!isTraced(magnitude)) return magnitude === 0n ? 0 : magnitude.toString(2).length;
  let length = 0;
  while ((magnitude as bigint) >> BigInt(length) !== 0n) length++;
  return length;
}

/** Returns the non-negative remainder, for an integer of either sign. */
export function residueOf(integer: bigint, modulus: bigint): bigint {
  const remainder = math.mod(integer, modulus);
  return math.select(remainder < 0n, remainder + modulus, remainder);
}

/** Converts a number or a bigint to a bigint, and refuses a fraction. */
export function toInteger(subject: string, value: number | bigint, code: string = "invalid-argument"): bigint {
  if (requireScalar(subject, value, "number", "bigint") === "number") {
    const failure = { code, message: `${subject} must be an integer, not {0}`, help: "round it" };
    ensure(Number.isInteger(value), failure, value);
  }
  return math.toBigInt(value);
}

/** Returns the greatest common divisor, and an `inverse` for which inverse·factor is congruent to it. */
export function extendedEuclid(factor: bigint, modulus: bigint): { divisor: bigint; inverse: bigint } {
  let [divisor, remainder, inverse, next] = [modulus, residueOf(factor, modulus), 0n, 1n];
  while (remainder !== 0n) {
    const quotient = divisor / remainder;
    [divisor, remainder, inverse, next] = [remainder, divisor - quotient * remainder, next, inverse - quotient * next];
  }
  return { divisor, inverse };
}

/** Returns the factor that undoes an in-place multiplication. */
export function inverseFactor(factor: bigint, modulus: bigint): bigint {
  const { divisor, inverse } = extendedEuclid(factor, modulus);
  const failure = {
    code: "not-invertible",
    message: "multiplying by {0} modulo {1} cannot be undone, as both are multiples of {2}",
    help: "use a factor that shares no divisor with the modulus, or multiply out of place with mul",
  };
  ensure(divisor === 1n, failure, factor, modulus, divisor);
  return residueOf(inverse, modulus);
}
