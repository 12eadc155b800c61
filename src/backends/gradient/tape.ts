import type { Datum } from "../../ir/values.js";

/** A number that depends on the argument. It stands wherever a number may: in values, arrays and tapes. */
export class ActiveNumber {
  /** The derivative of the result by this number, after `backpropagate`. */
  adjoint = 0;

  constructor(
    readonly value: number,
    readonly derivatives: readonly PartialDerivative[],
  ) {}
}

export type PartialDerivative = readonly [source: ActiveNumber, derivative: number];

export function activesIn(datum: unknown): ActiveNumber[] {
  if (datum instanceof ActiveNumber) return [datum];
  return Array.isArray(datum) ? datum.filter((item) => item instanceof ActiveNumber) : [];
}

/** The same datum with each active number as its value. */
export function plainOf(datum: unknown): Datum {
  if (datum instanceof ActiveNumber) return datum.value;
  return (Array.isArray(datum) ? datum.map(plainOf) : datum) as Datum;
}

/** The record of reverse-mode differentiation: every active number, after those that it was computed from. */
export class GradientTape {
  private readonly entries: ActiveNumber[] = [];

  record(value: number, derivatives: readonly PartialDerivative[]): ActiveNumber {
    const entry = new ActiveNumber(value, derivatives);
    this.entries.push(entry);
    return entry;
  }

  backpropagate(result: ActiveNumber): void {
    result.adjoint = 1;
    for (const { adjoint, derivatives } of this.entries.toReversed()) {
      // What the result does not depend on adds nothing, even where its derivative is infinite.
      if (adjoint !== 0) for (const [source, derivative] of derivatives) source.adjoint += adjoint * derivative;
    }
  }
}
