import { isQuantum } from "../../ir/effects.js";
import type { Op } from "../../ir/program.js";
import { quantumAmong, type Operand } from "../../ir/values.js";
import { definePass, type Pass } from "../core/pass.js";

/** Drops each `check` whose qubits are known to be distinct, and to be alive since their allocation or last use. */
export const removeProvedChecks: Pass = definePass("remove-proved-checks", (region, _, fixedQubitOf) => {
  const usable = new Set<Operand>();

  const isProved = ({ operands }: Op): boolean => {
    const fixed = operands.map(fixedQubitOf);
    const isSingle = operands.length === 1 && operands[0].type === "qubit";
    if (!isSingle && (fixed.includes(undefined) || new Set(fixed).size < fixed.length)) return false;
    return operands.every((qubit, index) => usable.has(qubit) || usable.has(fixed[index]?.allocation ?? qubit));
  };

  const ops = region.ops.filter((op) => {
    if (op.name === "check" && isProved(op)) return false;
    if (op.name === "allocate") usable.add(op.results[0]);
    else if (op.name === "gate" || op.name === "check") quantumAmong(op.operands).forEach((qubit) => usable.add(qubit));
    // A measurement counts too: `free` treats a qubit differently if a check has used it since.
    else if (isQuantum(op)) usable.clear();
    return true;
  });
  return { ...region, ops };
});
