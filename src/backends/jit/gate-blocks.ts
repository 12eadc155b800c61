import { fixedAngles } from "../../ir/analysis/fixed-angles.js";
import { GATES } from "../../ir/gates.js";
import { gateParts } from "../../ir/operands.js";
import type { Control, Op, OpOf } from "../../ir/program.js";
import { isConstant, type Operand } from "../../ir/values.js";
import { BoundGate } from "../simulator/core/bound-gate.js";
import type { GateBlock } from "../simulator/core/simulator.js";

/** The matrix of more qubits, or of fewer gates, costs more to apply than the gates do. */
const MAX_QUBITS = 3;
const MIN_GATES = 4;

/** Fixed gates in a row on a few qubits, whose product can be computed once for all iterations and shots. */
export interface GateRun {
  /** The index of the op after it. */
  readonly end: number;
  readonly gates: readonly OpOf<"gate">[];
  readonly qubits: readonly Operand[];
}

export const isSingle = ({ qubits, state }: Control): boolean => qubits.type === "qubit" && state.type === "boolean";

/** The controls and then the targets of a gate, if nothing about it but its qubits is left to run time. */
function fixedQubits(op: Op): Operand[] | undefined {
  if (op.name !== "gate" || fixedAngles(op) === undefined) return undefined;
  const { controls, targets } = gateParts(op);
  if (!controls.every((control) => isSingle(control) && isConstant(control.state))) return undefined;
  const qubits = [...controls.map((control) => control.qubits), ...targets];
  return new Set(qubits).size === qubits.length ? qubits : undefined;
}

/** The longest run from `start`. It skips ops that `canGoFirst`. */
export function gateRunAt(ops: readonly Op[], start: number, canGoFirst: (op: Op) => boolean): GateRun {
  const gates: OpOf<"gate">[] = [];
  const qubits: Operand[] = [];
  let end = start;
  for (let index = start; index < ops.length; index++) {
    if (index > start && canGoFirst(ops[index])) continue;
    const added = fixedQubits(ops[index])?.filter((qubit) => !qubits.includes(qubit));
    if (added === undefined || qubits.length + added.length > MAX_QUBITS) break;
    qubits.push(...added);
    gates.push(ops[index] as OpOf<"gate">);
    end = index + 1;
  }
  return { end, gates, qubits };
}

/** A run that keeps basis states is faster unfused, as it often acts on classical bits. */
export function isWorthFusing({ gates }: GateRun): boolean {
  return gates.length >= MIN_GATES && gates.some(({ attributes }) => GATES[attributes.gate].shape === "general");
}

export function blockOf({ gates, qubits }: GateRun): GateBlock {
  return {
    qubits: qubits.length,
    matrix: undefined,
    applyTo(simulator) {
      for (const op of gates) {
        const states = gateParts(op).controls.map(({ state }) => Number(isConstant(state) && state.constant));
        const slots = fixedQubits(op)!.map((qubit) => qubits.indexOf(qubit));
        const gate = new BoundGate(op.attributes.gate).bind(...fixedAngles(op)!);
        simulator.apply(gate, { slots, states, controls: states.length });
      }
    },
  };
}
