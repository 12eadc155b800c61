import { ANY, hull, spanning, subterms, type Range, type Term } from "../circuit/terms.js";

// The ranges that are assumed for the values that a kept loop carries.

/** After this many rounds a range that still grows jumps to the next of these bounds. */
const PATIENCE = 2;
const BOUNDS = [0, 2 ** 8 - 1, 2 ** 16, 2 ** 31 - 1, Number.MAX_SAFE_INTEGER, Infinity];

/** A range for a carried value: from its steps if each pass adds to it, else from what a pass leaves. */
export function reach(start: Term, current: Term, end: Term, passes: number): Range {
  const drift = current.kind === "variable" && current !== start ? driftOf(end, current) : undefined;
  if (drift === undefined) return hull(start.range, end.range);
  const { integer, min, max } = start.range;
  const [down, up] = [passes * Math.min(0, drift.min), passes * Math.max(0, drift.max)];
  // A sum of fractions is rounded in each pass, and so may pass the exact bound by a little.
  const slack = integer && drift.integer ? 0 : (Math.abs(min) + Math.abs(max) + up - down) * passes * Number.EPSILON;
  return spanning(integer && drift.integer, min + down - slack, max + up + slack);
}

/** The range of `end` less `variable`, if `end` is that variable plus other terms on every path. */
function driftOf(end: Term, variable: Term): Range | undefined {
  const drifts = new Map<Term, Range>([[variable, spanning(true, 0)]]);
  const moved = (by: Range | undefined, { integer, min, max }: Range, sign: number): Range | undefined =>
    by &&
    spanning(by.integer && integer, ...[by.min, by.max].flatMap((bound) => [bound + sign * min, bound + sign * max]));
  for (const term of subterms(end)) {
    if (term.kind !== "operation") continue;
    const [first, second, third] = term.operands.map((operand) => drifts.get(operand));
    const [left, right] = term.operands;
    let drift: Range | undefined;
    if (term.operator === "add") drift = moved(first, right.range, 1) ?? moved(second, left.range, 1);
    if (term.operator === "sub") drift = moved(first, right.range, -1);
    if (term.operator === "select") drift = second && third && hull(second, third);
    if (drift !== undefined) drifts.set(term, drift);
  }
  return drifts.get(end);
}

/** The next range to assume, when a pass has left the last one. */
export function widen(assumed: Range, needed: Range, round: number): Range {
  const { integer, min, max } = hull(assumed, needed);
  if (max === Infinity) return ANY;
  if (round < PATIENCE) return { integer, min, max };
  const above = (bound: number): number => BOUNDS.find((limit) => limit >= bound)!;
  return spanning(integer, min < assumed.min ? -above(-min) : min, max > assumed.max ? above(max) : max);
}
