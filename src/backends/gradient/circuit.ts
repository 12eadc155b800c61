import { complex } from "../../support/complex.js";
import { imaginaryOverlap, toMonomial, type Monomial } from "../observables/monomials.js";
import { AmplitudeSimulator } from "../simulator/amplitude/amplitude-simulator.js";
import { BoundGate } from "../simulator/core/bound-gate.js";
import { applyFactors } from "../simulator/core/composite-gates.js";
import { unsupportedGate } from "../simulator/core/errors.js";
import { controlMask, controlPattern, type SimulatorLimits, type Wiring } from "../simulator/core/simulator.js";
import { DenseVector } from "../simulator/dense/dense-vector.js";
import { ActiveNumber, type PartialDerivative } from "./tape.js";

/** A gate that has run, with at most one angle. Masks have bit s for slot s. */
interface RecordedGate {
  readonly gate: BoundGate;
  readonly angle: unknown;
  readonly controls: number;
  readonly pattern: number;
  readonly targets: readonly number[];
}

/** A simulator that remembers its gates, so that they can be undone. */
export class RecordingSimulator extends AmplitudeSimulator {
  readonly steps: RecordedGate[] = [];
  /** The operands of the next gate, which begin with its angles. */
  operands: readonly unknown[] = [];

  override apply(gate: BoundGate, wiring: Wiring): void {
    if (gate.targets === 3) return applyFactors(this, gate, wiring);
    const [controls, pattern] = [controlMask(wiring), controlPattern(wiring)];
    const targets = wiring.slots.slice(wiring.controls, wiring.controls + gate.targets);
    const record = (part: BoundGate, at: number): number =>
      this.steps.push({ gate: part, angle: at < gate.row.angles && this.operands[at], controls, pattern, targets });
    if (gate.row.angles <= 1) record(gate, 0);
    else if (gate.name !== "u3") throw unsupportedGate(gate);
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

function generatorOf({ gate, controls, pattern, targets }: RecordedGate): Monomial {
  const [weight, letter] = gate.row.generator!;
  const factors = targets.map((index) => ({ letter, index }));
  const bare = toMonomial({ coefficient: complex(weight), factors }, (slot) => slot);
  return { ...bare, mask: bare.mask | controls, pattern: bare.pattern | pattern };
}

function undo(vector: DenseVector, { gate, controls, pattern, targets }: RecordedGate): void {
  const { matrix, row } = new BoundGate(gate.row.inverse).bind(-gate.angles[0]);
  const [first, second] = targets.map((slot) => 1 << slot);
  if (targets.length === 0) vector.scale(controls, pattern, matrix[0], matrix[1]);
  else if (targets.length === 1) vector.applySingle(matrix, row.shape, controls, pattern, first);
  else vector.applyPair(matrix, row.shape, controls, pattern, first, second);
}

/**
 * The derivatives of ⟨ψ|O|ψ⟩ by every active angle, from ψ and λ = Oψ (Jones and Gacon, arXiv:2009.02823). Both go back
 * through the circuit as the halves of one vector, and just after a gate its derivative is 2·Im⟨λ|G|ψ⟩.
 */
export function derivativesOfCircuit(
  steps: readonly RecordedGate[],
  state: Float64Array,
  image: Float64Array,
  limits: SimulatorLimits,
): PartialDerivative[] {
  const both = new DenseVector();
  try {
    both.limits = limits;
    both.setZero(Math.log2(state.length));
    let offset = 0;
    for (const segment of both.segments()) {
      if (offset < state.length) segment.set(state.subarray(offset, offset + segment.length));
      const start = Math.max(0, offset - state.length);
      const end = offset + segment.length - state.length;
      if (end > 0) segment.set(image.subarray(start, end), Math.max(0, state.length - offset));
      offset += segment.length;
    }

    // A generator commutes with the gates on other qubits. Those wait, so that a whole layer is undone in one sweep.
    const derivatives: PartialDerivative[] = [];
    const waiting: RecordedGate[] = [];
    let [touched, left, right] = [0, image, state];
    const first = steps.findIndex(({ angle }) => angle instanceof ActiveNumber);
    for (const step of first < 0 ? [] : steps.slice(first).toReversed()) {
      const qubits = step.targets.reduce((mask, slot) => mask | (1 << slot), step.controls);
      if (step.angle instanceof ActiveNumber) {
        if (qubits & touched) {
          for (const later of waiting.splice(0)) undo(both, later);
          const { data } = both;
          [touched, left, right] = [0, data.subarray(state.length, 2 * state.length), data.subarray(0, state.length)];
        }
        derivatives.push([step.angle, 2 * imaginaryOverlap(left, generatorOf(step), right)]);
      }
      waiting.push(step);
      touched |= qubits;
      limits.countWork(state.length);
    }
    return derivatives;
  } finally {
    both.release();
  }
}
