import type { ScalarType } from "../../../ir/values.js";

/** The proved range of a value. Its bounds are both finite or both infinite; only in the second case may it be NaN. */
export interface ValueRange {
  /** Whether it is a safe integer, on which 64-bit arithmetic agrees with JavaScript's. */
  readonly integer: boolean;
  readonly min: number;
  readonly max: number;
}

export const ANY: ValueRange = { integer: false, min: -Infinity, max: Infinity };
export const BIT: ValueRange = { integer: true, min: 0, max: 1 };

/** The smallest range that contains these bounds. */
export function spanning(integer: boolean, ...bounds: number[]): ValueRange {
  if (!bounds.every(Number.isFinite)) return ANY;
  return { integer: integer && bounds.every(Number.isSafeInteger), min: Math.min(...bounds), max: Math.max(...bounds) };
}

export function hull(left: ValueRange, right: ValueRange): ValueRange {
  return spanning(left.integer && right.integer, left.min, left.max, right.min, right.max);
}

export function contains(outer: ValueRange, inner: ValueRange): boolean {
  return outer.min <= inner.min && inner.max <= outer.max && (inner.integer || !outer.integer);
}

/** The bounds of a wide bigint are rounded, so they prove nothing. */
export function rangeFor(type: ScalarType, range: ValueRange): ValueRange {
  return type === "bigint" && !range.integer ? ANY : range;
}
