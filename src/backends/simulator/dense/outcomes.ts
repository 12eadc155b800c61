import { ZERO_PROBABILITY } from "../../../support/complex.js";
import type { Random } from "../../../support/random.js";
import type { DenseVector } from "../dense-vector.js";
import { dealByHalves, type Splitter } from "../splitter.js";
import { gatherBits, scatterBits } from "../vectors.js";

/** A state is read in rows of this many qubits. Tables with an entry a row take little room beside it. */
const ROW_QUBITS = 7;

/** The probabilities of a vector that does not change while they are read. */
class Rows {
  readonly size: number;
  readonly count: number;
  private readonly chunks: readonly Float64Array[];
  private readonly rowsInChunk: number;

  constructor(vector: DenseVector) {
    this.chunks = vector.chunksUpToPhases();
    this.size = Math.min(this.chunks[0].length / 2, 1 << ROW_QUBITS);
    this.count = (1 << vector.qubits) / this.size;
    this.rowsInChunk = this.count / this.chunks.length;
  }

  /** The sum of a row's probabilities, in two parts so that the additions overlap. */
  total(row: number): number {
    const { size, rowsInChunk } = this;
    const chunk = this.chunks[Math.floor(row / rowsInChunk)];
    let real = 0;
    let imaginary = 0;
    for (let at = 2 * size * (row % rowsInChunk), end = at + 2 * size; at < end; at += 2) {
      real += chunk[at] * chunk[at];
      imaginary += chunk[at + 1] * chunk[at + 1];
    }
    return real + imaginary;
  }

  /** Writes a row's probabilities, and gives their sum. */
  read(row: number, probabilities: Float64Array): number {
    const { size, rowsInChunk } = this;
    const chunk = this.chunks[Math.floor(row / rowsInChunk)];
    let sum = 0;
    for (let index = 0, at = 2 * size * (row % rowsInChunk); index < size; index++, at += 2) {
      sum += probabilities[index] = chunk[at] * chunk[at] + chunk[at + 1] * chunk[at + 1];
    }
    return sum;
  }
}

/** The exact outcomes of the qubits at `positions`, each visited as an index in which the other qubits are 0. */
export function marginalOf(vector: DenseVector, positions: readonly number[]): { count: number; split: Splitter } {
  const rows = new Rows(vector);
  const split = positions.length === vector.qubits ? splitterOfAll(rows) : splitterOfSome(rows, positions);
  let count = 0;
  split(1, () => count++);
  return { count, split };
}

function splitterOfAll(rows: Rows): Splitter {
  const probabilities = new Float64Array(rows.size);
  return (weight, visit) => {
    for (let row = 0; row < rows.count; row++) {
      if (rows.read(row, probabilities) < ZERO_PROBABILITY) continue;
      for (let at = 0; at < rows.size; at++) {
        if (probabilities[at] >= ZERO_PROBABILITY) visit(row * rows.size + at, weight * probabilities[at]);
      }
    }
  };
}

function splitterOfSome(rows: Rows, positions: readonly number[]): Splitter {
  const probabilities = new Float64Array(rows.size);
  const table = new Float64Array(1 << positions.length);
  const lowParts = new Int32Array(rows.size).map((_, at) => gatherBits(at, positions));
  for (let row = 0; row < rows.count; row++) {
    rows.read(row, probabilities);
    const highPart = gatherBits(row * rows.size, positions);
    for (let at = 0; at < rows.size; at++) table[highPart | lowParts[at]] += probabilities[at];
  }
  return (weight, visit) => {
    for (let outcome = 0; outcome < table.length; outcome++) {
      if (table[outcome] >= ZERO_PROBABILITY) visit(scatterBits(outcome, positions), weight * table[outcome]);
    }
  };
}

/** Deals shots to basis states: first to rows, and then within each row that has any. */
export function samplerOf(vector: DenseVector, random: Random): Splitter {
  const rows = new Rows(vector);
  const within = new Float64Array(rows.size + 1);
  const probabilities = within.subarray(1);
  const totals = new Float64Array(rows.count + 1);
  for (let row = 0; row < rows.count; row++) totals[row + 1] = totals[row] + rows.total(row);

  return (shots, visit) =>
    dealByHalves(totals, 0, rows.count, shots, random, (row, count) => {
      rows.read(row, probabilities);
      for (let at = 0; at < rows.size; at++) within[at + 1] += within[at];
      dealByHalves(within, 0, rows.size, count, random, (at, share) => visit(row * rows.size + at, share));
    });
}
