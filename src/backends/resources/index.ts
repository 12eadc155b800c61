import { qubitReferencesOf } from "../../ir/analysis/qubit-references.js";
import { SpanSet } from "../../ir/analysis/spans.js";
import type { Op, Program, Region } from "../../ir/program.js";
import { quantumAmong, type Datum, type Operand } from "../../ir/values.js";
import { routinesOf, someOp } from "../../ir/walk.js";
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

/** Whether a trial may return a qubit twice, so that the sizes of its results overstate the qubits that survive. */
function mayOverlap(trial: Region): boolean {
  const { spansOf } = qubitReferencesOf(trial);
  const repeats = (operands: readonly Operand[]): boolean => {
    const seen = new SpanSet();
    for (const span of quantumAmong(operands).flatMap(spansOf)) {
      if (seen.overlaps(span)) return true;
      seen.add(span);
    }
    return false;
  };
  // The analysis merges equal inexact spans, so a repeat among those shows only in the op that combines them.
  const isExact = quantumAmong(trial.yields).every((value) => spansOf(value).every(({ exact }) => exact));
  const mayCombine = ({ operands, results }: Op): boolean => quantumAmong(results).length > 0 && repeats(operands);
  return repeats(trial.yields) || (!isExact && someOp(trial, mayCombine));
}

const needsWires = memoize((program: Program): boolean =>
  routinesOf(program).some(({ body }) => someOp(body, (op) => op.name === "rus" && mayOverlap(op.regions[0]))),
);

function totalsOf(program: Program, inputs: readonly Datum[], settings: CountSettings): Totals {
  if (typeof settings.outcomes === "function") return follow(program, inputs, settings);
  // Summing in closed form quickly finds any endless loop, so the loops need no limit afterwards.
  countQubits(program, inputs, settings);
  return follow(program, inputs, { ...settings, maxPasses: Infinity });
}

/** The depth of a lowered program, with each gate as early as its qubits allow. */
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
