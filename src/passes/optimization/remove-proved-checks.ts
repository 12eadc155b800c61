import { isQuantum } from "../../ir/effects.js";
import type { Op } from "../../ir/program.js";
import type { Operand } from "../../ir/values.js";
import { definePass, type Pass } from "../core/pass.js";
import { fixedPlace, qubitOperands } from "./wires.js";

/** Drops each `check` whose qubits are known to differ, and were allocated or used with nothing since that could free them. */
export const removeProvedChecks: Pass = definePass("remove-proved-checks", (region, { definitionOf }) => {
  const usable = new Set<Operand>();

  const isProved = (check: Op): boolean => {
    const places = check.operands.map((qubit) => fixedPlace(qubit, definitionOf));
    const keys = new Set(places.flatMap((place) => place?.key ?? []));
    const distinct = keys.size === places.length || (places.length === 1 && check.operands[0].type === "qubit");
    return (
      distinct &&
      check.operands.every((qubit, index) => usable.has(qubit) || usable.has(places[index]?.register ?? qubit))
    );
  };

  const ops = region.ops.filter((op) => {
    if (op.name === "check" && isProved(op)) return false;
    if (op.name === "allocate") usable.add(op.results[0]);
    else if (op.name === "gate" || op.name === "check") qubitOperands(op).forEach((qubit) => usable.add(qubit));
    // A measurement counts too: `free` treats a qubit differently if a check has used it since.
    else if (isQuantum(op)) usable.clear();
    return true;
  });
  return { ...region, ops };
});
