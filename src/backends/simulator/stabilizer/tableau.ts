import { countOnes } from "../../../support/integers.js";
import { wordsFor } from "../../../support/linalg/bit-rows.js";

/** A Pauli is two bits. */
export const Pauli = { I: 0, X: 1, Z: 2, Y: 3 } as const;
/** Added to a Pauli for a minus sign. */
export const NEGATED = 4;

/** Bit i is the parity of the bits up to and including i. */
function runningParity(word: number): number {
  let parity = word;
  for (let shift = 1; shift < 32; shift <<= 1) parity ^= parity << shift;
  return parity;
}

/** All ones if any bit of `flag` is set in `code`. */
const everywhere = (code: number, flag: number): number => (code & flag ? -1 : 0);

/**
 * A stabilizer state up to phase (Aaronson and Gottesman, arXiv:quant-ph/0406196). Its rows are signed products of
 * Paulis: a stabilizer for each qubit, and a destabilizer that anticommutes with that stabilizer alone. It is stored
 * by columns, so a gate takes 32 rows in one operation.
 */
export class Tableau {
  qubits = 0;
  /** The words that the stabilizers have room for. The destabilizers follow them, and unused rows are zero. */
  private half = 0;
  /** For each qubit, its X bits of every row and then its Z bits. */
  private data = new Int32Array(0);
  /** Those of the destabilizers mean nothing. */
  private signs = new Int32Array(0);

  static bytesFor(qubits: number): number {
    return 16 * wordsFor(qubits) * qubits;
  }

  copy(): Tableau {
    const copy = new Tableau();
    copy.qubits = this.qubits;
    copy.half = this.half;
    copy.data = this.data.slice();
    copy.signs = this.signs.slice();
    return copy;
  }

  append(bit: number): void {
    this.reserve(this.qubits + 1);
    const { half } = this;
    const qubit = this.qubits++;
    this.data[4 * half * qubit + 2 * half + (qubit >>> 5)] |= 1 << qubit;
    this.data[4 * half * qubit + half + (qubit >>> 5)] |= 1 << qubit;
    this.signs[qubit >>> 5] |= bit << qubit;
  }

  /** Takes the tensor product with `other`, whose qubits and rows come after these. */
  absorb(other: Tableau): void {
    this.reserve(this.qubits + other.qubits);
    const { qubits, half } = this;
    const shift = qubits & 31;
    const place = (from: Int32Array, source: number, to: Int32Array, start: number): void => {
      for (let word = 0, target = start + (qubits >>> 5); word < wordsFor(other.qubits); word++, target++) {
        to[target] |= from[source + word] << shift;
        const overflow = shift === 0 ? 0 : from[source + word] >>> (32 - shift);
        if (overflow !== 0) to[target + 1] |= overflow;
      }
    };
    for (let part = 0; part < 4 * other.qubits; part++)
      place(other.data, part * other.half, this.data, (4 * qubits + part) * half);
    place(other.signs, 0, this.signs, 0);
    this.qubits += other.qubits;
  }

  /** A gate on one qubit, given as the signed Paulis that it makes of X, Z and Y, in three bits each from the lowest. */
  transform(qubit: number, images: number): void {
    const { data, signs } = this;
    const span = 2 * this.half;
    const [ofX, ofZ, ofY] = [images, images >> 3, images >> 6];
    const [xOfX, zOfX, signOfX] = [everywhere(ofX, Pauli.X), everywhere(ofX, Pauli.Z), everywhere(ofX, NEGATED)];
    const [xOfZ, zOfZ, signOfZ] = [everywhere(ofZ, Pauli.X), everywhere(ofZ, Pauli.Z), everywhere(ofZ, NEGATED)];
    const signOfY = everywhere(ofY, NEGATED);
    for (let word = 0, at = 2 * span * qubit; word < span; word++, at++) {
      const x = data[at];
      const z = data[at + span];
      data[at] = (x & xOfX) ^ (z & xOfZ);
      data[at + span] = (x & zOfX) ^ (z & zOfZ);
      signs[word] ^= (x & ~z & signOfX) | (z & ~x & signOfZ) | (x & z & signOfY);
    }
  }

  controlledNot(control: number, target: number): void {
    const { data, signs } = this;
    const span = 2 * this.half;
    for (let word = 0, from = 2 * span * control, to = 2 * span * target; word < span; word++, from++, to++) {
      signs[word] ^= data[from] & data[to + span] & ~(data[to] ^ data[from + span]);
      data[to] ^= data[from];
      data[from + span] ^= data[to + span];
    }
  }

  /** The Pauli that a stabilizer has on a qubit. */
  pauliAt(row: number, qubit: number): number {
    const at = 4 * this.half * qubit + (row >>> 5);
    return ((this.data[at] >>> row) & 1) | (((this.data[at + 2 * this.half] >>> row) & 1) << 1);
  }

  signOf(row: number): number {
    return (this.signs[row >>> 5] >>> row) & 1;
  }

  /** The mean of a product of Paulis on these qubits: 1, −1 or 0. */
  expectation(qubits: readonly number[], paulis: readonly number[]): number {
    const { data, half } = this;
    const span = 2 * half;
    const anticommuting = scratch(0, span);
    for (let index = 0; index < qubits.length; index++) {
      const [hasX, hasZ] = [everywhere(paulis[index], Pauli.X), everywhere(paulis[index], Pauli.Z)];
      for (let word = 0, at = 2 * span * qubits[index]; word < span && (hasX | hasZ) !== 0; word++, at++) {
        anticommuting[word] ^= (data[at] & hasZ) ^ (data[at + span] & hasX);
      }
    }
    for (let word = 0; word < half; word++) if (anticommuting[word] !== 0) return 0;
    // It is then the product of the stabilizers whose destabilizers it anticommutes with, but for a sign.
    return 1 - 2 * this.signOfProduct(anticommuting, half);
  }

  /** Projects a qubit on a possible outcome and drops it. The last qubit takes its place. */
  remove(qubit: number, bit: number): void {
    const { data, signs, half } = this;
    const span = 2 * half;
    const start = 2 * span * qubit;
    // One row with X on the qubit, a stabilizer if the outcome is random, clears it from the others and then goes.
    const others = scratch(0, span);
    let pivot = -1;
    for (let word = span - 1; word >= 0; word--) {
      others[word] = data[start + word];
      if (others[word] !== 0) pivot = 32 * word + 31 - Math.clz32(others[word]);
    }
    others[pivot >>> 5] ^= 1 << pivot;
    this.multiplyRows(others, pivot);
    for (let word = 0; word < span; word++) signs[word] ^= data[start + span + word] & -bit;

    const last = --this.qubits;
    data.copyWithin(start, 2 * span * last, 2 * span * (last + 1));
    data.fill(0, 2 * span * last, 2 * span * (last + 1));
    const row = pivot % (32 * half);
    for (let at = 0; at < 2 * span * last; at += half) moveBit(data, at, last, row);
    moveBit(signs, 0, last, row);
  }

  /** Whether the states are equal, if the two have the same stabilizers in the same order but for signs. */
  equalsBySigns(other: Tableau): boolean | undefined {
    const words = wordsFor(this.qubits);
    for (let part = 0; part < 4 * this.qubits; part += 2) {
      for (let word = 0; word < words; word++) {
        if (this.data[part * this.half + word] !== other.data[part * other.half + word]) return undefined;
      }
    }
    for (let word = 0; word < words; word++) if (this.signs[word] !== other.signs[word]) return false;
    return true;
  }

  private reserve(qubits: number): void {
    if (qubits <= 32 * this.half && 4 * this.half * qubits <= this.data.length) return;
    const room = Math.max(4, Math.ceil(1.25 * qubits));
    const half = wordsFor(room);
    const [data, signs] = [new Int32Array(4 * half * room), new Int32Array(2 * half)];
    const words = wordsFor(this.qubits);
    for (let part = 0; part < 4 * this.qubits; part++) {
      for (let word = 0; word < words; word++) data[part * half + word] = this.data[part * this.half + word];
    }
    for (let word = 0; word < words; word++) signs[word] = this.signs[word];
    [this.data, this.signs, this.half] = [data, signs, half];
  }

  /** The sign bit of the product of the stabilizers that are marked in `rows`, from `offset` on. */
  private signOfProduct(rows: Int32Array, offset: number): number {
    const { data, half } = this;
    const words = nonZeroWords(rows, offset, half);
    // Y is iXZ, and each Z that must pass a later X gives −1.
    let quarterTurns = 0;
    for (const word of words) quarterTurns += 2 * countOnes(this.signs[word] & rows[offset + word]);
    for (let start = 0; start < 4 * half * this.qubits; start += 4 * half) {
      let xParity = 0;
      let zParity = 0;
      for (const word of words) {
        const x = data[start + word] & rows[offset + word];
        const z = data[start + 2 * half + word] & rows[offset + word];
        if ((x | z) === 0) continue;
        const running = runningParity(z);
        quarterTurns += countOnes(x & z) + 2 * countOnes(x & ((running << 1) ^ -zParity));
        xParity ^= countOnes(x) & 1;
        zParity ^= running >>> 31;
      }
      quarterTurns = (quarterTurns - (xParity & zParity)) & 3;
    }
    return (quarterTurns >> 1) & 1;
  }

  /** Multiplies each marked row by the pivot. */
  private multiplyRows(rows: Int32Array, pivot: number): void {
    const { data, signs } = this;
    const span = 2 * this.half;
    const words = nonZeroWords(rows, 0, span);
    if (words.length === 0) return;
    // For each row, the two bits of its count of quarter turns.
    const [ones, twos] = [scratch(1, span), scratch(2, span)];
    for (let qubit = 0; qubit < this.qubits; qubit++) {
      const pauli = this.pauliAt(pivot, qubit);
      if (pauli === Pauli.I) continue;
      const [hasX, hasZ] = [everywhere(pauli, Pauli.X), everywhere(pauli, Pauli.Z)];
      // XY, YZ and ZX give i, and the other order −i. These pick out the Pauli that comes before the pivot's.
      const [beforeLacksX, beforeLacksZ] = [pauli === Pauli.X ? -1 : 0, pauli === Pauli.Y ? -1 : 0];
      for (const word of words) {
        const at = 2 * span * qubit + word;
        const x = data[at];
        const z = data[at + span];
        const turns = ((x & hasZ) ^ (z & hasX)) & rows[word];
        const forward = (x ^ beforeLacksX) & (z ^ beforeLacksZ);
        twos[word] ^= turns & ~(forward ^ ones[word]);
        ones[word] ^= turns;
        data[at] = x ^ (rows[word] & hasX);
        data[at + span] = z ^ (rows[word] & hasZ);
      }
    }
    const sign = -this.signOf(pivot);
    for (const word of words) signs[word] ^= twos[word] ^ (rows[word] & sign);
  }
}

const scratches = [new Int32Array(0), new Int32Array(0), new Int32Array(0)];

function scratch(which: number, length: number): Int32Array {
  if (scratches[which].length < length) scratches[which] = new Int32Array(length);
  for (let word = 0; word < length; word++) scratches[which][word] = 0;
  return scratches[which];
}

function nonZeroWords(rows: Int32Array, offset: number, count: number): number[] {
  const words: number[] = [];
  for (let word = 0; word < count; word++) if (rows[offset + word] !== 0) words.push(word);
  return words;
}

/** Leaves zero behind, also if the two places are one. */
function moveBit(data: Int32Array, start: number, from: number, to: number): void {
  const bit = (data[start + (from >>> 5)] >>> from) & 1;
  data[start + (to >>> 5)] = (data[start + (to >>> 5)] & ~(1 << to)) | (bit << to);
  data[start + (from >>> 5)] &= ~(1 << from);
}
