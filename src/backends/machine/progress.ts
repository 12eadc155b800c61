import type { Op, Region } from "../../ir/program.js";
import { literalNumber } from "../../ir/values.js";
import { memoize } from "../../support/memoize.js";

// Estimates how far a run has come from where it is in the program, taking every op to cost the same.

/** The iterations that a loop is taken to make if its bounds are not fixed. */
const GUESSED_ITERATIONS = 16;
/** Keeps the sums finite under any nesting. */
const MAX_COST = 1e30;

const costOfRegion: (region: Region) => number = memoize((region: Region) =>
  region.ops.reduce((sum, op) => sum + costOf(op), 0),
);

function costOf(op: Op): number {
  if (op.name === "call") return 1 + costOfRegion(op.attributes.callee.body);
  if (op.regions.length === 0) return 1;
  let iterations = op.name === "cond" ? 1 : GUESSED_ITERATIONS;
  if (op.name === "for") {
    const [start, stop, step] = op.operands.map((operand) => literalNumber(operand) ?? NaN);
    if ((stop - start) / step > 0) iterations = (stop - start) / step;
  }
  return Math.min(MAX_COST, iterations * op.regions.reduce((sum, region) => sum + costOfRegion(region), 1));
}

/** The share of the work that is done before each op, and then 1. */
export function progressMarks(ops: readonly Op[]): number[] {
  const totals = [0];
  for (const op of ops) totals.push(totals.at(-1)! + costOf(op));
  const whole = totals.at(-1)!;
  return whole === 0 ? [1] : totals.map((total) => total / whole);
}
