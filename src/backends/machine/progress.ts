import type { Op, Region } from "../../ir/program.js";
import { literalNumber, type Datum } from "../../ir/values.js";
import { memoize } from "../../support/memoize.js";

// Estimates how far a run has come from where it is in the program, taking every op to cost the same.

/** The passes that a loop is taken to make if its bounds are not fixed. */
const GUESSED_ITERATIONS = 16;
/** Keeps the sums finite under any nesting. */
const MAX_COST = 1e30;

const costOfRegion: (region: Region) => number = memoize((region: Region) =>
  region.ops.reduce((sum, op) => sum + costOf(op), 0),
);

function costOf(op: Op): number {
  if (op.name === "call") return 1 + costOfRegion(op.attributes.callee.body);
  if (op.regions.length === 0) return 1;
  let passes = op.name === "cond" ? 1 : GUESSED_ITERATIONS;
  if (op.name === "for") {
    const [start, stop, step] = op.operands.map((operand) => literalNumber(operand) ?? NaN);
    if ((stop - start) / step > 0) passes = (stop - start) / step;
  }
  return Math.min(MAX_COST, passes * op.regions.reduce((sum, region) => sum + costOfRegion(region), 1));
}

/** The share of the work that is done before each op, and then 1. */
export function progressMarks(ops: readonly Op[]): number[] {
  const totals = [0];
  for (const op of ops) totals.push(totals.at(-1)! + costOf(op));
  const whole = totals.at(-1)!;
  return whole === 0 ? [1] : totals.map((total) => total / whole);
}

/** The part of the range round it that some steps of a plan take. */
export interface ProgressRange {
  readonly from: number;
  readonly to: number;
  readonly outer?: ProgressRange;
  /** If it is the body of a counted loop, the cells that hold the number of this pass, from 1, and of all. */
  readonly loop?: { readonly pass: number; readonly passes: number };
}

/** How much of the whole plan is done, by a branch that has done `within` of a range. */
export function fractionAt(range: ProgressRange | undefined, frame: readonly Datum[], within: number): number {
  if (range === undefined) return within;
  const { from, to, outer, loop } = range;
  const done = loop ? ((frame[loop.pass] as number) - 1 + within) / Math.max(1, frame[loop.passes] as number) : within;
  return fractionAt(outer, frame, from + Math.min(1, done) * (to - from));
}
