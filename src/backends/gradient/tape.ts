import type { Datum } from "../../ir/values.js";

/** A number that depends on the argument. It stands wherever a number may: in values, arrays and tapes. */
export class Active {
  /** The derivative of the result by this number, once the ledger is settled. */
  adjoint = 0;

  constructor(
    readonly value: number,
    readonly slopes: readonly Slope[],
  ) {}
}

export type Slope = readonly [source: Active, slope: number];

export function activesIn(datum: unknown): Active[] {
  return datum instanceof Active ? [datum] : Array.isArray(datum) ? datum.filter((item) => item instanceof Active) : [];
}

/** The same datum with each active number as its value. */
export function plainOf(datum: unknown): Datum {
  if (datum instanceof Active) return datum.value;
  return (Array.isArray(datum) ? datum.map(plainOf) : datum) as Datum;
}

/** The record of reverse-mode differentiation: every active number, after those that it was computed from. */
export class Ledger {
  private readonly entries: Active[] = [];

  enter(value: number, slopes: readonly Slope[]): Active {
    const entry = new Active(value, slopes);
    this.entries.push(entry);
    return entry;
  }

  settle(result: Active): void {
    result.adjoint = 1;
    for (const { adjoint, slopes } of this.entries.toReversed()) {
      // What the result does not depend on adds nothing, even where its slope is infinite.
      if (adjoint !== 0) for (const [source, slope] of slopes) source.adjoint += adjoint * slope;
    }
  }
}
