import { isQuantum } from "../../ir/effects.js";
import type { Op } from "../../ir/program.js";
import type { Operand } from "../../ir/values.js";
import { updateRegion, type Pass } from "../core/pass.js";

const isFinalUse = ({ name }: Op): boolean => name === "measure" || name === "reset" || name === "free";

/**
 * Drops the resets and frees that follow a program's last measurements and cannot fail, so that those measurements can
 * be read from the state without collapsing it. It preserves the results, but not the final state.
 */
export const dropLastFrees: Pass = {
  name: "drop-last-frees",
  run(program) {
    const { ops } = program.body;
    const tail = ops.slice(ops.findLastIndex((op) => isQuantum(op) && !isFinalUse(op)) + 1).filter(isQuantum);
    const first = tail.findIndex(({ name }) => name === "measure");
    // Two allocations share no qubit, but any other reference may overlap any of them.
    const allocations = new Set<Operand>(ops.flatMap((op) => (op.name === "allocate" ? op.results : [])));
    const lastUses = new Map<Operand, Op["name"]>();
    const dropped = new Set<Op>();
    for (const op of first < 0 ? [] : tail.slice(first)) {
      for (const operand of op.operands) {
        const last = lastUses.get(operand);
        const harmless = op.name === "measure" ? last === undefined : last === "measure" || last === "reset";
        if (!harmless || !allocations.has(operand)) return program;
        lastUses.set(operand, op.name);
      }
      if (op.name !== "measure") dropped.add(op);
    }
    if (dropped.size === 0) return program;
    return { ...program, body: updateRegion(program.body, { ops: ops.filter((op) => !dropped.has(op)) }) };
  },
};
