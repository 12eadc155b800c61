import type { Random } from "../../../support/random.js";
import type { BoundGate } from "../core/bound-gate.js";
import type { MarginalOutcomes, OutcomeWriter } from "../core/outcomes.js";
import { createWiring, FINGERPRINT_AXIS, UNKNOWN_BIT, type SimulatorLimits, type Wiring } from "../core/simulator.js";
import { fingerprintOfQubit } from "../core/vectors.js";
import { DenseGroup } from "../dense/dense-group.js";
import { AmplitudeGroup, type GroupOwner, type QubitGroup } from "../grouped/group.js";
import { SparseGroup } from "../sparse/sparse-group.js";
import { ParityFrame } from "./frame.js";

/** Its basis states are numbered by 32-bit integers. */
export const MAX_PARITY_QUBITS = 30;

/** A gate on one qubit, by rows, as `re, im`. Copies of a group share it. */
type PendingMatrix = readonly number[];

const inner = createWiring();
const scratch = new Float64Array(8);
const spares: ParityGroup[] = [];
const MAX_SPARES = 256;

/**
 * A small group in a `ParityFrame`, where a syndrome bit or a code word costs what its information does. A gate that
 * would store a qubit waits for that qubit's next use, as measurements may have shrunk the vector by then.
 */
export class ParityGroup extends AmplitudeGroup {
  readonly representation = "parity";
  private readonly frame = new ParityFrame();
  /** By position: a gate that comes after all that the frame holds. */
  private readonly pending: (PendingMatrix | undefined)[] = [];
  private pendingCount = 0;

  /** A group of one qubit, whose slot the caller adds. */
  static ofBit(bit: number, limits: SimulatorLimits): ParityGroup {
    const stored = DenseGroup.take(limits);
    stored.vector.setBit(bit);
    stored.slots.push(0);
    const group = ParityGroup.take(stored);
    group.pending.push(undefined);
    return group;
  }

  private static take(stored: DenseGroup, model?: ParityFrame): ParityGroup {
    const group = spares.pop() ?? new ParityGroup(stored.limits);
    group.owners = 1;
    group.limits = stored.limits;
    group.frame.restart(stored, model);
    return group;
  }

  /** How many qubits are stored, or will be once the pending gates have run. */
  get storedQubits(): number {
    return this.frame.stored.slots.length + this.pendingCount;
  }

  get bytes(): number {
    return this.frame.stored.bytes;
  }

  /** CX, if its target is a dependent qubit. Returns the bit that this leaves it, or `UNKNOWN_BIT`; undefined for any other target. */
  flipDependent(control: number, state: number, target: number): number | undefined {
    const { frame } = this;
    this.flush(control);
    if (!frame.isDependent(target) || this.pending[target] !== undefined) return undefined;
    frame.flipDependent(control, state, target);
    return frame.constantOf(target);
  }

  /** A gate with one target and no control. */
  applySingle({ name, matrix, row }: BoundGate, position: number): void {
    const { frame } = this;
    this.flush(position);
    if (name === "x") {
      frame.flip(position);
    } else if (frame.isCorrelated(position)) {
      this.pending[position] = [matrix[0], matrix[1], matrix[2], matrix[3], matrix[4], matrix[5], matrix[6], matrix[7]];
      this.pendingCount++;
    } else {
      frame.stored.vector.applySingle(matrix, row.shape, 0, 0, 1 << frame.indexOf(position));
      this.limits.countWork(1 << frame.stored.slots.length);
    }
  }

  apply(gate: BoundGate, wiring: Wiring): void {
    const { slots: positions, states, controls } = wiring;
    if (controls === 0 && gate.targets === 1) return this.applySingle(gate, positions[0]);
    const isCx = controls === 1 && gate.name === "x";
    if (isCx && this.flipDependent(positions[0], states[0], positions[1]) !== undefined) return;
    const count = controls + gate.targets;
    this.storeFirst(wiring, count);
    // Every operand is stored again at once, so none is among the dependent qubits that take a target's place.
    for (let at = controls; at < count && !gate.diagonal; at++) {
      if (this.frame.isolate(positions[at])) this.storeFirst(wiring, count);
    }
    this.frame.stored.apply(gate, inner);
  }

  scale(gate: BoundGate, at: number, wiring: Wiring): void {
    this.storeFirst(wiring, wiring.controls);
    this.frame.stored.scale(gate, at, inner);
  }

  appendBit(bit: number): void {
    this.frame.appendBit(bit);
    this.pending.push(undefined);
  }

  absorb(other: this): void {
    this.frame.absorb(other.frame);
    this.appendPending(other);
  }

  norms(position: number, probabilities: Float64Array): void {
    const { frame } = this;
    this.flush(position);
    const bit = frame.constantOf(position);
    if (bit === UNKNOWN_BIT) return frame.stored.norms(frame.indexOf(position), probabilities);
    probabilities[bit] = 1;
    probabilities[1 - bit] = 0;
  }

  remove(position: number, bit: number, probability: number, positions: number[]): void {
    const { pending } = this;
    this.frame.remove(position, bit, probability);
    pending[position] = pending[pending.length - 1];
    pending.pop();
    this.fillGap(position, positions);
  }

  classicalBit(position: number): number {
    const { frame } = this;
    if (this.pending[position] !== undefined) return UNKNOWN_BIT;
    return this.slots.length > 1 || frame.isDependent(position)
      ? frame.constantOf(position)
      : frame.stored.classicalBit();
  }

  detachClassical(owner: GroupOwner): void {
    const { frame, pending } = this;
    const { slots: positions, vector } = frame.stored;
    const settled = vector.classicalQubits();
    for (let index = positions.length - 1; settled !== undefined && index >= 0; index--) {
      const isSettled = (settled.mask >> index) & 1 && pending[positions[index]] === undefined;
      if (isSettled) owner.detach(this, positions[index], (settled.values >> index) & 1, 1);
    }
    for (let position = pending.length - 1; position >= 0; position--) {
      const bit = frame.constantOf(position);
      if (bit !== UNKNOWN_BIT && pending[position] === undefined) owner.detach(this, position, bit, 1);
    }
  }

  remainder(amplitude: Float64Array): void {
    this.frame.stored.remainder(amplitude);
  }

  countEntries(limit: number): number {
    this.flushAll();
    return this.frame.stored.countEntries(limit);
  }

  forEachAmplitude(visit: (index: number, re: number, im: number) => void): void {
    const { frame, slots } = this;
    this.flushAll();
    frame.stored.forEachAmplitude((basisState, re, im) => {
      let index = 0;
      for (let at = 0; at < slots.length; at++) index |= frame.bitIn(basisState, at) << at;
      visit(index, re, im);
    });
  }

  marginal(writer: OutcomeWriter, random: Random | undefined): MarginalOutcomes {
    return SparseGroup.from(this).marginal(writer, random);
  }

  fingerprint(position: number): number {
    const { frame } = this;
    if (!frame.isCorrelated(position)) {
      this.flush(position);
      return frame.stored.fingerprint(frame.indexOf(position));
    }
    // A correlated qubit is a mixture of 0 and 1, and a gate takes those to opposite points of the sphere.
    const { data, length } = frame.stored.vector;
    let z = 0;
    for (let at = 0; at < length; at += 2) {
      z += (1 - 2 * frame.bitIn(at >> 1, position)) * (data[at] * data[at] + data[at + 1] * data[at + 1]);
    }
    const matrix = this.pending[position];
    if (matrix === undefined) return z * FINGERPRINT_AXIS.z;
    for (let at = 0; at < 4; at++) scratch[at] = matrix[at < 2 ? at : at + 2];
    return z * fingerprintOfQubit(scratch, 4, 0);
  }

  quickEquals(other: QubitGroup): boolean | undefined {
    if (!(other instanceof ParityGroup && this.frame.hasParitiesOf(other.frame))) return undefined;
    for (let at = 0; at < this.pending.length; at++)
      if (!sameMatrix(this.pending[at], other.pending[at])) return undefined;
    return this.frame.stored.quickEquals(other.frame.stored);
  }

  override release(): void {
    if (--this.owners > 0) return;
    this.frame.stored.release();
    while (this.slots.pop() !== undefined) this.pending.pop();
    this.pendingCount = 0;
    if (spares.length < MAX_SPARES) spares.push(this);
  }

  protected copyState(): ParityGroup {
    const copy = ParityGroup.take(this.frame.stored.copy(), this.frame);
    copy.appendPending(this);
    return copy;
  }

  private appendPending({ pending, pendingCount }: ParityGroup): void {
    for (let at = 0; at < pending.length; at++) this.pending.push(pending[at]);
    this.pendingCount += pendingCount;
  }

  private flushAll(): void {
    for (let at = 0; this.pendingCount > 0; at++) this.flush(at);
  }

  /** Runs the pending gate of a qubit, if it has one. */
  private flush(position: number): void {
    const { frame } = this;
    const matrix = this.pending[position];
    if (matrix === undefined) return;
    for (let at = 0; at < 8; at++) scratch[at] = matrix[at];
    this.pending[position] = undefined;
    this.pendingCount--;
    frame.isolate(position);
    if (frame.isDependent(position)) frame.store(position, scratch);
    else frame.stored.vector.applySingle(scratch, "general", 0, 0, 1 << frame.indexOf(position));
  }

  /** Stores the first `count` qubits of a wiring, and writes `inner`, which names them by their indices. */
  private storeFirst({ slots: positions, states, controls }: Wiring, count: number): void {
    const { frame } = this;
    for (let at = 0; at < count; at++) this.flush(positions[at]);
    inner.controls = controls;
    for (let at = 0; at < controls; at++) inner.states[at] = states[at];
    for (let at = 0; at < count; at++) {
      if (frame.isDependent(positions[at])) frame.store(positions[at]);
      inner.slots[at] = frame.indexOf(positions[at]);
    }
  }
}

function sameMatrix(left: PendingMatrix | undefined, right: PendingMatrix | undefined): boolean {
  return left === right || (left !== undefined && left.every((part, at) => part === right?.[at]));
}
