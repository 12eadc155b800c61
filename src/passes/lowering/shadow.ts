import { isQuantum } from "../../ir/effects.js";
import type { Op, Routine } from "../../ir/program.js";
import type { Operand } from "../../ir/values.js";
import { memoize } from "../../support/memoize.js";
import { Rewriter } from "../core/rewriter.js";

/** Emits a balanced op without its gates, for the sake of its results. */
export function emitShadow(out: Rewriter, op: Op): readonly Operand[] {
  if (!isQuantum(op) || op.name === "allocate" || op.name === "free") return out.copy(op);
  if (op.results.length === 0) return [];
  if (op.name === "call")
    return out.emit("call", op.operands.map(out.use), { callee: withoutGates(op.attributes.callee) });
  return out.copy(op, (inner) => emitShadow(out, inner));
}

/** A lowered routine that gives the same results, and applies no gate. */
export const withoutGates: (routine: Routine) => Routine = memoize(({ name, body }: Routine): Routine => {
  const out = new Rewriter();
  return { name: `results_of_${name}`, body: out.rebuild(body, (op) => emitShadow(out, op)) };
});
