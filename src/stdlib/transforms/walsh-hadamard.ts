import { isTraced } from "../../api/define-types.js";
import { math } from "../../api/index.js";

// This file is not rewritten, so that a long list of plain numbers is transformed at full speed inside a trace too.

type ButterflyArithmetic = Record<"add" | "sub" | "div", (left: number, right: number) => number>;

const PLAIN: ButterflyArithmetic = {
  add: (left, right) => left + right,
  sub: (left, right) => left - right,
  div: (left, right) => left / right,
};

/** The weights w for which values[i] = Σ w[s]·(−1)^{s·i}, with the dot product of bits. The length is a power of two. */
export function walshHadamard(values: readonly number[]): number[] {
  const { add, sub, div }: ButterflyArithmetic = values.some(isTraced) ? math : PLAIN;
  const weights = values.map((value) => div(value, values.length));
  for (let stride = 1; stride < weights.length; stride *= 2) {
    for (let low = 0; low < weights.length; low++) {
      if (low & stride) continue;
      const difference = sub(weights[low], weights[low + stride]);
      weights[low] = add(weights[low], weights[low + stride]);
      weights[low + stride] = difference;
    }
  }
  return weights;
}
