import { createOp } from "../../ir/builder.js";
import { GATES, type GateName } from "../../ir/gates.js";
import { gateParts } from "../../ir/operands.js";
import type { Op, OpOf } from "../../ir/program.js";
import { constant, isValue, literalNumber, quantumAmong, sameOperand, type Operand } from "../../ir/values.js";
import { definePass, type Pass, type PassContext } from "../core/pass.js";
import { GateSequence } from "./gate-sequence.js";

type GateOp = OpOf<"gate">;

/** Cancels adjacent pairs of a gate and its adjoint, and merges adjacent rotations about the same axis. */
export const cancelGates: Pass = definePass("cancel-gates", (region, context, fixedQubitOf) => {
  const sequence = new GateSequence(fixedQubitOf);
  const add = (op: Op): void => {
    if (op.name !== "gate" || op.operands.length === angleCount(op)) return sequence.push(op);
    if (isIdentity(op)) return sequence.push(checkOf(op));
    const previous = sequence.previous(op);
    if (previous?.op.name !== "gate" || !onSameQubits(previous.op, op)) return sequence.push(op);
    if (areAdjoints(previous.op, op, context)) return sequence.remove(previous.index, checkOf(previous.op));
    const merged = merge(previous.op, op);
    if (merged === undefined) return sequence.push(op);
    sequence.remove(previous.index);
    add(merged);
  };
  region.ops.forEach(add);
  return { ...region, ops: sequence.finish() };
});

/** A removed gate leaves a check, since its angles must still be finite and its qubits alive and distinct. */
function checkOf(gate: GateOp): Op {
  const angles = gateParts(gate).angles.filter((angle) => isValue(angle) || !Number.isFinite(angle.constant));
  return createOp("check", [...angles, ...quantumAmong(gate.operands)], {}, [], gate.location);
}

function angleCount({ attributes }: GateOp): number {
  return GATES[attributes.gate].angles;
}

function onSameQubits(first: GateOp, second: GateOp): boolean {
  const [start, offset] = [angleCount(first), angleCount(second) - angleCount(first)];
  return (
    second.operands.length === first.operands.length + offset &&
    first.operands.every((operand, index) => index < start || sameOperand(operand, second.operands[index + offset]))
  );
}

function isIdentity(gate: GateOp): boolean {
  const count = angleCount(gate);
  return count > 0 && gate.operands.every((operand, index) => index >= count || literalNumber(operand) === 0);
}

function areAdjoints(first: GateOp, second: GateOp, { definitionOf }: PassContext): boolean {
  const { inverse, inverseOrder } = GATES[first.attributes.gate];
  const negates = (angle: Operand, other: Operand): boolean => {
    const op = definitionOf(angle);
    if (op?.name === "math") return op.attributes.operator === "neg" && op.operands[0] === other;
    return literalNumber(angle) === -(literalNumber(other) ?? NaN);
  };
  return (
    inverse === second.attributes.gate &&
    gateParts(second).angles.every((angle, index) => {
      const other = first.operands[inverseOrder?.[index] ?? index];
      return negates(angle, other) || negates(other, angle);
    })
  );
}

/** The gates that are P(kπ/4), by k. */
const PHASE_GATES: readonly (GateName | undefined)[] = [undefined, "t", "s", undefined, "z", undefined, "sdg", "tdg"];

/** Adding a small angle to a large one loses precision, so large angles and run-time angles are not merged. */
const LARGEST_MERGED_ANGLE = 64;

function merge(first: GateOp, second: GateOp): Op | undefined {
  const qubits = second.operands.slice(angleCount(second));
  const replace = (gate: GateName, ...angles: number[]): Op =>
    createOp("gate", [...angles.map(constant), ...qubits], { gate }, [], first.location);
  const [left, right] = [first, second].map(asRotation);
  if (left === undefined || right === undefined || left.gate !== right.gate) return undefined;
  if (left.eighths === undefined || right.eighths === undefined) return replace(left.gate, left.angle + right.angle);
  // Two fixed gates merge only into a fixed gate, which keeps a Clifford+T circuit in its gate set.
  const named = PHASE_GATES[(left.eighths + right.eighths) % 8];
  return named && replace(named);
}

function asRotation({ attributes, operands }: GateOp): { gate: GateName; angle: number; eighths?: number } | undefined {
  const { gate } = attributes;
  const eighths = PHASE_GATES.indexOf(gate);
  if (eighths >= 0) return { gate: "p", angle: (eighths * Math.PI) / 4, eighths };
  const angle = GATES[gate].generator !== undefined ? literalNumber(operands[0]) : undefined;
  return angle !== undefined && Math.abs(angle) <= LARGEST_MERGED_ANGLE ? { gate, angle } : undefined;
}
