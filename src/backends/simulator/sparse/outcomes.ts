import { ZERO_PROBABILITY } from "../../../support/complex.js";
import { classify, type BitRows, type RowClasses } from "../../../support/linalg/bit-rows.js";
import type { Random } from "../../../support/random.js";
import { countPossible, drawByBisection, type MarginalOutcomes, type OutcomeWriter } from "../core/outcomes.js";

/** The outcomes of a table, given the measured bits of each entry. With `random` the weights are shots. */
export class TableOutcomes implements MarginalOutcomes {
  readonly count: number;
  private readonly firsts: Int32Array;
  /** A zero, and then the probability of each outcome; for shots, their running totals. */
  private readonly weights: Float64Array;

  constructor(
    private readonly rows: BitRows,
    amplitudes: Float64Array,
    private readonly writer: OutcomeWriter,
    private readonly random: Random | undefined,
  ) {
    const classes = classify(rows);
    this.firsts = classes.firsts;
    this.weights = classProbabilities(classes, amplitudes);
    this.count = countPossible(this.weights);
    for (let at = 1; random !== undefined && at < this.weights.length; at++) this.weights[at] += this.weights[at - 1];
  }

  *split(weight: number): IterableIterator<number> {
    const { weights, random } = this;
    if (random !== undefined) {
      const { items, counts } = drawByBisection(weights, weight, random);
      for (let at = 0; at < items.length; at++) yield this.write(items[at], counts[at]);
      return;
    }
    for (let at = 1; at < weights.length; at++) {
      if (weights[at] >= ZERO_PROBABILITY) yield this.write(at - 1, weight * weights[at]);
    }
  }

  private write(outcome: number, share: number): number {
    const { data, words } = this.rows;
    for (let word = 0; word < words; word++) this.writer.write(word, data[this.firsts[outcome] * words + word]);
    return share;
  }
}

function classProbabilities({ classOf, firsts }: RowClasses, amplitudes: Float64Array): Float64Array {
  const weights = new Float64Array(firsts.length + 1);
  for (let entry = 0; entry < classOf.length; entry++) {
    const re = amplitudes[2 * entry];
    const im = amplitudes[2 * entry + 1];
    weights[classOf[entry] + 1] += re * re + im * im;
  }
  return weights;
}
