import { fixedAngles } from "../../../ir/analysis/fixed-angles.js";
import { GATES } from "../../../ir/gates.js";
import { gateParts } from "../../../ir/operands.js";
import type { OpOf, Routine } from "../../../ir/program.js";
import { someOp } from "../../../ir/walk.js";
import { memoize } from "../../../support/memoize.js";
import { BoundGate } from "../core/bound-gate.js";
import { applyGate } from "./clifford.js";

/** Whether a lowered routine applies only Clifford gates, whatever its arguments. */
export const isClifford: (routine: Routine) => boolean = memoize(({ body }: Routine) => {
  const verdicts = new Map<string, boolean>();
  return !someOp(body, (op) =>
    op.name === "gate" ? !isCliffordGate(op, verdicts) : op.name === "call" && !isClifford(op.attributes.callee),
  );
});

function isCliffordGate(op: OpOf<"gate">, verdicts: Map<string, boolean>): boolean {
  const { controls } = gateParts(op);
  const { clifford, targets } = GATES[op.attributes.gate];
  if (clifford && targets < 2 && controls.length === 0) return true;
  const fixed = fixedAngles(op);
  if (fixed === undefined || controls.some(({ qubits }) => qubits.type !== "qubit")) return false;
  const key = `${op.attributes.gate} ${controls.length} ${fixed.join()}`;
  if (!verdicts.has(key)) {
    const wiring = { slots: [], states: controls.map(() => 1), controls: controls.length };
    verdicts.set(key, applyGate(undefined, new BoundGate(op.attributes.gate).bind(...fixed), wiring));
  }
  return verdicts.get(key)!;
}
