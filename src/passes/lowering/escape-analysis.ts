import type { Op, Region } from "../../ir/program.js";
import type { Operand } from "../../ir/values.js";
import { regionsRunBy } from "../../ir/walk.js";
import { memoize } from "../../support/memoize.js";

/**
 * Whether a region, and everything in it, frees exactly the registers that it allocates. Such a region can be run again
 * for its classical values without leaving qubits allocated. A `free` counts only if it names the allocation itself.
 */
export const isSelfContained: (region: Region) => boolean = memoize((region: Region) => {
  const open = new Set<Operand>();
  for (const op of region.ops) {
    if (op.name === "allocate") open.add(op.results[0]);
    else if (op.name === "free" ? !open.delete(op.operands[0]) : !hasSelfContainedRegions(op)) return false;
  }
  return open.size === 0;
});

export function hasSelfContainedRegions(op: Op): boolean {
  return op.name === "sample" || regionsRunBy(op).every(isSelfContained);
}

/** The registers that a region allocates at its own level and does not free there. */
export function unfreedIn(ops: readonly Op[]): Set<Operand> {
  const open = new Set<Operand>();
  for (const op of ops) {
    if (op.name === "allocate") open.add(op.results[0]);
    else if (op.name === "free") open.delete(op.operands[0]);
  }
  return open;
}

const escapesRegion: (region: Region) => boolean = memoize(
  (region: Region) => unfreedIn(region.ops).size > 0 || region.ops.some(allocationsEscape),
);

/** Whether qubits allocated inside an op may outlive it. A conjugation frees what its first region allocates. */
export function allocationsEscape(op: Op): boolean {
  if (op.name === "rus" || op.name === "sample") return false;
  return (op.name === "conjugate" ? op.regions.slice(1) : regionsRunBy(op)).some(escapesRegion);
}
