import { ZERO_PROBABILITY } from "../../../support/complex.js";
import { drawMultinomial } from "../../../support/random.js";
import type { BoundGate } from "../core/bound-gate.js";
import { stateTooLarge } from "../core/errors.js";
import { BYTES_PER_AMPLITUDE } from "../core/simulator.js";
import type { Draws, Simulator, SimulatorDefinition, SimulatorLimits, Wiring } from "../core/simulator.js";
import { equalUpToPhase, fingerprintOfBit, fingerprintOfQubit, gatherBits, scatterBits } from "../core/vectors.js";

/** The most that a typed array and 32-bit index arithmetic allow. */
const MAX_BYTES = 2 ** 32;

export const REFERENCE: SimulatorDefinition = {
  name: "reference",
  create: (limits) => new ReferenceSimulator(limits),
  isInternal: true,
};

/** One plain state vector, kept obvious and never tuned. A qubit joins it at its first gate and leaves when measured. */
class ReferenceSimulator implements Simulator {
  private data = Float64Array.of(1, 0);
  /** The slots in the vector, from its least significant bit. */
  private members: number[] = [];
  /** The slots outside the vector that hold 1. */
  private ones = new Set<number>();

  constructor(private readonly limits: SimulatorLimits) {}

  get bytes(): number {
    return this.data.byteLength;
  }

  reserve(): void {}

  apply({ matrix, row }: BoundGate, { slots, states, controls }: Wiring): void {
    const positions = slots.slice(0, controls + row.targets).map((slot) => this.join(slot));
    const [controlPositions, targets] = [positions.slice(0, controls), positions.slice(controls)];
    const pattern = states.slice(0, controls).reduce((packed, state, bit) => packed | (state << bit), 0);
    const size = 2 ** row.targets;
    const before = this.data.slice();
    for (let index = 0; index < before.length / 2; index++) {
      if (gatherBits(index, controlPositions) !== pattern) continue;
      let [re, im] = [0, 0];
      for (let column = 0; column < size; column++) {
        const entry = 2 * (gatherBits(index, targets) * size + column);
        const source = 2 * ((index & ~scatterBits(size - 1, targets)) | scatterBits(column, targets));
        re += matrix[entry] * before[source] - matrix[entry + 1] * before[source + 1];
        im += matrix[entry] * before[source + 1] + matrix[entry + 1] * before[source];
      }
      this.data[2 * index] = re;
      this.data[2 * index + 1] = im;
    }
    this.limits.countWork(before.length);
  }

  probabilities(slot: number, probabilities: Float64Array): void {
    probabilities.fill(0);
    this.forEachAmplitude((index, re, im) => (probabilities[this.bit(slot, index)] += re * re + im * im));
    const total = probabilities[0] + probabilities[1];
    probabilities.set([probabilities[0] / total, probabilities[1] / total]);
  }

  collapse(slot: number, bit: number): void {
    const position = this.members.indexOf(slot);
    if (position < 0) return;
    const kept = this.data.filter((_, index) => ((index >> 1) >> position) % 2 === bit);
    const norm = Math.sqrt(kept.reduce((sum, part) => sum + part * part, 0));
    this.data = kept.map((part) => part / norm);
    this.members.splice(position, 1);
    if (bit === 1) this.ones.add(slot);
  }

  clear(slot: number): void {
    this.ones.delete(slot);
  }

  *jointOutcomes(slots: readonly number[], outcome: Int32Array, draws: Draws | undefined): Iterable<number> {
    const probabilities: number[] = [];
    this.forEachAmplitude((_, re, im) => probabilities.push(re * re + im * im));
    const weights = draws === undefined ? probabilities : drawMultinomial(draws.random, draws.shots, probabilities);
    const positions = slots.map((slot) => this.members.indexOf(slot)).filter((position) => position >= 0);
    const marginal = new Float64Array(2 ** positions.length);
    weights.forEach((weight, index) => (marginal[gatherBits(index, positions)] += weight));
    for (const [packed, weight] of marginal.entries()) {
      if (weight < ZERO_PROBABILITY) continue;
      outcome.fill(0);
      slots.forEach((slot, place) => (outcome[place >> 5] |= this.bit(slot, scatterBits(packed, positions)) << place));
      yield weight;
    }
  }

  entangledWith(slots: readonly number[]): number[] {
    if (!slots.some((slot) => this.members.includes(slot))) return [];
    return this.members.filter((slot) => !slots.includes(slot)).sort((left, right) => left - right);
  }

  amplitudes(slots: readonly number[]): Float64Array {
    const amplitudes = new Float64Array(2 * 2 ** slots.length);
    const indexOf = (index: number): number =>
      slots.reduce((sum, slot, bit) => sum + (this.bit(slot, index) << bit), 0);
    if (this.members.every((slot) => slots.includes(slot))) {
      this.forEachAmplitude((index, re, im) => amplitudes.set([re, im], 2 * indexOf(index)));
    } else {
      amplitudes[2 * indexOf(0)] = 1;
    }
    return amplitudes;
  }

  fingerprint(slot: number): number {
    const position = this.members.indexOf(slot);
    return position < 0
      ? fingerprintOfBit(this.bit(slot, 0))
      : fingerprintOfQubit(this.data, this.data.length, position);
  }

  matches(slots: readonly number[], other: this, otherSlots: readonly number[]): boolean {
    const inVector = slots.map((slot, at) => this.members.includes(slot) || other.members.includes(otherSlots[at]));
    const vectorOf = (simulator: this, all: readonly number[]): Float64Array =>
      simulator.amplitudes(all.filter((_, at) => inVector[at]));
    return (
      slots.every((slot, at) => inVector[at] || this.ones.has(slot) === other.ones.has(otherSlots[at])) &&
      equalUpToPhase(vectorOf(this, slots), vectorOf(other, otherSlots))
    );
  }

  clone(): this {
    const copy = new ReferenceSimulator(this.limits);
    copy.data = this.data.slice();
    copy.members = [...this.members];
    copy.ones = new Set(this.ones);
    return copy as this;
  }

  dispose(): void {}

  private join(slot: number): number {
    if (this.members.includes(slot)) return this.members.indexOf(slot);
    const bytes = BYTES_PER_AMPLITUDE * 2 ** (this.members.length + 1);
    const limit = Math.min(this.limits.maxMemoryBytes, MAX_BYTES);
    if (bytes > limit) throw stateTooLarge(this.members.length + 1, bytes, limit);
    const data = new Float64Array(2 * this.data.length);
    data.set(this.data, this.ones.delete(slot) ? this.data.length : 0);
    this.data = data;
    return this.members.push(slot) - 1;
  }

  /** The slot's bit in the basis state at `index` of the vector. */
  private bit(slot: number, index: number): number {
    const position = this.members.indexOf(slot);
    return position < 0 ? Number(this.ones.has(slot)) : (index >> position) & 1;
  }

  private forEachAmplitude(visit: (index: number, re: number, im: number) => void): void {
    for (let index = 0; index < this.data.length / 2; index++)
      visit(index, this.data[2 * index], this.data[2 * index + 1]);
  }
}
