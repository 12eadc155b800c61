import type { Datum } from "../../ir/values.js";
import type { Branch } from "./core/branch.js";
import type { Exploration } from "./core/exploration.js";
import type { ProgressRange } from "./plan/steps.js";

/** The sum over all branches of their weights times the share of the plan that they have done. */
export function progressOf<Kind extends Branch>(exploration: Exploration<Kind>): number {
  let sum = exploration.finishedWeight;
  exploration.forEachBranch(({ machine, frame, weight }, index, isRunning) => {
    sum += weight * fractionAt(exploration.plan.steps[index].range, frame, isRunning ? machine.reached : 0);
  });
  return sum;
}

/** The share of the whole plan that is done, by a branch that has done the share `within` of a range. */
function fractionAt(range: ProgressRange | undefined, frame: readonly Datum[], within: number): number {
  if (range === undefined) return within;
  const { from, to, outer, loop } = range;
  const done = loop
    ? ((frame[loop.iteration] as number) - 1 + within) / Math.max(1, frame[loop.iterations] as number)
    : within;
  return fractionAt(outer, frame, from + Math.min(1, done) * (to - from));
}
