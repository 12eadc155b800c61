import { parityOf, positionOf, withoutBit } from "../../../support/linalg/masks.js";
import { UNKNOWN_BIT } from "../core/simulator.js";
import type { DenseGroup } from "../dense/dense-group.js";

/** A parity is a mask, with this for a constant 1, and bit `i + 1` for the stored qubit at index `i`. */
const ONE = 1;
const bitOfIndex = (index: number): number => 2 << index;

/** In place of an index, for a qubit that is not stored. */
const DEPENDENT = -1;

/**
 * A dense vector of *stored* qubits, and *dependent* qubits, whose value in every basis state is a parity of those. A dependent qubit
 * takes no room, a CX onto it costs nothing, and measuring it halves the vector. Qubits are named by their positions.
 */
export class ParityFrame {
  /** Its slots are positions. */
  stored!: DenseGroup;
  /** By position: the qubit's value, and its index among the stored. */
  private readonly parities: number[] = [];
  private readonly indices: number[] = [];

  /** Starts again with the qubits of `stored`. If that is a copy of `model`'s, it takes the dependent qubits of `model` too. */
  restart(stored: DenseGroup, model?: ParityFrame): void {
    const { parities, indices } = this;
    this.stored = stored;
    while (parities.pop() !== undefined) indices.pop();
    for (let at = 0; at < (model?.parities ?? stored.slots).length; at++) {
      parities.push(model === undefined ? bitOfIndex(at) : model.parities[at]);
      indices.push(model === undefined ? at : model.indices[at]);
    }
  }

  isDependent(position: number): boolean {
    return this.indices[position] === DEPENDENT;
  }

  /** Whether a qubit is dependent, or another depends on it. */
  isCorrelated(position: number): boolean {
    return this.indices[position] === DEPENDENT || this.dependentOn(this.indices[position]) >= 0;
  }

  /** The bit of a dependent qubit that reads no qubit, and otherwise `UNKNOWN_BIT`. */
  constantOf(position: number): number {
    return this.parities[position] <= ONE ? this.parities[position] : UNKNOWN_BIT;
  }

  /** A qubit's bit in the basis state with this index among the stored. */
  bitIn(basisState: number, position: number): number {
    return parityOf(this.parities[position] & (2 * basisState + ONE));
  }

  hasParitiesOf({ parities }: ParityFrame): boolean {
    for (let at = 0; at < parities.length; at++) if (this.parities[at] !== parities[at]) return false;
    return true;
  }

  appendBit(bit: number): void {
    this.parities.push(bit);
    this.indices.push(DEPENDENT);
  }

  absorb(other: ParityFrame): void {
    const { parities, indices, stored } = this;
    const count = parities.length;
    const offset = stored.slots.length;
    stored.absorb(other.stored);
    for (const position of other.stored.slots) stored.slots.push(count + position);
    for (let at = 0; at < other.parities.length; at++) {
      parities.push(((other.parities[at] & ~ONE) << offset) | (other.parities[at] & ONE));
      indices.push(other.indices[at] === DEPENDENT ? DEPENDENT : other.indices[at] + offset);
    }
  }

  /** Projects a qubit and drops it. The last one takes its position. */
  remove(position: number, bit: number, probability: number): void {
    const { parities, indices, stored } = this;
    if (parities[position] > ONE) {
      const index = this.indexOf(position);
      const read = bitOfIndex(index);
      stored.remove(index, bit, probability, indices);
      for (let at = 0; at < parities.length; at++) {
        parities[at] = withoutBit(parities[at], read) ^ ((parities[at] >> (index + 1)) & bit);
      }
    }
    const parity = parities.pop()!;
    const index = indices.pop()!;
    if (position === parities.length) return;
    parities[position] = parity;
    indices[position] = index;
    if (index !== DEPENDENT) stored.slots[index] = position;
  }

  flip(position: number): void {
    if (this.indices[position] !== DEPENDENT) this.addTo(this.indices[position], ONE);
    this.parities[position] ^= ONE;
  }

  /** CX onto a dependent qubit, from a control that acts on `state`. */
  flipDependent(control: number, state: number, target: number): void {
    this.parities[target] ^= this.parities[control] ^ state ^ ONE;
  }

  /** Moves a dependent qubit into the vector, and applies a matrix to it. */
  store(position: number, matrix?: Float64Array): void {
    const { stored, parities } = this;
    const index = stored.slots.push(position) - 1;
    stored.vector.appendBit(parities[position] & ONE, parities[position] >> 1, matrix);
    parities[position] = bitOfIndex(index);
    this.indices[position] = index;
  }

  /** Makes sure that nothing depends on a qubit. If one did, that one is stored in its place, and this returns true. */
  isolate(position: number): boolean {
    const index = this.indices[position];
    const dependent = index === DEPENDENT ? -1 : this.dependentOn(index);
    if (dependent >= 0) this.promote(dependent, index);
    return dependent >= 0;
  }

  /** The index of a qubit that is not constant. A dependent qubit takes the place of a qubit that it reads. */
  indexOf(position: number): number {
    if (this.indices[position] === DEPENDENT) this.promote(position, positionOf(this.parities[position]) - 1);
    return this.indices[position];
  }

  private promote(dependent: number, index: number): void {
    const { indices, stored } = this;
    const others = this.parities[dependent] ^ bitOfIndex(index);
    if (others !== 0) this.addTo(index, others);
    indices[stored.slots[index]] = DEPENDENT;
    stored.slots[index] = dependent;
    indices[dependent] = index;
  }

  /** Changes what the vector holds at an index by a parity of the others, and leaves every qubit its value. */
  private addTo(index: number, parity: number): void {
    const { parities } = this;
    this.stored.vector.addParity(parity >> 1, parity & ONE, 1 << index);
    for (let at = 0; at < parities.length; at++) parities[at] ^= parity & -((parities[at] >> (index + 1)) & 1);
  }

  /** The position of a dependent qubit that reads an index, or −1. */
  private dependentOn(index: number): number {
    const { parities, indices } = this;
    if (parities.length === this.stored.slots.length) return -1;
    for (let at = 0; at < parities.length; at++) {
      if (indices[at] === DEPENDENT && parities[at] & bitOfIndex(index)) return at;
    }
    return -1;
  }
}
