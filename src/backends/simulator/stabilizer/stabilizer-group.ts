import { KetraceError } from "../../../support/errors.js";
import { wordsFor } from "../../../support/linalg/bit-rows.js";
import { drawBinomial, type Random } from "../../../support/random.js";
import type { BoundGate } from "../core/bound-gate.js";
import { describeGate } from "../core/errors.js";
import type { MarginalOutcomes, OutcomeWriter } from "../core/outcomes.js";
import { FINGERPRINT_AXIS, UNKNOWN_BIT, type Wiring } from "../core/simulator.js";
import { QubitGroup } from "../grouped/group.js";
import { applyGate, applyPhase } from "./clifford.js";
import { Pauli, Tableau } from "./tableau.js";

/** A group in a stabilizer state, whose global phase it does not know. */
export class StabilizerGroup extends QubitGroup {
  private tableau = new Tableau();

  get bytes(): number {
    return Tableau.bytesFor(this.tableau.qubits);
  }

  apply(gate: BoundGate, wiring: Wiring): void {
    if (!applyGate(this.tableau, gate, wiring)) throw notClifford(gate, wiring);
    this.limits.countWork(32 + (this.tableau.qubits >> 3));
  }

  scale(gate: BoundGate, at: number, wiring: Wiring): void {
    if (!applyPhase(this.tableau, gate.matrix[at], gate.matrix[at + 1], wiring, wiring.controls))
      throw notClifford(gate, wiring);
  }

  appendBit(bit: number): void {
    this.tableau.append(bit);
  }

  absorb(other: this): void {
    this.tableau.absorb(other.tableau);
  }

  norms(position: number, probabilities: Float64Array): void {
    const mean = this.tableau.expectation([position], [Pauli.Z]);
    probabilities[0] = 1 + mean;
    probabilities[1] = 1 - mean;
  }

  remove(position: number, bit: number, _: number, positions: number[]): void {
    this.limits.countWork(this.bytes / 16);
    this.tableau.remove(position, bit);
    this.fillGap(position, positions);
  }

  /** Finding a bit costs as much as measuring it, so in a larger group that is left to the measurement. */
  classicalBit(position: number): number {
    return this.tableau.qubits === 1 ? this.certainBit(position) : UNKNOWN_BIT;
  }

  detachClassical(): void {}

  /** The qubit's bit if it is in a basis state, else `UNKNOWN_BIT`. */
  certainBit(position: number): number {
    return [1, UNKNOWN_BIT, 0][this.tableau.expectation([position], [Pauli.Z]) + 1];
  }

  remainder(amplitude: Float64Array): void {
    amplitude[0] = 1;
    amplitude[1] = 0;
  }

  /** The outcomes are equally likely. They are any one of them, with the flips of any product of stabilizers. */
  marginal(writer: OutcomeWriter, random: Random | undefined): MarginalOutcomes {
    const { limits } = this;
    const outcome = this.anyOutcome(writer.positions);
    const flips = this.independentFlips(writer.positions);
    // Deeper levels leave their flips in place, which changes only the order of what a level goes on to yield.
    function* split(weight: number, start: number = 0): IterableIterator<number> {
      let rest = weight;
      for (let level = start; level < flips.length; level++) {
        const flipped = random ? drawBinomial(random, rest, 0.5) : rest / 2;
        if (flipped === 0) continue;
        if (flipped < rest) yield* split(rest - flipped, level + 1);
        addTo(outcome, flips[level]);
        rest = flipped;
      }
      outcome.forEach((bits, word) => writer.write(word, bits));
      limits.countWork(flips.length * outcome.length);
      yield rest;
    }
    return { count: 2 ** flips.length, split };
  }

  fingerprint(position: number): number {
    const mean = (pauli: number): number => this.tableau.expectation([position], [pauli]);
    return mean(Pauli.X) * FINGERPRINT_AXIS.x + mean(Pauli.Y) * FINGERPRINT_AXIS.y + mean(Pauli.Z) * FINGERPRINT_AXIS.z;
  }

  quickEquals(other: QubitGroup): boolean | undefined {
    return this.tableau.equalsBySigns((other as StabilizerGroup).tableau);
  }

  equals(positions: readonly number[], other: this, otherPositions: readonly number[]): boolean {
    const { tableau } = this;
    for (let row = 0; row < tableau.qubits; row++) {
      this.limits.countWork(this.bytes / 16);
      const paulis = positions.map((position) => tableau.pauliAt(row, position));
      if (other.tableau.expectation(otherPositions, paulis) !== 1 - 2 * tableau.signOf(row)) return false;
    }
    return true;
  }

  protected copyState(): StabilizerGroup {
    const copy = new StabilizerGroup(this.limits);
    copy.tableau = this.tableau.copy();
    return copy;
  }

  private anyOutcome(positions: readonly number[]): Int32Array {
    const outcome = new Int32Array(wordsFor(positions.length));
    const copy = this.tableau.copy();
    // From the top down, so that no qubit moves before its turn.
    for (const at of [...positions.keys()].sort((left, right) => positions[right] - positions[left])) {
      const bit = copy.expectation([positions[at]], [Pauli.Z]) < 0 ? 1 : 0;
      outcome[at >>> 5] |= bit << at;
      copy.remove(positions[at], bit);
      this.limits.countWork(Tableau.bytesFor(copy.qubits) / 16);
    }
    return outcome;
  }

  /** A basis of the stabilizers' X parts on these qubits, by Gaussian elimination. */
  private independentFlips(positions: readonly number[]): Int32Array[] {
    const { tableau } = this;
    const byLowestBit: (Int32Array | undefined)[] = positions.map(() => undefined);
    for (let row = 0; row < tableau.qubits; row++) {
      const flip = new Int32Array(wordsFor(positions.length));
      for (let at = 0; at < positions.length; at++)
        flip[at >>> 5] |= (tableau.pauliAt(row, positions[at]) & Pauli.X) << at;
      for (let at = 0; at < positions.length; at++) {
        if (((flip[at >>> 5] >>> at) & 1) === 0) continue;
        if ((byLowestBit[at] ??= flip) === flip) break;
        addTo(flip, byLowestBit[at]!);
      }
      this.limits.countWork(this.bytes / 16);
    }
    return byLowestBit.filter((flip) => flip !== undefined);
  }
}

function addTo(sum: Int32Array, term: Int32Array): void {
  for (let word = 0; word < sum.length; word++) sum[word] ^= term[word];
}

function notClifford(gate: BoundGate, { controls }: Wiring): KetraceError {
  const under =
    controls === 0 ? "" : ` under ${controls === 1 ? "a control" : `${controls} controls`} in superposition`;
  return new KetraceError("not-clifford", `the stabilizer simulator cannot apply ${describeGate(gate)}${under}`, {
    help: 'use only Clifford gates, such as h, s, cx and turns by multiples of π/2, or jaspify with simulator: "auto"',
  });
}
