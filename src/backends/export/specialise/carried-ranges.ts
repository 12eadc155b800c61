import { ANY, hull, spanning, type ValueRange } from "../circuit/ranges.js";
import { subterms, type FlatTerm } from "../circuit/terms.js";

// Interval analysis, with widening, for the values that a kept loop carries.

/** After this many rounds, a range that still grows is widened to the next of these bounds. */
const WIDENING_DELAY = 2;
const BOUNDS = [0, 2 ** 8 - 1, 2 ** 16, 2 ** 31 - 1, Number.MAX_SAFE_INTEGER, Infinity];

/** The range of a carried value: from its increments if each iteration adds to it, else from its next value. */
export function carriedRange(start: FlatTerm, current: FlatTerm, end: FlatTerm, iterations: number): ValueRange {
  const drift = current.kind === "variable" && current !== start ? driftOf(end, current) : undefined;
  if (drift === undefined) return hull(start.range, end.range);
  const { integer, min, max } = start.range;
  const [down, up] = [iterations * Math.min(0, drift.min), iterations * Math.max(0, drift.max)];
  // A sum of fractions is rounded in each iteration, so it may slightly exceed the exact bound.
  const slack =
    integer && drift.integer ? 0 : (Math.abs(min) + Math.abs(max) + up - down) * iterations * Number.EPSILON;
  return spanning(integer && drift.integer, min + down - slack, max + up + slack);
}

/** The range of `end - variable`, if `end` is that variable plus other terms on every path. */
function driftOf(end: FlatTerm, variable: FlatTerm): ValueRange | undefined {
  const drifts = new Map<FlatTerm, ValueRange>([[variable, spanning(true, 0)]]);
  const moved = (by: ValueRange | undefined, { integer, min, max }: ValueRange, sign: number): ValueRange | undefined =>
    by &&
    spanning(by.integer && integer, ...[by.min, by.max].flatMap((bound) => [bound + sign * min, bound + sign * max]));
  for (const term of subterms(end)) {
    if (term.kind !== "operation") continue;
    const [first, second, third] = term.operands.map((operand) => drifts.get(operand));
    const [left, right] = term.operands;
    let drift: ValueRange | undefined;
    if (term.operator === "add") drift = moved(first, right.range, 1) ?? moved(second, left.range, 1);
    if (term.operator === "sub") drift = moved(first, right.range, -1);
    if (term.operator === "select") drift = second && third && hull(second, third);
    if (drift !== undefined) drifts.set(term, drift);
  }
  return drifts.get(end);
}

/** The next range to assume, after an iteration has exceeded the previous one. */
export function widen(assumed: ValueRange, needed: ValueRange, round: number): ValueRange {
  const { integer, min, max } = hull(assumed, needed);
  if (max === Infinity) return ANY;
  if (round < WIDENING_DELAY) return { integer, min, max };
  const above = (bound: number): number => BOUNDS.find((limit) => limit >= bound)!;
  return spanning(integer, min < assumed.min ? -above(-min) : min, max > assumed.max ? above(max) : max);
}
