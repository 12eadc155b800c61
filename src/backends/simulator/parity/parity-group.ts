import type { Random } from "../../../support/random.js";
import type { BoundGate } from "../core/bound-gate.js";
import type { Factor, Reading } from "../core/outcomes.js";
import { createWiring, FINGERPRINT_AXIS, GROUPED, type Allowance, type Wiring } from "../core/simulator.js";
import { fingerprintOfQubit } from "../core/vectors.js";
import { DenseGroup } from "../dense/dense-group.js";
import { AmplitudeGroup, type Group, type Keeper } from "../grouped/group.js";
import { SparseGroup } from "../sparse/sparse-group.js";
import { ParityFrame } from "./frame.js";

/** Its basis states are numbered by 32-bit integers. */
export const MAX_PARITY_QUBITS = 30;

/** A gate on one qubit, by rows, as `re, im`. Copies of a group share it. */
type Matrix = readonly number[];

const inner = createWiring();
const due = new Float64Array(8);
const spares: ParityGroup[] = [];
const MAX_SPARES = 256;

/**
 * A small group in a `ParityFrame`, where a syndrome bit or a code word costs what its information does. A gate that
 * would store a qubit waits for that qubit's next use, as measurements may have shrunk the vector by then.
 */
export class ParityGroup extends AmplitudeGroup {
  private readonly frame = new ParityFrame();
  /** By position: a gate that comes after all that the frame holds. */
  private readonly waiting: (Matrix | undefined)[] = [];
  private waitingCount = 0;

  /** A group of one qubit, whose slot the caller adds. */
  static ofBit(bit: number, allowance: Allowance): ParityGroup {
    const stored = DenseGroup.take(allowance);
    stored.vector.setBit(bit);
    stored.slots.push(0);
    const group = ParityGroup.take(stored);
    group.waiting.push(undefined);
    return group;
  }

  private static take(stored: DenseGroup, model?: ParityFrame): ParityGroup {
    const group = spares.pop() ?? new ParityGroup(stored.allowance);
    group.owners = 1;
    group.allowance = stored.allowance;
    group.frame.restart(stored, model);
    return group;
  }

  /** How many qubits are stored, or will be once the waiting gates have run. */
  get storedQubits(): number {
    return this.frame.stored.slots.length + this.waitingCount;
  }

  get bytes(): number {
    return this.frame.stored.bytes;
  }

  /** CX, if its target is an echo. Gives the bit that this leaves it, or `GROUPED`; undefined for any other target. */
  flipEcho(control: number, state: number, target: number): number | undefined {
    const { frame } = this;
    this.catchUp(control);
    if (!frame.isEcho(target) || this.waiting[target] !== undefined) return undefined;
    frame.flipEcho(control, state, target);
    return frame.constantOf(target);
  }

  /** A gate with one target and no control. */
  turn({ name, matrix, row }: BoundGate, position: number): void {
    const { frame } = this;
    this.catchUp(position);
    if (name === "x") {
      frame.flip(position);
    } else if (frame.isTied(position)) {
      this.waiting[position] = [matrix[0], matrix[1], matrix[2], matrix[3], matrix[4], matrix[5], matrix[6], matrix[7]];
      this.waitingCount++;
    } else {
      frame.stored.vector.applySingle(matrix, row.shape, 0, 0, 1 << frame.indexOf(position));
      this.allowance.spend(1 << frame.stored.slots.length);
    }
  }

  apply(gate: BoundGate, wiring: Wiring): void {
    const { slots: positions, states, controls } = wiring;
    if (controls === 0 && gate.targets === 1) return this.turn(gate, positions[0]);
    const isCx = controls === 1 && gate.name === "x";
    if (isCx && this.flipEcho(positions[0], states[0], positions[1]) !== undefined) return;
    const count = controls + gate.targets;
    this.storeFirst(wiring, count);
    // Every operand is stored again at once, so none is among the echoes that take a target's place.
    for (let at = controls; at < count && !gate.diagonal; at++) {
      if (this.frame.disown(positions[at])) this.storeFirst(wiring, count);
    }
    this.frame.stored.apply(gate, inner);
  }

  scale(gate: BoundGate, at: number, wiring: Wiring): void {
    this.storeFirst(wiring, wiring.controls);
    this.frame.stored.scale(gate, at, inner);
  }

  appendBit(bit: number): void {
    this.frame.appendBit(bit);
    this.waiting.push(undefined);
  }

  absorb(other: this): void {
    this.frame.absorb(other.frame);
    this.appendWaiting(other);
  }

  weigh(position: number, odds: Float64Array): void {
    const { frame } = this;
    this.catchUp(position);
    const bit = frame.constantOf(position);
    if (bit === GROUPED) return frame.stored.weigh(frame.indexOf(position), odds);
    odds[bit] = 1;
    odds[1 - bit] = 0;
  }

  remove(position: number, bit: number, probability: number, places: number[]): void {
    const { waiting } = this;
    this.frame.remove(position, bit, probability);
    waiting[position] = waiting[waiting.length - 1];
    waiting.pop();
    this.fillGap(position, places);
  }

  settledBit(position: number): number {
    const { frame } = this;
    if (this.waiting[position] !== undefined) return GROUPED;
    return this.slots.length > 1 || frame.isEcho(position) ? frame.constantOf(position) : frame.stored.settledBit();
  }

  settle(keeper: Keeper): void {
    const { frame, waiting } = this;
    const { slots: positions, vector } = frame.stored;
    const settled = vector.settledQubits();
    for (let index = positions.length - 1; settled !== undefined && index >= 0; index--) {
      const isSettled = (settled.mask >> index) & 1 && waiting[positions[index]] === undefined;
      if (isSettled) keeper.detach(this, positions[index], (settled.values >> index) & 1, 1);
    }
    for (let position = waiting.length - 1; position >= 0; position--) {
      const bit = frame.constantOf(position);
      if (bit !== GROUPED && waiting[position] === undefined) keeper.detach(this, position, bit, 1);
    }
  }

  remainder(amplitude: Float64Array): void {
    this.frame.stored.remainder(amplitude);
  }

  countEntries(limit: number): number {
    this.catchUpAll();
    return this.frame.stored.countEntries(limit);
  }

  forEachAmplitude(visit: (index: number, re: number, im: number) => void): void {
    const { frame, slots } = this;
    this.catchUpAll();
    frame.stored.forEachAmplitude((basisState, re, im) => {
      let index = 0;
      for (let at = 0; at < slots.length; at++) index |= frame.bitIn(basisState, at) << at;
      visit(index, re, im);
    });
  }

  factor(reading: Reading, random: Random | undefined): Factor {
    return SparseGroup.from(this).factor(reading, random);
  }

  fingerprint(position: number): number {
    const { frame } = this;
    if (!frame.isTied(position)) {
      this.catchUp(position);
      return frame.stored.fingerprint(frame.indexOf(position));
    }
    // A tied qubit is a mixture of 0 and 1, and a gate takes those to opposite points of the sphere.
    const { data, length } = frame.stored.vector;
    let z = 0;
    for (let at = 0; at < length; at += 2) {
      z += (1 - 2 * frame.bitIn(at >> 1, position)) * (data[at] * data[at] + data[at + 1] * data[at + 1]);
    }
    const matrix = this.waiting[position];
    if (matrix === undefined) return z * FINGERPRINT_AXIS.z;
    for (let at = 0; at < 4; at++) due[at] = matrix[at < 2 ? at : at + 2];
    return z * fingerprintOfQubit(due, 4, 0);
  }

  equalsAtSight(other: Group): boolean | undefined {
    if (!(other instanceof ParityGroup && this.frame.hasParitiesOf(other.frame))) return undefined;
    for (let at = 0; at < this.waiting.length; at++)
      if (!sameMatrix(this.waiting[at], other.waiting[at])) return undefined;
    return this.frame.stored.equalsAtSight(other.frame.stored);
  }

  override release(): void {
    if (--this.owners > 0) return;
    this.frame.stored.release();
    while (this.slots.pop() !== undefined) this.waiting.pop();
    this.waitingCount = 0;
    if (spares.length < MAX_SPARES) spares.push(this);
  }

  protected copyState(): ParityGroup {
    const copy = ParityGroup.take(this.frame.stored.copy(), this.frame);
    copy.appendWaiting(this);
    return copy;
  }

  private appendWaiting({ waiting, waitingCount }: ParityGroup): void {
    for (let at = 0; at < waiting.length; at++) this.waiting.push(waiting[at]);
    this.waitingCount += waitingCount;
  }

  private catchUpAll(): void {
    for (let at = 0; this.waitingCount > 0; at++) this.catchUp(at);
  }

  /** Runs the gate that waits on a qubit, if one does. */
  private catchUp(position: number): void {
    const { frame } = this;
    const matrix = this.waiting[position];
    if (matrix === undefined) return;
    for (let at = 0; at < 8; at++) due[at] = matrix[at];
    this.waiting[position] = undefined;
    this.waitingCount--;
    frame.disown(position);
    if (frame.isEcho(position)) frame.store(position, due);
    else frame.stored.vector.applySingle(due, "general", 0, 0, 1 << frame.indexOf(position));
  }

  /** Stores the first `count` qubits of a wiring, and writes `inner`, which names them by their indices. */
  private storeFirst({ slots: positions, states, controls }: Wiring, count: number): void {
    const { frame } = this;
    for (let at = 0; at < count; at++) this.catchUp(positions[at]);
    inner.controls = controls;
    for (let at = 0; at < controls; at++) inner.states[at] = states[at];
    for (let at = 0; at < count; at++) {
      if (frame.isEcho(positions[at])) frame.store(positions[at]);
      inner.slots[at] = frame.indexOf(positions[at]);
    }
  }
}

function sameMatrix(left: Matrix | undefined, right: Matrix | undefined): boolean {
  return left === right || (left !== undefined && left.every((part, at) => part === right?.[at]));
}
