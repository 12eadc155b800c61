import { ZERO_PROBABILITY } from "../../../support/complex.js";
import type { Random } from "../../../support/random.js";
import { countPossible, drawByBisection, type MarginalOutcomes, type OutcomeWriter } from "../core/outcomes.js";
import { gatherBits } from "../core/vectors.js";
import type { DenseVector } from "./dense-vector.js";

/** A state is read in rows of this many qubits. Tables with an entry a row take little room beside it. */
const ROW_QUBITS = 7;

/** The probabilities of a vector that does not change while they are read. */
class ProbabilityRows {
  readonly size: number;
  readonly count: number;
  private readonly segments: readonly Float64Array[];
  private readonly rowsInSegment: number;

  constructor(vector: DenseVector) {
    const segments = vector.segmentsUpToPhases();
    // Another vector may take over its workspace before the last outcome has been read.
    this.segments = segments.length === 1 ? [segments[0].slice()] : segments;
    this.size = Math.min(this.segments[0].length / 2, 1 << ROW_QUBITS);
    this.count = (1 << vector.qubits) / this.size;
    this.rowsInSegment = this.count / this.segments.length;
  }

  /** The sum of a row's probabilities, in two parts so that the additions overlap. */
  total(row: number): number {
    const { size, rowsInSegment } = this;
    const segment = this.segments[Math.floor(row / rowsInSegment)];
    let real = 0;
    let imaginary = 0;
    for (let at = 2 * size * (row % rowsInSegment), end = at + 2 * size; at < end; at += 2) {
      real += segment[at] * segment[at];
      imaginary += segment[at + 1] * segment[at + 1];
    }
    return real + imaginary;
  }

  /** Adds each of a row's probabilities to a table, at `highPart` plus its own low part. */
  addTo(table: Float64Array, row: number, highPart: number, lowParts: Int32Array): void {
    const { size, rowsInSegment } = this;
    const segment = this.segments[Math.floor(row / rowsInSegment)];
    for (let index = 0, at = 2 * size * (row % rowsInSegment); index < size; index++, at += 2) {
      table[highPart | lowParts[index]] += segment[at] * segment[at] + segment[at + 1] * segment[at + 1];
    }
  }

  read(row: number, probabilities: Float64Array): void {
    const { size, rowsInSegment } = this;
    const segment = this.segments[Math.floor(row / rowsInSegment)];
    for (let index = 0, at = 2 * size * (row % rowsInSegment); index < size; index++, at += 2) {
      probabilities[index] = segment[at] * segment[at] + segment[at + 1] * segment[at + 1];
    }
  }
}

/** With `random` the weights are shots, and without it probabilities. */
export function outcomesOf(vector: DenseVector, writer: OutcomeWriter, random: Random | undefined): MarginalOutcomes {
  const rows = new ProbabilityRows(vector);
  if (random !== undefined) return new SampledOutcomes(rows, writer, random);
  const { positions } = writer;
  if (positions.length === vector.qubits) return new ExactOutcomes(rows, writer);
  const table = marginalOf(rows, positions);
  const size = Math.min(table.length, rows.size);
  const read = (row: number, probabilities: Float64Array): void =>
    probabilities.set(table.subarray(row * size, (row + 1) * size));
  return new ExactOutcomes({ size, count: table.length / size, read }, writer);
}

function marginalOf(rows: ProbabilityRows, positions: readonly number[]): Float64Array {
  const table = new Float64Array(1 << positions.length);
  const lowParts = new Int32Array(rows.size).map((_, at) => gatherBits(at, positions));
  for (let row = 0; row < rows.count; row++) {
    rows.addTo(table, row, gatherBits(row * rows.size, positions), lowParts);
  }
  return table;
}

/** The probabilities of all outcomes in order, a row at a time. */
type RowReader = Pick<ProbabilityRows, "size" | "count" | "read">;

class ExactOutcomes implements MarginalOutcomes {
  readonly count: number = 0;
  private readonly probabilities: Float64Array;

  constructor(
    private readonly rows: RowReader,
    private readonly writer: OutcomeWriter,
  ) {
    this.probabilities = new Float64Array(rows.size);
    for (let row = 0; row < rows.count; row++) {
      rows.read(row, this.probabilities);
      this.count += countPossible(this.probabilities);
    }
  }

  *split(weight: number): IterableIterator<number> {
    const { rows, probabilities } = this;
    for (let row = 0; row < rows.count; row++) {
      rows.read(row, probabilities);
      for (let at = 0; at < rows.size; at++) {
        if (probabilities[at] < ZERO_PROBABILITY) continue;
        this.writer.write(0, row * rows.size + at);
        yield weight * probabilities[at];
      }
    }
  }
}

/** Draws shots in two stages: first their rows, and then their basis states within each row that has any. */
class SampledOutcomes implements MarginalOutcomes {
  readonly count = Infinity;
  private readonly totals: Float64Array;
  private readonly within: Float64Array;
  private readonly probabilities: Float64Array;

  constructor(
    private readonly rows: ProbabilityRows,
    private readonly writer: OutcomeWriter,
    private readonly random: Random,
  ) {
    this.within = new Float64Array(rows.size + 1);
    this.probabilities = this.within.subarray(1);
    this.totals = new Float64Array(rows.count + 1);
    for (let row = 0; row < rows.count; row++) this.totals[row + 1] = this.totals[row] + rows.total(row);
  }

  *split(shots: number): IterableIterator<number> {
    const { rows, within, writer, random } = this;
    const byRow = drawByBisection(this.totals, shots, random);
    for (const [index, row] of byRow.items.entries()) {
      rows.read(row, this.probabilities);
      for (let at = 0; at < rows.size; at++) within[at + 1] += within[at];
      const { items, counts } = drawByBisection(within, byRow.counts[index], random);
      for (let at = 0; at < items.length; at++) {
        writer.write(0, gatherBits(row * rows.size + items[at], writer.positions));
        yield counts[at];
      }
    }
  }
}
