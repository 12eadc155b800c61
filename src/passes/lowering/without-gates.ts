import { isQuantum, prints } from "../../ir/effects.js";
import type { Op, Routine } from "../../ir/program.js";
import type { Operand } from "../../ir/values.js";
import { memoize } from "../../support/memoize.js";
import { Rewriter } from "../core/rewriter.js";

/** Emits a self-contained op without its gates, to compute its results and to print what it prints. */
export function emitWithoutGates(out: Rewriter, op: Op): readonly Operand[] {
  if (!isQuantum(op) || op.name === "allocate" || op.name === "free") return out.copy(op);
  if (op.results.length === 0 && !prints(op)) return [];
  if (op.name === "call")
    return out.emit("call", op.operands.map(out.use), { callee: withoutGates(op.attributes.callee) });
  return out.copy(op, (inner) => emitWithoutGates(out, inner));
}

/** A copy of a lowered routine that returns the same results and applies no gates. */
export const withoutGates: (routine: Routine) => Routine = memoize(({ name, body }: Routine): Routine => {
  const out = new Rewriter();
  return { name: `results_of_${name}`, body: out.rebuild(body, (op) => emitWithoutGates(out, op)) };
});
