import { NUMBER_BITS } from "../../../ir/checks.js";
import type { Scalar } from "../../../ir/values.js";
import { math } from "../../../tracer/core/math.js";
import { isTraced } from "../../../tracer/core/traced.js";
import { contains, fitsNumber, integerType, type Cells, type IntegerBounds } from "./types.js";

// Exact integer arithmetic on plain and traced values. It stays in `number` wherever the bounds prove that exact.

/** JavaScript's bitwise operators are exact on these. */
export const INT32: IntegerBounds = integerType(true, 32);

/** The value as the kind of scalar that its bounds call for. */
export function represent(value: Scalar, bounds: IntegerBounds): Scalar {
  return fitsNumber(bounds) ? math.toNumber(value) : math.toBigInt(value);
}

/** The bits that two's complement needs for any value within the bounds, less the sign. */
export function magnitudeBits({ min, max }: IntegerBounds): number {
  return (max > -min - 1n ? max : -min - 1n).toString(2).length;
}

/** The value that is congruent to `value` and within `to`, which holds a power of two of values. */
export function wrap(value: Scalar, from: IntegerBounds, to: IntegerBounds): Scalar {
  if (contains(to, from)) return represent(value, to);
  const mask = to.max - to.min;
  const shifted = { min: from.min - to.min, max: from.max - to.min };
  const lift = liftFor(fitsNumber(shifted) && fitsNumber(from) && mask <= INT32.max);
  if (to.min === 0n) return represent(math.and(lift(value), lift(mask)), to);
  return represent(math.add(math.and(math.sub(lift(value), lift(to.min)), lift(mask)), lift(to.min)), to);
}

/** Converts to `number` or to `bigint`. Code that uses one is the same for both, so it is typed for `bigint` alone. */
export function liftFor(isNarrow: boolean): (value: Scalar) => bigint {
  return (isNarrow ? math.toNumber : math.toBigInt) as typeof math.toBigInt;
}

/** Returns the unsigned integer that the bits spell. Halving keeps the work on a wide register nearly linear. */
export function packBits(bits: Cells): Scalar {
  if (bits.length > NUMBER_BITS) {
    const half = bits.length >> 1;
    const [low, high] = [bits.slice(0, half), bits.slice(half)].map((part) => math.toBigInt(packBits(part)));
    return high === 0n ? low : math.or(low, math.shl(high, BigInt(half)));
  }
  let known = 0;
  let sum: number | undefined;
  bits.forEach((bit, place) => {
    if (!isTraced(bit)) return void (known += Number(bit) * 2 ** place);
    const term = place === 0 ? math.toNumber(bit) : math.mul(bit as boolean, 2 ** place);
    sum = sum === undefined ? term : math.add(sum, term);
  });
  return sum === undefined ? known : known === 0 ? sum : math.add(sum, known);
}

/** The bit of an integer, in two's complement, at a position that is known to be below `width`. */
export function bitAt(value: Scalar, place: number, width: number): boolean {
  const lift = liftFor(width <= 32);
  const shifted = place === 0 ? lift(value) : math.shr(lift(value), lift(place));
  return math.toBoolean(math.and(shifted, lift(1)));
}

export function unpackBits(value: Scalar, width: number): boolean[] {
  return Array.from({ length: width }, (_, place) => bitAt(value, place, width));
}
