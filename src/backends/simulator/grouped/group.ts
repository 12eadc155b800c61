import type { Random } from "../../../support/random.js";
import type { BoundGate } from "../core/bound-gate.js";
import type { MarginalOutcomes, OutcomeWriter } from "../core/outcomes.js";
import type { SimulatorLimits, Wiring } from "../core/simulator.js";

/** The state that records which group each qubit is in. */
export interface GroupOwner {
  /** Takes a qubit out of a group, as a classical bit that it held with this probability. */
  detach(group: QubitGroup, position: number, bit: number, probability: number): void;
}

/**
 * Qubits that may be entangled with each other, and with no others. Copies of a state share it until one writes.
 * Its methods name qubits by their positions in it, in wirings too.
 */
export abstract class QubitGroup {
  /** The slot at each position. */
  readonly slots: number[] = [];
  owners = 1;

  constructor(public limits: SimulatorLimits) {}

  abstract get bytes(): number;

  /** A gate with one or two targets. */
  abstract apply(gate: BoundGate, wiring: Wiring): void;
  /** Multiplies by the phase that starts at `at` in a gate's matrix, where the wiring's controls hold. */
  abstract scale(gate: BoundGate, at: number, wiring: Wiring): void;

  /** Takes the tensor product with a classical bit, or with a group that it only reads. The caller adds the slots. */
  abstract appendBit(bit: number): void;
  abstract absorb(other: this): void;

  /** Writes numbers in proportion to the probabilities of 0 and 1. */
  abstract norms(position: number, probabilities: Float64Array): void;
  /** Projects a qubit and drops it and its slot. It writes the new positions of those that move, by slot, to `positions`. */
  abstract remove(position: number, bit: number, probability: number, positions: number[]): void;
  /** The qubit's bit if it is in a basis state, else `UNKNOWN_BIT`. It must cost no more than a gate, so it may overlook one. */
  abstract classicalBit(position: number): number;
  /** Detaches qubits that are in basis states. */
  abstract detachClassical(owner: GroupOwner): void;
  /** Writes the amplitude that is left once every qubit has gone. */
  abstract remainder(amplitude: Float64Array): void;

  /** With `random` the factor's weights are shots, and without it probabilities. */
  abstract marginal(writer: OutcomeWriter, random: Random | undefined): MarginalOutcomes;
  abstract fingerprint(position: number): number;
  /** Compares it, up to phase, with a group whose qubits are in the same order, if there is a quick way. */
  abstract quickEquals(other: QubitGroup): boolean | undefined;

  /** The same state, with no slots yet. */
  protected abstract copyState(): QubitGroup;

  copy(): this {
    const copy = this.copyState();
    for (const slot of this.slots) copy.slots.push(slot);
    return copy as this;
  }

  release(): void {
    this.owners--;
  }

  /** Drops the slot at a position by moving the last one there. */
  protected fillGap(position: number, positions: number[]): void {
    const last = this.slots.pop()!;
    if (position === this.slots.length) return;
    this.slots[position] = last;
    positions[last] = position;
  }
}

/** A group that knows its amplitudes. */
export abstract class AmplitudeGroup extends QubitGroup {
  /** The number of amplitudes that are not zero, or any number past `limit` if there are more. */
  abstract countEntries(limit: number): number;
  /** May skip zeros. Only for groups whose indices fit in 31 bits. */
  abstract forEachAmplitude(visit: (index: number, re: number, im: number) => void): void;
}

/** A kind of group that any others can be multiplied into, to be compared. */
export interface Comparable extends QubitGroup {
  /** Whether the two are equal up to phase, with their qubits paired off by position. */
  equals(positions: readonly number[], other: this, otherPositions: readonly number[]): boolean;
}
