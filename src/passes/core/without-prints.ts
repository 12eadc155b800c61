// A pass that runs a block a second time, to undo it or to find a size, takes this copy, so that it prints only once.

import { prints, regionPrints } from "../../ir/effects.js";
import type { Op, Region, Routine } from "../../ir/program.js";
import { memoize } from "../../support/memoize.js";
import { mapCallees, mapRegions, updateRegion } from "./pass.js";

/** The ops without their `print`s, at any depth. They share their values with the originals. */
export function withoutPrints(ops: readonly Op[]): Op[] {
  return ops.flatMap((op) => {
    if (!prints(op)) return op;
    if (op.name === "print") return [];
    return op.name === "call" ? mapCallees(op, routineWithoutPrints) : mapRegions(op, regionWithoutPrints);
  });
}

export const regionWithoutPrints: (region: Region) => Region = memoize((region: Region) =>
  regionPrints(region) ? updateRegion(region, { ops: withoutPrints(region.ops) }) : region,
);

/** Its hand-written forms keep their prints, as those are not a second run of the same code. */
export const routineWithoutPrints: (routine: Routine) => Routine = memoize((routine: Routine) =>
  regionPrints(routine.body) ? { ...routine, body: regionWithoutPrints(routine.body) } : routine,
);
