import type { Random } from "../../../support/random.js";
import type { BoundGate } from "../core/bound-gate.js";
import type { Factor, Reading } from "../core/outcomes.js";
import { BYTES_PER_AMPLITUDE, GROUPED, ROUNDING, type Allowance, type Wiring } from "../core/simulator.js";
import { AmplitudeGroup, type Group, type Keeper } from "../grouped/group.js";
import { DenseVector } from "./dense-vector.js";
import { outcomesOf } from "./outcomes.js";

const spares: DenseGroup[] = [];
const MAX_SPARES = 256;

/** A group that holds every amplitude. */
export class DenseGroup extends AmplitudeGroup {
  readonly vector = new DenseVector();

  /** A group whose vector is yet to be set. Groups come and go with every measurement, so they are recycled. */
  static take(allowance: Allowance): DenseGroup {
    const group = spares.pop() ?? new DenseGroup(allowance);
    group.owners = 1;
    group.allowance = group.vector.allowance = allowance;
    return group;
  }

  /** The same state as a group of another kind, with the same slots. */
  static from(source: AmplitudeGroup): DenseGroup {
    const group = DenseGroup.take(source.allowance);
    group.slots.push(...source.slots);
    group.vector.setZero(source.slots.length);
    const chunks = group.vector.chunks();
    const size = chunks[0].length / 2;
    const shift = Math.log2(size);
    source.forEachAmplitude((index, re, im) => {
      const chunk = chunks[index >>> shift];
      chunk[2 * (index & (size - 1))] = re;
      chunk[2 * (index & (size - 1)) + 1] = im;
    });
    return group;
  }

  get bytes(): number {
    return BYTES_PER_AMPLITUDE * (1 << this.vector.qubits);
  }

  apply({ matrix, row }: BoundGate, wiring: Wiring): void {
    const { slots: positions, states, controls } = wiring;
    let mask = 0;
    let pattern = 0;
    for (let index = 0; index < controls; index++) {
      mask |= 1 << positions[index];
      pattern |= states[index] << positions[index];
    }
    const first = 1 << positions[controls];
    if (row.targets === 1) this.vector.applySingle(matrix, row.shape, mask, pattern, first);
    else this.vector.applyPair(matrix, row.shape, mask, pattern, first, 1 << positions[controls + 1]);
    this.allowance.spend(1 << this.vector.qubits);
  }

  scale({ matrix }: BoundGate, at: number, { slots: positions, states, controls }: Wiring): void {
    let mask = 0;
    let pattern = 0;
    for (let index = 0; index < controls; index++) {
      mask |= 1 << positions[index];
      pattern |= states[index] << positions[index];
    }
    this.vector.scale(mask, pattern, matrix[at], matrix[at + 1]);
    this.allowance.spend(1 << this.vector.qubits);
  }

  appendBit(bit: number): void {
    this.vector.appendBit(bit);
  }

  absorb(other: this): void {
    this.vector.absorb(other.vector);
  }

  weigh(position: number, odds: Float64Array): void {
    this.vector.weigh(position, odds);
  }

  remove(position: number, bit: number, probability: number, places: number[]): void {
    this.vector.project(position, bit, 1 / Math.sqrt(probability));
    this.closeGap(position, places);
  }

  /** Drops the slot of a qubit that has left the vector. */
  closeGap(position: number, places: number[]): void {
    const { slots } = this;
    for (let later = position + 1; later < slots.length; later++) {
      slots[later - 1] = slots[later];
      places[slots[later]] = later - 1;
    }
    slots.pop();
  }

  /** A look at a larger vector would keep its gates from being fused. */
  settledBit(): number {
    if (this.vector.qubits > 1) return GROUPED;
    const { data } = this.vector;
    if (data[2] * data[2] + data[3] * data[3] < ROUNDING) return 0;
    return data[0] * data[0] + data[1] * data[1] < ROUNDING ? 1 : GROUPED;
  }

  settle(keeper: Keeper): void {
    const settled = this.vector.settledQubits();
    if (settled === undefined) return;
    for (let position = this.slots.length - 1; position >= 0; position--) {
      if ((settled.mask >> position) & 1) keeper.detach(this, position, (settled.values >> position) & 1, 1);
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
    for (const chunk of this.vector.chunks()) {
      for (let at = 0; at < chunk.length; at += 2, index++) {
        if (chunk[at] * chunk[at] + chunk[at + 1] * chunk[at + 1] >= ROUNDING) visit(index, chunk[at], chunk[at + 1]);
      }
    }
  }

  factor(reading: Reading, random: Random | undefined): Factor {
    return outcomesOf(this.vector, reading, random);
  }

  fingerprint(position: number): number {
    return this.vector.fingerprint(position);
  }

  equalsAtSight(other: Group): boolean | undefined {
    return other instanceof DenseGroup ? this.vector.equalsUpToPhase(other.vector) : undefined;
  }

  override release(): void {
    if (--this.owners > 0) return;
    this.vector.release();
    while (this.slots.length > 0) this.slots.pop();
    if (spares.length < MAX_SPARES) spares.push(this);
  }

  protected copyState(): DenseGroup {
    const copy = DenseGroup.take(this.allowance);
    copy.vector.copyFrom(this.vector);
    return copy;
  }
}
