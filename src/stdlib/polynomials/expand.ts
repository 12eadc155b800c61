"use ketrace";

import { isTraced } from "../../api/define-types.js";
import { jrange, type Qubit, type Qubits } from "../../api/index.js";
import type { FixedPoint } from "../arithmetic/fixed-point/fixed-point.js";
import { atZero, difference, type SparsePolynomial } from "./polynomial.js";

// For a bit b of weight w, P(x + w·b) = P(x) + b·(P(x + w) − P(x)), and the difference is one degree lower. So a
// polynomial of degree d expands over the bits in d nested loops, which meet each product of bits once, at any width.

/** The register that a symbol stands for. */
interface SymbolRegister extends FixedPoint<Qubits> {
  readonly symbol: string;
}

/** Receives a product of distinct bits, which may be empty, with its coefficient. */
type BitProductVisitor = (coefficient: number, bits: Qubit[]) => void;

/** Writes a polynomial in some registers as a sum of products of their bits. */
export function expandOverBits(
  whole: SparsePolynomial,
  bindings: readonly SymbolRegister[],
  visit: BitProductVisitor,
): void {
  /** Of the `chosen` bits, `taken` belong to the register at `position`, and those all lie below `from`. */
  function expand(polynomial: SparsePolynomial, position: number, from: number, taken: number, chosen: Qubit[]): void {
    if (polynomial.length === 0) return;
    if (position === bindings.length) return visit(polynomial[0].coefficient, chosen);
    const { symbol, bits, exponent, signed } = bindings[position];
    const rest = atZero(polynomial, symbol);
    expand(rest, position + 1, 0, 0, chosen);
    if (rest.length === polynomial.length || (!isTraced(bits.size) && taken === bits.size)) return;
    for (const place of jrange(from, bits.size)) {
      const weight = (signed && place === bits.size - 1 ? -1 : 1) * 2 ** (place + exponent);
      expand(difference(polynomial, symbol, weight), position, place + 1, taken + 1, [...chosen, bits.at(place)]);
    }
  }
  expand(whole, 0, 0, 0, []);
}
