import { fixedAngles } from "../../ir/analysis/fixed-angles.js";
import { createOp } from "../../ir/builder.js";
import { gateMatrix, GATES, type GateName } from "../../ir/gates.js";
import type { Op, OpOf } from "../../ir/program.js";
import { constant, type Operand } from "../../ir/values.js";
import { multiplyInto } from "../../support/linalg/one-qubit.js";
import { definePass, type Pass } from "../core/pass.js";
import { GateSequence } from "./gate-sequence.js";

/**
 * Multiplies each run of fixed one-qubit gates into one `u3`, and gathers the phases that this leaves into one `gphase`.
 * It serves simulators: it takes a circuit out of its gate set.
 */
export const fuseGates: Pass = definePass("fuse-gates", (region, _, fixedQubitOf) => {
  const sequence = new GateSequence(fixedQubitOf);
  const products = new Map<Op, Float64Array>();
  for (const op of region.ops) {
    const previous = isFixed(op) ? sequence.previous(op) : undefined;
    if (isFixed(op) && previous && isFixed(previous.op) && previous.op.operands.at(-1) === op.operands.at(-1)) {
      const product = products.get(previous.op) ?? matrixOf(previous.op);
      const fused = { ...op, location: previous.op.location };
      sequence.remove(previous.index);
      multiplyInto(product, matrixOf(op));
      products.set(fused, product);
      sequence.push(fused);
    } else {
      sequence.push(op);
    }
  }

  let phase = 0;
  let last: Op | undefined;
  const gate = (name: GateName, angles: readonly number[], ...targets: Operand[]): Op =>
    createOp("gate", [...angles.map(constant), ...targets], { gate: name }, [], last?.location);
  const ops = sequence.finish().flatMap((op) => {
    const product = products.get(op);
    if (product === undefined) return op;
    last = op;
    const { gates, globalPhase } = synthesise(product);
    phase = (phase + globalPhase) % (2 * Math.PI);
    return gates.map(([name, ...angles]) => gate(name, angles, op.operands.at(-1)!));
  });
  // It goes first, so that a last measurement stays the last quantum op.
  return { ...region, ops: phase === 0 ? ops : [gate("gphase", [phase]), ...ops] };
});

/** Whether an op is a gate on one qubit, with no control, whose matrix is known. */
function isFixed(op: Op): op is OpOf<"gate"> {
  if (op.name !== "gate") return false;
  const { angles, targets } = GATES[op.attributes.gate];
  return targets === 1 && op.operands.length === angles + 1 && fixedAngles(op) !== undefined;
}

function matrixOf(op: OpOf<"gate">): Float64Array {
  return gateMatrix(op.attributes.gate, fixedAngles(op)!);
}

/** An entry this small is a rounding error. Diagonal and permutation gates must keep their shape, to run on classical bits. */
const ROUNDING = 1e-15;

function synthesise(matrix: Float64Array): { gates: [GateName, ...number[]][]; globalPhase: number } {
  const modulus = (entry: number): number => Math.hypot(matrix[2 * entry], matrix[2 * entry + 1]);
  const angle = (entry: number): number => Math.atan2(matrix[2 * entry + 1], matrix[2 * entry]);
  const [topLeft, topRight, bottomLeft, bottomRight] = [angle(0), angle(1), angle(2), angle(3)];
  const [cosine, sine] = [modulus(0), modulus(2)];
  if (sine < ROUNDING) return { gates: [["p", bottomRight - topLeft]], globalPhase: topLeft };
  if (cosine < ROUNDING) return { gates: [["p", topRight - bottomLeft], ["x"]], globalPhase: bottomLeft };
  // The angle of a small entry is imprecise, so λ is chosen to make the two large entries exact.
  const lambda = cosine > sine ? bottomRight - bottomLeft : topRight + Math.PI - topLeft;
  return { gates: [["u3", 2 * Math.atan2(sine, cosine), bottomLeft - topLeft, lambda]], globalPhase: topLeft };
}
