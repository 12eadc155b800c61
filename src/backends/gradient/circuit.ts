import { complex } from "../../support/complex.js";
import { imaginaryOverlap, toMonomial, type Monomial } from "../observables/monomials.js";
import { AmplitudeSimulator } from "../simulator/amplitude/amplitude-simulator.js";
import { BoundGate } from "../simulator/core/bound-gate.js";
import { applyFactors } from "../simulator/core/composite-gates.js";
import type { Allowance, Wiring } from "../simulator/core/simulator.js";
import { DenseVector } from "../simulator/dense/dense-vector.js";
import { Active, type Slope } from "./tape.js";

/** A gate that has run, with at most one angle. Masks have bit s for slot s. */
interface Step {
  readonly gate: BoundGate;
  readonly angle: unknown;
  readonly controls: number;
  readonly pattern: number;
  readonly targets: readonly number[];
}

/** A simulator that remembers its gates, so that they can be undone. */
export class RecordingSimulator extends AmplitudeSimulator {
  readonly steps: Step[] = [];
  /** The operands of the next gate, which begin with its angles. */
  operands: readonly unknown[] = [];

  override apply(gate: BoundGate, wiring: Wiring): void {
    if (gate.row.factors !== undefined) return applyFactors(this, gate, wiring);
    let [controls, pattern] = [0, 0];
    for (let at = 0; at < wiring.controls; at++) {
      controls |= 1 << wiring.slots[at];
      pattern |= wiring.states[at] << wiring.slots[at];
    }
    const targets = wiring.slots.slice(wiring.controls, wiring.controls + gate.targets);
    const record = (part: BoundGate, at: number): number =>
      this.steps.push({ gate: part, angle: at < gate.row.angles && this.operands[at], controls, pattern, targets });
    if (gate.name !== "u3") record(gate, 0);
    else for (const [name, at] of U3_PARTS) record(new BoundGate(name).bind(gate.angles[at]), at);
    super.apply(gate, wiring);
  }
}

/** U(θ, φ, λ) is P(φ)·RY(θ)·P(λ). */
const U3_PARTS = [
  ["p", 2],
  ["ry", 0],
  ["p", 1],
] as const;

function generatorOf({ gate, controls, pattern, targets }: Step): Monomial {
  const [weight, letter] = gate.row.generator!;
  const factors = targets.map((index) => ({ letter, index }));
  const bare = toMonomial({ coefficient: complex(weight), factors }, (slot) => slot);
  return { ...bare, mask: bare.mask | controls, pattern: bare.pattern | pattern };
}

function undo(vector: DenseVector, { gate, controls, pattern, targets }: Step): void {
  const { matrix, row } = new BoundGate(gate.row.inverse).bind(-gate.angles[0]);
  const [first, second] = targets.map((slot) => 1 << slot);
  if (targets.length === 0) vector.scale(controls, pattern, matrix[0], matrix[1]);
  else if (targets.length === 1) vector.applySingle(matrix, row.shape, controls, pattern, first);
  else vector.applyPair(matrix, row.shape, controls, pattern, first, second);
}

/**
 * The slopes of ⟨ψ|O|ψ⟩ by every active angle, from ψ and λ = Oψ (Jones and Gacon, arXiv:2009.02823). Both go back
 * through the circuit as the halves of one vector, and just after a gate its slope is 2·Im⟨λ|G|ψ⟩.
 */
export function slopesOfCircuit(
  steps: readonly Step[],
  state: Float64Array,
  image: Float64Array,
  allowance: Allowance,
): Slope[] {
  const both = new DenseVector();
  try {
    both.setZero(Math.log2(state.length));
    both.allowance = allowance;
    let offset = 0;
    for (const chunk of both.chunks()) {
      if (offset < state.length) chunk.set(state.subarray(offset, offset + chunk.length));
      const start = Math.max(0, offset - state.length);
      const end = offset + chunk.length - state.length;
      if (end > 0) chunk.set(image.subarray(start, end), Math.max(0, state.length - offset));
      offset += chunk.length;
    }

    // A generator commutes with the gates on other qubits. Those wait, so that a whole layer is undone in one sweep.
    const slopes: Slope[] = [];
    const waiting: Step[] = [];
    let [touched, left, right] = [0, image, state];
    const first = steps.findIndex(({ angle }) => angle instanceof Active);
    for (const step of first < 0 ? [] : steps.slice(first).toReversed()) {
      const qubits = step.targets.reduce((mask, slot) => mask | (1 << slot), step.controls);
      if (step.angle instanceof Active) {
        if (qubits & touched) {
          for (const later of waiting.splice(0)) undo(both, later);
          const { data } = both;
          [touched, left, right] = [0, data.subarray(state.length, 2 * state.length), data.subarray(0, state.length)];
        }
        slopes.push([step.angle, 2 * imaginaryOverlap(left, generatorOf(step), right)]);
      }
      waiting.push(step);
      touched |= qubits;
      allowance.spend(state.length);
    }
    return slopes;
  } finally {
    both.release();
  }
}
