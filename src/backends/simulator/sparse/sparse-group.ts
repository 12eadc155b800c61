import { bitOf, classify, copyRow, createRows, type BitRows } from "../../../support/linalg/bit-rows.js";
import type { Random } from "../../../support/random.js";
import type { BoundGate } from "../core/bound-gate.js";
import { unsupportedGate } from "../core/errors.js";
import type { MarginalOutcomes, OutcomeWriter } from "../core/outcomes.js";
import { parityBlocks, wireBlock } from "../core/parity-blocks.js";
import { copyScaled } from "../core/scalar-kernels.js";
import { BYTES_PER_AMPLITUDE, createWiring, UNKNOWN_BIT, type Wiring } from "../core/simulator.js";
import { equalUpToPhase, fingerprintOfQubit } from "../core/vectors.js";
import { AmplitudeGroup, type GroupOwner } from "../grouped/group.js";
import { BitColumns } from "./bit-columns.js";
import { TableOutcomes } from "./outcomes.js";

/** What is left of a pair's squared norm on one side, below which it has cancelled up to rounding. */
const CANCELLED = 1e-28;

/** What one entry costs a general gate, in the work of one dense amplitude. */
const HASHING_WORK = 32;

const block = createWiring();
const parity: Wiring = { slots: [0], states: [1], controls: 1 };

export function sparseBytes(qubits: number, entries: number): number {
  return entries * (BYTES_PER_AMPLITUDE + qubits / 8);
}

/** A group that lists the basis states whose amplitudes are not zero. It may have any number of qubits. */
export class SparseGroup extends AmplitudeGroup {
  readonly representation = "sparse";
  columns = new BitColumns(0, 1);
  /** By entry, as `re, im`. */
  amplitudes: Float64Array = Float64Array.of(1, 0);

  /** The group itself if it is sparse, and otherwise the same state with the same slots. */
  static from(source: AmplitudeGroup): SparseGroup {
    if (source instanceof SparseGroup) return source;
    const group = new SparseGroup(source.limits);
    const rows = createRows(source.countEntries(Infinity), 1);
    const amplitudes = new Float64Array(2 * rows.count);
    let entry = 0;
    source.forEachAmplitude((index, re, im) => {
      amplitudes[2 * entry] = re;
      amplitudes[2 * entry + 1] = im;
      rows.data[entry++] = index;
    });
    group.slots.push(...source.slots);
    group.columns = BitColumns.fromRows(source.slots.length, rows);
    group.amplitudes = amplitudes;
    return group;
  }

  get entries(): number {
    return this.columns.height;
  }

  get bytes(): number {
    return sparseBytes(this.columns.width, this.entries);
  }

  apply(gate: BoundGate, wiring: Wiring): void {
    const { matrix, row } = gate;
    if (row.targets === 1) return this.applySingle(matrix, wiring);
    if (!row.keepsParity) throw unsupportedGate(gate);
    const second = wiring.slots[wiring.controls + 1];
    parity.slots[0] = wiring.slots[wiring.controls];
    const blocks = parityBlocks(matrix);
    this.columns.flip(second, this.columns.select(parity));
    for (let odd = 0; odd < 2; odd++) this.applySingle(blocks[odd], wireBlock(wiring, odd, block));
    this.columns.flip(second, this.columns.select(parity));
  }

  scale({ matrix }: BoundGate, at: number, wiring: Wiring): void {
    const mask = this.columns.select(wiring);
    for (let word = 0; word < this.columns.words; word++) this.scaleWord(word, mask[word], matrix[at], matrix[at + 1]);
    this.limits.countWork(this.entries);
  }

  appendBit(bit: number): void {
    this.columns.append(bit);
  }

  /** The entries of `other` vary slowest. */
  absorb(other: this): void {
    const [low, high] = [this.columns, other.columns];
    const entries = low.height * high.height;
    const amplitudes = new Float64Array(2 * entries);
    for (let entry = 0; entry < high.height; entry++) {
      copyScaled(this.amplitudes, 2 * low.height, other.amplitudes, 2 * entry, amplitudes, 2 * entry * low.height);
    }
    this.columns = BitColumns.product(low, high);
    this.amplitudes = amplitudes;
    this.limits.countWork(HASHING_WORK * entries);
  }

  norms(position: number, probabilities: Float64Array): void {
    const { columns } = this;
    probabilities[0] = probabilities[1] = 0;
    for (let entry = 0; entry < columns.height; entry++)
      probabilities[columns.bit(entry, position)] += this.probability(entry);
  }

  remove(position: number, bit: number, probability: number, positions: number[]): void {
    const { columns, amplitudes } = this;
    if (columns.constantOf(position) !== bit) {
      const gain = 1 / Math.sqrt(probability);
      const rows = columns.readRows();
      let kept = 0;
      for (let entry = 0; entry < rows.count; entry++) {
        if (bitOf(rows, entry, position) !== bit) continue;
        amplitudes[2 * kept] = gain * amplitudes[2 * entry];
        amplitudes[2 * kept + 1] = gain * amplitudes[2 * entry + 1];
        copyRow(rows, entry, rows, kept++);
      }
      this.load({ ...rows, count: kept }, amplitudes);
    }
    this.columns.remove(position);
    this.fillGap(position, positions);
  }

  classicalBit(position: number): number {
    return this.columns.constantOf(position);
  }

  detachClassical(owner: GroupOwner): void {
    for (let position = this.slots.length - 1; position >= 0; position--) {
      const bit = this.classicalBit(position);
      if (bit !== UNKNOWN_BIT) owner.detach(this, position, bit, 1);
    }
  }

  remainder(amplitude: Float64Array): void {
    amplitude.set(this.amplitudes.subarray(0, 2));
  }

  countEntries(): number {
    return this.entries;
  }

  forEachAmplitude(visit: (index: number, re: number, im: number) => void): void {
    const { amplitudes } = this;
    const { data, count } = this.columns.readRows();
    for (let entry = 0; entry < count; entry++) visit(data[entry], amplitudes[2 * entry], amplitudes[2 * entry + 1]);
  }

  marginal(writer: OutcomeWriter, random: Random | undefined): MarginalOutcomes {
    return new TableOutcomes(this.columns.readRows(writer.positions), this.amplitudes, writer, random);
  }

  fingerprint(position: number): number {
    const { pairs } = this.pairUp(position);
    return fingerprintOfQubit(pairs, pairs.length, 0);
  }

  quickEquals(): undefined {}

  equals(positions: readonly number[], other: this, otherPositions: readonly number[]): boolean {
    const [top, bottom] = [this.columns.readRows(positions), other.columns.readRows(otherPositions)];
    const both = createRows(top.count + bottom.count, top.words);
    both.data.set(top.data);
    both.data.set(bottom.data, top.data.length);
    const { classOf, firsts } = classify(both);
    const listed = ({ amplitudes }: SparseGroup, start: number): Float64Array => {
      const vector = new Float64Array(2 * firsts.length);
      for (let at = 0; at < amplitudes.length; at++) vector[2 * classOf[start + (at >> 1)] + (at & 1)] = amplitudes[at];
      return vector;
    };
    return equalUpToPhase(listed(this, 0), listed(other, top.count));
  }

  protected copyState(): SparseGroup {
    const copy = new SparseGroup(this.limits);
    copy.columns = this.columns.copy();
    copy.amplitudes = this.amplitudes.slice();
    return copy;
  }

  private probability(entry: number): number {
    const { amplitudes } = this;
    return amplitudes[2 * entry] * amplitudes[2 * entry] + amplitudes[2 * entry + 1] * amplitudes[2 * entry + 1];
  }

  private load(rows: BitRows, amplitudes: Float64Array): void {
    this.columns = BitColumns.fromRows(this.columns.width, rows);
    this.amplitudes = amplitudes.length > 2 * rows.count ? amplitudes.slice(0, 2 * rows.count) : amplitudes;
    this.limits.countWork(HASHING_WORK * rows.count * rows.words);
  }

  private applySingle(matrix: Float64Array, wiring: Wiring): void {
    const { columns } = this;
    const target = wiring.slots[wiring.controls];
    const mask = columns.select(wiring);
    const flips = matrix[0] === 0 && matrix[1] === 0;
    if (!flips && (matrix[2] !== 0 || matrix[3] !== 0)) return this.spread(matrix, mask, target);
    let work = columns.words;
    for (let bit = 0; bit < 2; bit++) {
      const at = flips ? 4 - 2 * bit : 6 * bit;
      if (matrix[at] === 1 && matrix[at + 1] === 0) continue;
      for (let word = 0; word < columns.words; word++) {
        this.scaleWord(word, mask[word] & (columns.word(target, word) ^ (bit - 1)), matrix[at], matrix[at + 1]);
      }
      work = columns.height;
    }
    if (flips) columns.flip(target, mask);
    this.limits.countWork(work);
  }

  private scaleWord(word: number, mask: number, re: number, im: number): void {
    const { amplitudes } = this;
    for (let rest = mask; rest !== 0; rest &= rest - 1) {
      const at = 2 * (32 * word + 31 - Math.clz32(rest & -rest));
      const old = amplitudes[at];
      amplitudes[at] = old * re - amplitudes[at + 1] * im;
      amplitudes[at + 1] = old * im + amplitudes[at + 1] * re;
    }
  }

  /** Brings together the entries that differ only in one qubit, as two amplitudes each. `rows` have its bit cleared. */
  private pairUp(position: number): { rows: BitRows; firsts: Int32Array; pairs: Float64Array } {
    const { columns, amplitudes } = this;
    const rows = columns.readRows();
    for (let at = position >>> 5; at < rows.data.length; at += rows.words) rows.data[at] &= ~(1 << position);
    const { classOf, firsts } = classify(rows);
    const pairs = new Float64Array(4 * firsts.length);
    for (let entry = 0; entry < rows.count; entry++) {
      const at = 4 * classOf[entry] + 2 * columns.bit(entry, position);
      pairs[at] = amplitudes[2 * entry];
      pairs[at + 1] = amplitudes[2 * entry + 1];
    }
    return { rows, firsts, pairs };
  }

  private spread(matrix: Float64Array, mask: Int32Array, target: number): void {
    const { rows, firsts, pairs } = this.pairUp(target);
    const next = createRows(2 * firsts.length, rows.words);
    let kept = 0;
    for (let pair = 0; pair < firsts.length; pair++) {
      const entry = firsts[pair];
      const acts = (mask[entry >>> 5] >>> entry) & 1;
      const lowRe = pairs[4 * pair];
      const lowIm = pairs[4 * pair + 1];
      const highRe = pairs[4 * pair + 2];
      const highIm = pairs[4 * pair + 3];
      const floor = acts * CANCELLED * (lowRe * lowRe + lowIm * lowIm + highRe * highRe + highIm * highIm);
      for (let bit = 0; bit < 2; bit++) {
        let re = bit === 0 ? lowRe : highRe;
        let im = bit === 0 ? lowIm : highIm;
        if (acts === 1) {
          const at = 4 * bit;
          re = matrix[at] * lowRe - matrix[at + 1] * lowIm + (matrix[at + 2] * highRe - matrix[at + 3] * highIm);
          im = matrix[at] * lowIm + matrix[at + 1] * lowRe + (matrix[at + 2] * highIm + matrix[at + 3] * highRe);
        }
        if (re * re + im * im <= floor) continue;
        pairs[2 * kept] = re;
        pairs[2 * kept + 1] = im;
        copyRow(rows, entry, next, kept);
        next.data[kept++ * next.words + (target >>> 5)] |= bit << target;
      }
    }
    this.load({ ...next, count: kept }, pairs);
  }
}
