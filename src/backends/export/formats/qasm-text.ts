import { getOrCreate } from "../../../support/memoize.js";
import type { Bits, FlatTerm } from "../circuit/terms.js";

/** The shortest digits that read back as the same double, with the point that OpenQASM 2 requires. */
export function floatText(value: number): string {
  return String(value).replace(/^(-?\d+)(?=e|$)/, "$1.0");
}

export function resultName(index: number, count: number): string {
  return count === 1 ? "result" : `result_${index}`;
}

/** Names the measured registers. No name comes from the program, so none can clash or be read as code. */
export class RegisterNames {
  /** The registers that are results come first, in order. */
  readonly names = new Map<Bits, string>();
  private others = 0;

  constructor(readonly results: readonly FlatTerm[]) {
    results.forEach((result, index) => {
      if (result.kind === "bits") getOrCreate(this.names, result, () => resultName(index, results.length));
    });
  }

  readonly nameOf = (bits: Bits): string => getOrCreate(this.names, bits, () => `c${this.others++}`);
}
