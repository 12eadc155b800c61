import type { Op, Program, Region } from "../../ir/program.js";
import { isQuantumType, type Datum, type Operand } from "../../ir/values.js";
import { definitionsIn, routinesOf, someOp, valuesReadBy } from "../../ir/walk.js";
import { KetraceError } from "../../support/errors.js";
import { memoize } from "../../support/memoize.js";
import type { CountSettings } from "./count/assumptions.js";
import { countQubits } from "./count/count.js";
import { follow } from "./depth/follow.js";
import type { Level } from "./depth/levels.js";
import type { Totals } from "./depth/timeline.js";

export type { CountSettings } from "./count/assumptions.js";
export { countGates } from "./count/count.js";
export { compact } from "./depth/levels.js";

/** Whether the qubits that a trial returns may overlap, because two of them stem from one op. */
function mayOverlap(trial: Region): boolean {
  const definitions = definitionsIn(trial);
  const seen = new Set<Op>();
  const pending: Operand[] = [...trial.yields];
  for (const value of pending) {
    const op = isQuantumType(value.type) ? definitions.get(value) : undefined;
    if (op === undefined) continue;
    if (seen.has(op)) return true;
    seen.add(op);
    pending.push(...valuesReadBy(op));
  }
  return false;
}

const needsWires = memoize((program: Program): boolean =>
  routinesOf(program).some(({ body }) => someOp(body, (op) => op.name === "rus" && mayOverlap(op.regions[0]))),
);

function totalsOf(program: Program, inputs: readonly Datum[], settings: CountSettings): Totals {
  if (typeof settings.outcomes === "function") return follow(program, inputs, settings);
  // Summing shows at once whether every loop ends, and then none needs a limit.
  countQubits(program, inputs, settings);
  return follow(program, inputs, { ...settings, maxPasses: Infinity });
}

/** The layers of a lowered program, with each gate as early as its qubits allow. */
export function depthOf(program: Program, inputs: readonly Datum[], settings: CountSettings): Level {
  return totalsOf(program, inputs, settings).depth;
}

/** The most qubits that a lowered program has alive at once. */
export function peakOf(program: Program, inputs: readonly Datum[], settings: CountSettings): number {
  const peak = needsWires(program) ? totalsOf(program, inputs, settings).peak : countQubits(program, inputs, settings);
  if (Number.isSafeInteger(peak)) return peak;
  throw new KetraceError("too-many-qubits", "more than 2^53 qubits are alive at once", {
    help: "delete the variables that a loop creates",
  });
}
