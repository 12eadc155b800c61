import type { Random } from "../../support/random.js";
import type { BoundGate } from "./bound-gate.js";
import { DenseGroup } from "./dense-group.js";
import { parityOf, positionOf, withoutBit } from "./dense/masks.js";
import { AmplitudeGroup, type Group, type Keeper } from "./group.js";
import type { Factor, Reading } from "./outcomes.js";
import { createWiring, FINGERPRINT_AXIS, GROUPED, type Allowance, type Wiring } from "./simulator.js";
import { SparseGroup } from "./sparse/sparse-group.js";

/** Its basis states are numbered by 32-bit integers. */
export const MAX_PARITY_QUBITS = 30;

/** A parity is a mask, with this for a constant 1, and bit `i + 1` for the stored qubit at index `i`. */
const ONE = 1;
const bitOfIndex = (index: number): number => 2 << index;

/** In place of an index, for a qubit that is not stored. */
const ECHO = -1;

const inner = createWiring();
const due = new Float64Array(8);
const spares: ParityGroup[] = [];
const MAX_SPARES = 256;

/**
 * A small dense vector of *stored* qubits, and *echoes*: qubits whose value in every basis state is a parity of those.
 * An echo takes no room, a CX onto it costs nothing, and measuring it halves the vector. So a syndrome bit or a code
 * word costs what its information does.
 */
export class ParityGroup extends AmplitudeGroup {
  /** Its slots are positions in this group. */
  private stored!: DenseGroup;
  /** By position: the qubit's value, and its index among the stored. */
  private readonly parities: number[] = [];
  private readonly indices: number[] = [];
  /** By position: a matrix that comes after all the rest. It would store a qubit, so it waits for the qubit's next use. */
  private readonly waiting: (readonly number[] | undefined)[] = [];
  private waitingCount = 0;

  /** A group of one qubit, whose slot the caller adds. */
  static ofBit(bit: number, allowance: Allowance): ParityGroup {
    const group = ParityGroup.take(DenseGroup.take(allowance));
    group.stored.vector.setBit(bit);
    group.stored.slots.push(0);
    group.add(bitOfIndex(0), 0, undefined);
    return group;
  }

  private static take(stored: DenseGroup): ParityGroup {
    const group = spares.pop() ?? new ParityGroup(stored.allowance);
    group.owners = 1;
    group.allowance = stored.allowance;
    group.stored = stored;
    return group;
  }

  /** How many qubits are stored, or will be once the waiting gates have run. */
  get storedQubits(): number {
    return this.stored.slots.length + this.waitingCount;
  }

  get bytes(): number {
    return this.stored.bytes;
  }

  /** CX, if its target is an echo. Gives the bit that this leaves it, or `GROUPED`; undefined for any other target. */
  addToEcho(control: number, state: number, target: number): number | undefined {
    const { parities, waiting } = this;
    if (waiting[control] !== undefined) this.catchUp(control);
    if (this.indices[target] !== ECHO || waiting[target] !== undefined) return undefined;
    const parity = (parities[target] ^= parities[control] ^ state ^ ONE);
    return parity <= ONE ? parity : GROUPED;
  }

  /** A gate with one target and no control. */
  turn({ name, matrix, row }: BoundGate, position: number): void {
    if (this.waiting[position] !== undefined) this.catchUp(position);
    const index = this.indices[position];
    if (name === "x") {
      if (index !== ECHO) this.addTo(index, ONE);
      this.parities[position] ^= ONE;
    } else if (index === ECHO || this.echoOf(index) >= 0) {
      this.waiting[position] = [matrix[0], matrix[1], matrix[2], matrix[3], matrix[4], matrix[5], matrix[6], matrix[7]];
      this.waitingCount++;
    } else {
      this.stored.vector.applySingle(matrix, row.shape, 0, 0, 1 << index);
      this.allowance.spend(1 << this.stored.slots.length);
    }
  }

  apply(gate: BoundGate, wiring: Wiring): void {
    const { slots: positions, states, controls } = wiring;
    if (controls === 0 && gate.targets === 1) return this.turn(gate, positions[0]);
    if (controls === 1 && gate.name === "x" && this.addToEcho(positions[0], states[0], positions[1]) !== undefined)
      return;
    const count = controls + gate.targets;
    this.storeFirst(wiring, count);
    // Every operand is stored again at once, so none is among the echoes that take a target's place.
    for (let at = controls; at < count && !gate.diagonal; at++)
      if (this.disown(positions[at])) this.storeFirst(wiring, count);
    this.stored.apply(gate, inner);
  }

  scale(gate: BoundGate, at: number, wiring: Wiring): void {
    this.storeFirst(wiring, wiring.controls);
    this.stored.scale(gate, at, inner);
  }

  appendBit(bit: number): void {
    this.add(bit, ECHO, undefined);
  }

  absorb(other: this): void {
    const { stored } = this;
    const count = this.parities.length;
    const offset = stored.slots.length;
    stored.absorb(other.stored);
    for (const position of other.stored.slots) stored.slots.push(count + position);
    for (let position = 0; position < other.parities.length; position++) {
      const parity = other.parities[position];
      const index = other.indices[position];
      this.add(
        ((parity & ~ONE) << offset) | (parity & ONE),
        index === ECHO ? ECHO : index + offset,
        other.waiting[position],
      );
    }
  }

  weigh(position: number, odds: Float64Array): void {
    if (this.waiting[position] !== undefined) this.catchUp(position);
    const parity = this.parities[position];
    if (parity > ONE) return this.stored.weigh(this.indexOf(position), odds);
    odds[parity] = 1;
    odds[1 - parity] = 0;
  }

  remove(position: number, bit: number, probability: number, places: number[]): void {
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
    const matrix = this.waiting.pop();
    this.fillGap(position, places);
    if (position === parities.length) return;
    parities[position] = parity;
    indices[position] = index;
    this.waiting[position] = matrix;
    if (index !== ECHO) stored.slots[index] = position;
  }

  settledBit(position: number): number {
    const parity = this.parities[position];
    if (this.waiting[position] !== undefined) return GROUPED;
    if (parity <= ONE) return parity;
    return this.parities.length === 1 ? this.stored.settledBit() : GROUPED;
  }

  settle(keeper: Keeper): void {
    const { parities, stored, waiting } = this;
    const settled = stored.vector.settledQubits();
    for (let index = stored.slots.length - 1; settled !== undefined && index >= 0; index--) {
      const isSettled = (settled.mask >> index) & 1 && waiting[stored.slots[index]] === undefined;
      if (isSettled) keeper.detach(this, stored.slots[index], (settled.values >> index) & 1, 1);
    }
    for (let position = parities.length - 1; position >= 0; position--) {
      if (parities[position] <= ONE && waiting[position] === undefined)
        keeper.detach(this, position, parities[position], 1);
    }
  }

  remainder(amplitude: Float64Array): void {
    this.stored.remainder(amplitude);
  }

  countEntries(limit: number): number {
    this.catchUpAll();
    return this.stored.countEntries(limit);
  }

  forEachAmplitude(visit: (index: number, re: number, im: number) => void): void {
    const { parities } = this;
    this.catchUpAll();
    this.stored.forEachAmplitude((values, re, im) => {
      let index = 0;
      for (let at = 0; at < parities.length; at++) index |= parityOf(parities[at] & (2 * values + ONE)) << at;
      visit(index, re, im);
    });
  }

  factor(reading: Reading, random: Random | undefined): Factor {
    return SparseGroup.from(this).factor(reading, random);
  }

  /** A qubit that is tied to another by a parity has no X or Y part. */
  fingerprint(position: number): number {
    if (this.waiting[position] !== undefined) this.catchUp(position);
    const index = this.indices[position];
    if (index !== ECHO && this.echoOf(index) < 0) return this.stored.fingerprint(index);
    const parity = this.parities[position];
    const { data, length } = this.stored.vector;
    let z = 0;
    for (let at = 0; at < length; at += 2) {
      z += (1 - 2 * parityOf(parity & (at + ONE))) * (data[at] * data[at] + data[at + 1] * data[at + 1]);
    }
    return z * FINGERPRINT_AXIS.z;
  }

  equalsAtSight(other: Group): boolean | undefined {
    if (!(other instanceof ParityGroup)) return undefined;
    this.catchUpAll();
    other.catchUpAll();
    for (let at = 0; at < this.parities.length; at++) if (this.parities[at] !== other.parities[at]) return undefined;
    return this.stored.equalsAtSight(other.stored);
  }

  override release(): void {
    if (--this.owners > 0) return;
    this.stored.release();
    while (this.slots.pop() !== undefined) {
      this.parities.pop();
      this.indices.pop();
      this.waiting.pop();
    }
    this.waitingCount = 0;
    if (spares.length < MAX_SPARES) spares.push(this);
  }

  protected copyState(): ParityGroup {
    const copy = ParityGroup.take(this.stored.copy());
    for (let at = 0; at < this.parities.length; at++) copy.add(this.parities[at], this.indices[at], this.waiting[at]);
    return copy;
  }

  private add(parity: number, index: number, matrix: readonly number[] | undefined): void {
    this.parities.push(parity);
    this.indices.push(index);
    this.waiting.push(matrix);
    if (matrix !== undefined) this.waitingCount++;
  }

  private catchUpAll(): void {
    for (let at = 0; this.waitingCount > 0; at++) if (this.waiting[at] !== undefined) this.catchUp(at);
  }

  private catchUp(position: number): void {
    const matrix = this.waiting[position]!;
    for (let at = 0; at < 8; at++) due[at] = matrix[at];
    this.waiting[position] = undefined;
    this.waitingCount--;
    this.disown(position);
    if (this.indices[position] === ECHO) this.store(position, due);
    else this.stored.vector.applySingle(due, "general", 0, 0, 1 << this.indices[position]);
  }

  /** Stores the first `count` qubits of a wiring, and writes `inner`, which names them by their indices. */
  private storeFirst({ slots: positions, states, controls }: Wiring, count: number): void {
    for (let at = 0; at < count; at++) if (this.waiting[positions[at]] !== undefined) this.catchUp(positions[at]);
    inner.controls = controls;
    for (let at = 0; at < controls; at++) inner.states[at] = states[at];
    for (let at = 0; at < count; at++) {
      if (this.indices[positions[at]] === ECHO) this.store(positions[at]);
      inner.slots[at] = this.indices[positions[at]];
    }
  }

  private store(position: number, matrix?: Float64Array): void {
    const { stored, parities } = this;
    const index = stored.slots.push(position) - 1;
    stored.vector.appendBit(parities[position] & ONE, parities[position] >> 1, matrix);
    parities[position] = bitOfIndex(index);
    this.indices[position] = index;
  }

  /** Leaves no echo that reads a qubit. If any does, that one is stored in its place, and it gives true. */
  private disown(position: number): boolean {
    const index = this.indices[position];
    const echo = index === ECHO ? -1 : this.echoOf(index);
    if (echo >= 0) this.promote(echo, index);
    return echo >= 0;
  }

  /** The index of a qubit that is not constant. An echo takes the place of a qubit that it reads. */
  private indexOf(position: number): number {
    if (this.indices[position] === ECHO) this.promote(position, positionOf(this.parities[position]) - 1);
    return this.indices[position];
  }

  private promote(echo: number, index: number): void {
    const { indices, stored } = this;
    const others = this.parities[echo] ^ bitOfIndex(index);
    if (others !== 0) this.addTo(index, others);
    indices[stored.slots[index]] = ECHO;
    stored.slots[index] = echo;
    indices[echo] = index;
  }

  /** Changes what the vector holds at an index by a parity of the others, and leaves every qubit its value. */
  private addTo(index: number, parity: number): void {
    const { parities } = this;
    this.stored.vector.addParity(parity >> 1, parity & ONE, 1 << index);
    for (let at = 0; at < parities.length; at++) parities[at] ^= parity & -((parities[at] >> (index + 1)) & 1);
  }

  /** The position of an echo that reads an index, or −1. */
  private echoOf(index: number): number {
    const { parities, indices } = this;
    if (parities.length === this.stored.slots.length) return -1;
    for (let at = 0; at < parities.length; at++)
      if (indices[at] === ECHO && parities[at] & bitOfIndex(index)) return at;
    return -1;
  }
}
