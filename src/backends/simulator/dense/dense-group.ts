import type { Random } from "../../../support/random.js";
import type { BoundGate } from "../core/bound-gate.js";
import type { MarginalOutcomes, OutcomeWriter } from "../core/outcomes.js";
import { BYTES_PER_AMPLITUDE, controlMask, controlPattern, ROUNDING, UNKNOWN_BIT } from "../core/simulator.js";
import type { SimulatorLimits, Wiring } from "../core/simulator.js";
import { AmplitudeGroup, type GroupOwner, type QubitGroup } from "../grouped/group.js";
import { DenseVector } from "./dense-vector.js";
import { outcomesOf } from "./outcomes.js";

const spares: DenseGroup[] = [];
const MAX_SPARES = 256;

/** A group that holds every amplitude. */
export class DenseGroup extends AmplitudeGroup {
  readonly representation = "dense";
  readonly vector = new DenseVector();

  /** A group whose vector is yet to be set. Groups come and go with every measurement, so they are recycled. */
  static take(limits: SimulatorLimits): DenseGroup {
    const group = spares.pop() ?? new DenseGroup(limits);
    group.owners = 1;
    group.limits = group.vector.limits = limits;
    return group;
  }

  /** The same state as a group of another kind, with the same slots. */
  static from(source: AmplitudeGroup): DenseGroup {
    const group = DenseGroup.take(source.limits);
    group.slots.push(...source.slots);
    group.vector.setZero(source.slots.length);
    const segments = group.vector.segments();
    const size = segments[0].length / 2;
    const shift = Math.log2(size);
    source.forEachAmplitude((index, re, im) => {
      const segment = segments[index >>> shift];
      segment[2 * (index & (size - 1))] = re;
      segment[2 * (index & (size - 1)) + 1] = im;
    });
    return group;
  }

  get bytes(): number {
    return BYTES_PER_AMPLITUDE * (1 << this.vector.qubits);
  }

  apply({ matrix, row }: BoundGate, wiring: Wiring): void {
    const { slots: positions, controls } = wiring;
    const mask = controlMask(wiring);
    const pattern = controlPattern(wiring);
    const first = 1 << positions[controls];
    if (row.targets === 1) this.vector.applySingle(matrix, row.shape, mask, pattern, first);
    else this.vector.applyPair(matrix, row.shape, mask, pattern, first, 1 << positions[controls + 1]);
    this.limits.countWork(1 << this.vector.qubits);
  }

  scale({ matrix }: BoundGate, at: number, wiring: Wiring): void {
    this.vector.scale(controlMask(wiring), controlPattern(wiring), matrix[at], matrix[at + 1]);
    this.limits.countWork(1 << this.vector.qubits);
  }

  appendBit(bit: number): void {
    this.vector.appendBit(bit);
  }

  absorb(other: this): void {
    this.vector.absorb(other.vector);
  }

  norms(position: number, probabilities: Float64Array): void {
    this.vector.norms(position, probabilities);
  }

  remove(position: number, bit: number, probability: number, positions: number[]): void {
    this.vector.project(position, bit, 1 / Math.sqrt(probability));
    this.closeGap(position, positions);
  }

  /** Drops the slot of a qubit that has left the vector. */
  closeGap(position: number, positions: number[]): void {
    const { slots } = this;
    for (let later = position + 1; later < slots.length; later++) {
      slots[later - 1] = slots[later];
      positions[slots[later]] = later - 1;
    }
    slots.pop();
  }

  /** Inspecting a larger vector would keep its gates from being fused. */
  classicalBit(): number {
    if (this.vector.qubits > 1) return UNKNOWN_BIT;
    const { data } = this.vector;
    if (data[2] * data[2] + data[3] * data[3] < ROUNDING) return 0;
    return data[0] * data[0] + data[1] * data[1] < ROUNDING ? 1 : UNKNOWN_BIT;
  }

  detachClassical(owner: GroupOwner): void {
    const settled = this.vector.classicalQubits();
    if (settled === undefined) return;
    for (let position = this.slots.length - 1; position >= 0; position--) {
      if ((settled.mask >> position) & 1) owner.detach(this, position, (settled.values >> position) & 1, 1);
    }
  }

  remainder(amplitude: Float64Array): void {
    const { data } = this.vector;
    amplitude[0] = data[0];
    amplitude[1] = data[1];
  }

  countEntries(limit: number): number {
    return this.vector.countEntries(limit);
  }

  forEachAmplitude(visit: (index: number, re: number, im: number) => void): void {
    let index = 0;
    for (const segment of this.vector.segments()) {
      for (let at = 0; at < segment.length; at += 2, index++) {
        if (segment[at] * segment[at] + segment[at + 1] * segment[at + 1] >= ROUNDING)
          visit(index, segment[at], segment[at + 1]);
      }
    }
  }

  marginal(writer: OutcomeWriter, random: Random | undefined): MarginalOutcomes {
    return outcomesOf(this.vector, writer, random);
  }

  fingerprint(position: number): number {
    return this.vector.fingerprint(position);
  }

  quickEquals(other: QubitGroup): boolean | undefined {
    return other instanceof DenseGroup ? this.vector.equalsUpToPhase(other.vector) : undefined;
  }

  override release(): void {
    if (--this.owners > 0) return;
    this.vector.release();
    while (this.slots.length > 0) this.slots.pop();
    if (spares.length < MAX_SPARES) spares.push(this);
  }

  protected copyState(): DenseGroup {
    const copy = DenseGroup.take(this.limits);
    copy.vector.copyFrom(this.vector);
    return copy;
  }
}
