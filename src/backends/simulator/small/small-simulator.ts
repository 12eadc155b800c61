import type { Program } from "../../../ir/program.js";
import { routinesOf } from "../../../ir/walk.js";
import { ZERO_PROBABILITY } from "../../../support/complex.js";
import { isReal } from "../../../support/linalg/one-qubit.js";
import { memoize } from "../../../support/memoize.js";
import { drawMultinomial } from "../../../support/random.js";
import type { BoundGate } from "../core/bound-gate.js";
import { applyFactors } from "../core/composite-gates.js";
import { applyPair, applySingle, scale } from "../core/scalar-kernels.js";
import { BYTES_PER_AMPLITUDE, ROUNDING, UNKNOWN_BIT } from "../core/simulator.js";
import type { Draws, GateBlock, Simulator, SimulatorDefinition, Wiring } from "../core/simulator.js";
import { equalUpToPhase, fingerprintOfBit, fingerprintOfQubit } from "../core/vectors.js";
import { peakQubits } from "./peak-qubits.js";

/** Up to this many qubits, keeping groups apart costs more than the amplitudes that it saves. */
const SMALL_QUBITS = 6;

export const SMALL: SimulatorDefinition = {
  name: "small",
  create: () => new SmallSimulator(),
  // It cannot apply a routine's declared meaning in place of its gates.
  suits: (program, maxMemoryBytes) =>
    peakQubits(program.body) <= SMALL_QUBITS &&
    maxMemoryBytes >= BYTES_PER_AMPLITUDE << SMALL_QUBITS &&
    !declaresMeanings(program),
  isInternal: true,
};

const declaresMeanings = memoize((program: Program) => routinesOf(program).some(({ meaning }) => meaning));

const spares: Float64Array[] = [];
const MAX_SPARES = 1024;
const NONE = new Float64Array(0);

/** For a block: the place in the vector of each of its basis states, and the amplitudes that it makes. */
const offsets = new Int32Array(8);
const images = new Float64Array(16);

/**
 * The state, up to phase, of a program that never holds more than `SMALL_QUBITS`. Every slot has a fixed position in
 * one vector, so nothing is joined, moved or allocated. A classical bit is |0⟩ there, and the loops step over it.
 */
class SmallSimulator implements Simulator {
  bits: number[] = [];
  /** As `re, im`. Indices count doubles, so a slot's mask is `2 << slot`. */
  private data = spares.pop() ?? new Float64Array(2 << SMALL_QUBITS);
  /** The mask of the slots that are not classical bits. */
  private live = 0;

  constructor() {
    this.data[0] = 1;
  }

  get bytes(): number {
    return BYTES_PER_AMPLITUDE << this.bits.length;
  }

  reserve(count: number): void {
    while (this.bits.length < count) this.bits.push(0);
  }

  apply(gate: BoundGate, wiring: Wiring): void {
    const { slots, states, controls } = wiring;
    const { bits } = this;
    let mask = 0;
    let pattern = 0;
    for (let index = 0; index < controls; index++) {
      const slot = slots[index];
      if (bits[slot] === UNKNOWN_BIT) {
        mask |= 2 << slot;
        pattern |= states[index] << (slot + 1);
      } else if (bits[slot] !== states[index]) {
        return;
      }
    }
    if (gate.targets === 1) this.applySingle(gate, mask, pattern, slots[controls]);
    else if (gate.targets === 0) this.scale(mask, pattern, gate.matrix, 0);
    else if (gate.targets === 2) this.applyPair(gate, mask, pattern, slots[controls], slots[controls + 1]);
    else applyFactors(this, gate, wiring);
  }

  applyBlock(block: GateBlock, slots: readonly number[]): void {
    const matrix = (block.matrix ??= SmallSimulator.matrixOf(block));
    const { data, bits } = this;
    const size = 1 << block.qubits;
    // Of the block's qubits: those in the vector, and the classical bits that are 1. Only the columns that agree with those bits are read.
    let active = 0;
    let ones = 0;
    for (let place = 0; place < block.qubits; place++) {
      const slot = slots[place];
      if (bits[slot] === UNKNOWN_BIT) active |= 1 << place;
      else ones |= bits[slot] << place;
      bits[slot] = UNKNOWN_BIT;
      for (let low = 0; low < 1 << place; low++) offsets[low | (1 << place)] = offsets[low] | (2 << slot);
    }
    const others = this.live & ~offsets[size - 1];
    this.live |= offsets[size - 1];
    let base = 0;
    do {
      for (let at = 0; at < 2 * size; at++) images[at] = 0;
      let column = 0;
      do {
        const re = data[base | offsets[column]];
        const im = data[base | offsets[column] | 1];
        for (let at = 0, entry = 2 * size * (column | ones); at < 2 * size; at += 2, entry += 2) {
          images[at] += matrix[entry] * re - matrix[entry + 1] * im;
          images[at + 1] += matrix[entry] * im + matrix[entry + 1] * re;
        }
      } while ((column = nextSubset(column, active)) !== 0);
      for (let row = 0; row < size; row++) {
        data[base | offsets[row]] = images[2 * row];
        data[base | offsets[row] | 1] = images[2 * row + 1];
      }
    } while ((base = nextSubset(base, others)) !== 0);
  }

  /** A matrix is a state of twice as many qubits, whose upper half numbers the columns. */
  private static matrixOf(block: GateBlock): Float64Array {
    const size = 1 << block.qubits;
    const columns = new SmallSimulator();
    columns.reserve(2 * block.qubits);
    for (let slot = 0; slot < 2 * block.qubits; slot++) columns.activate(slot);
    for (let index = 0; index < size; index++) columns.data[2 * index * (size + 1)] = 1;
    block.applyTo(columns);
    const matrix = columns.data.slice(0, 2 * size * size);
    columns.dispose();
    return matrix;
  }

  setBit(slot: number, bit: number): void {
    this.bits[slot] = bit;
  }

  probabilities(slot: number, probabilities: Float64Array): void {
    if (this.bits[slot] !== UNKNOWN_BIT) {
      probabilities[1] = this.bits[slot];
      probabilities[0] = 1 - probabilities[1];
      return;
    }
    const { data } = this;
    const target = 2 << slot;
    const others = this.live ^ target;
    let zero = 0;
    let one = 0;
    let low = 0;
    do {
      const lowRe = data[low];
      const lowIm = data[low + 1];
      const highRe = data[low + target];
      const highIm = data[low + target + 1];
      zero += lowRe * lowRe + lowIm * lowIm;
      one += highRe * highRe + highIm * highIm;
    } while ((low = nextSubset(low, others)) !== 0);
    probabilities[0] = zero / (zero + one);
    probabilities[1] = one / (zero + one);
  }

  collapse(slot: number, bit: number, probability: number): void {
    if (this.bits[slot] !== UNKNOWN_BIT) return;
    const { data } = this;
    const target = 2 << slot;
    const others = (this.live ^= target);
    const gain = 1 / Math.sqrt(probability);
    this.bits[slot] = bit;
    let ones = 0;
    let zeros = 0;
    let low = 0;
    do {
      const re = gain * data[low + bit * target];
      const im = gain * data[low + bit * target + 1];
      data[low + target] = data[low + target + 1] = 0;
      data[low] = re;
      data[low + 1] = im;
      if (re * re + im * im >= ROUNDING) {
        ones |= low;
        zeros |= ~low;
      }
    } while ((low = nextSubset(low, others)) !== 0);
    // Collapsing one qubit that is now in a basis state goes on to the next.
    const settled = others & ~(ones & zeros);
    const next = 30 - Math.clz32(settled);
    if (settled !== 0) this.collapse(next, (ones >> (next + 1)) & 1, 1);
  }

  clear(slot: number): void {
    this.bits[slot] = 0;
  }

  *jointOutcomes(slots: readonly number[], outcome: Int32Array, draws: Draws | undefined): Iterable<number> {
    const probabilities = Array<number>(1 << slots.length).fill(0);
    this.forEachAmplitude(slots, (bits, re, im) => (probabilities[bits] += re * re + im * im));
    const weights = draws === undefined ? probabilities : drawMultinomial(draws.random, draws.shots, probabilities);
    for (let bits = 0; bits < weights.length; bits++) {
      outcome[0] = bits;
      if (weights[bits] >= ZERO_PROBABILITY) yield weights[bits];
    }
  }

  entangledWith(slots: readonly number[]): number[] {
    const partners: number[] = [];
    if (!slots.some((slot) => this.bits[slot] === UNKNOWN_BIT)) return partners;
    this.bits.forEach((bit, slot) => bit === UNKNOWN_BIT && !slots.includes(slot) && partners.push(slot));
    return partners;
  }

  amplitudes(slots: readonly number[]): Float64Array {
    const amplitudes = new Float64Array(2 << slots.length);
    const classical = slots.every((slot) => this.bits[slot] !== UNKNOWN_BIT);
    this.forEachAmplitude(slots, (index, re, im) => {
      amplitudes[2 * index] = classical ? 1 : re;
      amplitudes[2 * index + 1] = classical ? 0 : im;
    });
    return amplitudes;
  }

  fingerprint(slot: number): number {
    const bit = this.bits[slot];
    return bit === UNKNOWN_BIT ? fingerprintOfQubit(this.data, this.end, slot) : fingerprintOfBit(bit);
  }

  matches(slots: readonly number[], other: this, otherSlots: readonly number[]): boolean {
    let grouped = false;
    for (let at = 0; at < slots.length; at++) {
      const bit = this.bits[slots[at]];
      if (slots[at] !== otherSlots[at] || bit !== other.bits[slots[at]]) {
        return equalUpToPhase(this.amplitudes(slots), other.amplitudes(otherSlots));
      }
      grouped ||= bit === UNKNOWN_BIT;
    }
    return !grouped || equalUpToPhase(this.data, other.data, this.end);
  }

  clone(): this {
    const copy = new SmallSimulator();
    for (let at = this.end - 1; at >= 0; at--) copy.data[at] = this.data[at];
    copy.bits = this.bits.slice();
    copy.live = this.live;
    return copy as this;
  }

  dispose(): void {
    if (this.data === NONE || spares.length >= MAX_SPARES) return;
    for (let at = this.end - 1; at >= 0; at--) this.data[at] = 0;
    spares.push(this.data);
    this.data = NONE;
  }

  /** Past the last amplitude that may be in use. */
  private get end(): number {
    return 1 << (32 - Math.clz32(this.live | 1));
  }

  private applySingle(gate: BoundGate, mask: number, pattern: number, slot: number): void {
    const { matrix } = gate;
    const target = 2 << slot;
    const bit = this.bits[slot];
    if (gate.diagonal) {
      if (bit !== UNKNOWN_BIT) return this.scale(mask, pattern, matrix, 6 * bit);
      if (matrix[0] !== 1 || matrix[1] !== 0) this.scale(mask | target, pattern, matrix, 0);
      return this.scale(mask | target, pattern | target, matrix, 6);
    }
    if (bit !== UNKNOWN_BIT) {
      if (gate.permutes && mask === 0) return void (this.bits[slot] = 1 - bit);
      this.activate(slot);
    }
    const free = this.live & ~(mask | target);
    if (isReal(matrix)) {
      applyReal(this.data, free, pattern, target, matrix);
    } else {
      applySingle(this.data, this.end, (this.end - 2) & ~free, pattern, target, matrix);
    }
  }

  private applyPair({ matrix }: BoundGate, mask: number, pattern: number, first: number, second: number): void {
    if (this.bits[first] !== UNKNOWN_BIT) this.activate(first);
    if (this.bits[second] !== UNKNOWN_BIT) this.activate(second);
    const fixed = ((this.end - 2) & ~this.live) | mask | (2 << first) | (2 << second);
    applyPair(this.data, this.end, fixed, pattern, 2 << first, 2 << second, matrix);
  }

  /** Moves a classical bit into the vector. */
  private activate(slot: number): void {
    const { data, live } = this;
    const target = 2 << slot;
    for (let low = 0, more = this.bits[slot] === 1; more; more = (low = nextSubset(low, live)) !== 0) {
      data[low + target] = data[low];
      data[low + target + 1] = data[low + 1];
      data[low] = data[low + 1] = 0;
    }
    this.live |= target;
    this.bits[slot] = UNKNOWN_BIT;
  }

  private scale(mask: number, pattern: number, matrix: Float64Array, at: number): void {
    if (mask === 0 || (matrix[at] === 1 && matrix[at + 1] === 0)) return;
    const { end } = this;
    scale(this.data, end, ((end - 2) & ~this.live) | mask, pattern, matrix[at], matrix[at + 1]);
  }

  /** Visits each amplitude with the bits that these slots have in its basis state. */
  private forEachAmplitude(slots: readonly number[], visit: (packed: number, re: number, im: number) => void): void {
    let index = 0;
    do {
      let packed = 0;
      for (let place = 0; place < slots.length; place++) {
        packed |= (((index >> (slots[place] + 1)) | this.bits[slots[place]]) & 1) << place;
      }
      visit(packed, this.data[index], this.data[index + 1]);
    } while ((index = nextSubset(index, this.live)) !== 0);
  }
}

function applyReal(data: Float64Array, free: number, pattern: number, target: number, matrix: Float64Array): void {
  const a = matrix[0];
  const b = matrix[2];
  const c = matrix[4];
  const d = matrix[6];
  // The lowest bit of an index tells the two parts of an amplitude apart, and a real matrix treats them alike.
  let base = 0;
  do {
    const low = data[base | pattern];
    const high = data[base | pattern | target];
    data[base | pattern] = a * low + b * high;
    data[base | pattern | target] = c * low + d * high;
  } while ((base = nextSubset(base, free | 1)) !== 0);
}

/** Counts through the subsets of a mask, and wraps around to 0. */
function nextSubset(subset: number, mask: number): number {
  return (subset - mask) & mask;
}
