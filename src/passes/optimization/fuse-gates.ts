import { createOp } from "../../ir/builder.js";
import { gateMatrix, GATES, type GateName } from "../../ir/gates.js";
import type { Op, OpOf } from "../../ir/program.js";
import { constant, literalNumber, type Operand } from "../../ir/values.js";
import { definePass, type Pass } from "../core/pass.js";
import { GateSequence } from "./gate-sequence.js";

/**
 * Multiplies each run of fixed one-qubit gates into one `u3`, and gathers the phases that this leaves into one `gphase`.
 * It serves simulators: it takes a circuit out of its gate set.
 */
export const fuseGates: Pass = definePass("fuse-gates", (region, _, body) => {
  const sequence = new GateSequence(body);
  const products = new Map<Op, Float64Array>();
  for (const op of region.ops) {
    const previous = isFixed(op) ? sequence.previous(op) : undefined;
    if (isFixed(op) && previous && isFixed(previous.op) && previous.op.operands.at(-1) === op.operands.at(-1)) {
      const earlier = products.get(previous.op) ?? matrixOf(previous.op);
      const fused = { ...op, location: previous.op.location };
      sequence.remove(previous.index);
      products.set(fused, multiply(matrixOf(op), earlier));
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
  if (targets !== 1 || op.operands.length !== angles + 1) return false;
  return op.operands.every((operand, index) => index === angles || Number.isFinite(literalNumber(operand)));
}

function matrixOf({ attributes, operands }: OpOf<"gate">): Float64Array {
  return gateMatrix(
    attributes.gate,
    operands.map((operand) => literalNumber(operand) ?? NaN),
  );
}

function multiply(left: Float64Array, right: Float64Array): Float64Array {
  const product = new Float64Array(8);
  for (let row = 0; row < 8; row += 4) {
    for (let column = 0; column < 4; column += 2) {
      for (let inner = 0; inner < 4; inner += 2) {
        const first = row + inner;
        const second = 2 * inner + column;
        product[row + column] += left[first] * right[second] - left[first + 1] * right[second + 1];
        product[row + column + 1] += left[first] * right[second + 1] + left[first + 1] * right[second];
      }
    }
  }
  return product;
}

/** An entry this small is a zero that rounding missed. Diagonal and permutation gates must stay such, to run on bits. */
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
