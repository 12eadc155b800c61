import { greatestCommonDivisor } from "../../../support/integers.js";
import { Affine, Varying, type LoopValue, type SummedLoop } from "./values.js";

/** The name of a gate, the counter of a loop, or a varying integer or boolean. */
export type CostFactor = string | SummedLoop | Varying;

interface CostMonomial {
  readonly factors: readonly CostFactor[];
  coefficient: bigint;
}

function nameOf(factor: CostFactor): string {
  if (typeof factor === "string") return factor;
  return factor instanceof Varying ? `#${factor.inner.id}.${factor.id}` : `#${factor.id}`;
}

export function keyOf(factors: readonly CostFactor[]): string {
  return factors.length === 1 ? nameOf(factors[0]) : factors.map(nameOf).sort().join();
}

/** A count of gates is one polynomial, in which their names are variables too: `2·n·cx + h`. */
export class CostPolynomial {
  /** No coefficient is zero. */
  readonly terms = new Map<string, CostMonomial>();
  /** Common to all terms. */
  denominator = 1n;

  static monomial(factors: readonly CostFactor[], coefficient: bigint = 1n, denominator: bigint = 1n): CostPolynomial {
    const result = new CostPolynomial();
    result.addTerm(factors, coefficient);
    result.denominator = denominator;
    return result;
  }

  static of(form: LoopValue): CostPolynomial {
    if (form instanceof Varying) return CostPolynomial.monomial([form]);
    if (!(form instanceof Affine)) return CostPolynomial.monomial([], BigInt(form as number));
    return CostPolynomial.of(form.rest).add(CostPolynomial.monomial([form.loop], BigInt(form.coefficient)));
  }

  /** Adds in place. The coefficient is over this polynomial's denominator. */
  addTerm(factors: readonly CostFactor[], coefficient: bigint, key: string = keyOf(factors)): void {
    const term = this.terms.get(key);
    if (term !== undefined) {
      if ((term.coefficient += coefficient) === 0n) this.terms.delete(key);
    } else if (coefficient !== 0n) {
      this.terms.set(key, { factors, coefficient });
    }
  }

  /** Adds a multiple of `other`, in place. */
  add(other: CostPolynomial, multiple: bigint = 1n): this {
    if (this.denominator % other.denominator !== 0n) {
      const scale = other.denominator / greatestCommonDivisor(this.denominator, other.denominator);
      this.denominator *= scale;
      for (const term of this.terms.values()) term.coefficient *= scale;
    }
    const scale = multiple * (this.denominator / other.denominator);
    for (const [key, { factors, coefficient }] of other.terms) this.addTerm(factors, coefficient * scale, key);
    return this;
  }

  times(other: CostPolynomial): CostPolynomial {
    const product = new CostPolynomial();
    product.denominator = this.denominator * other.denominator;
    for (const left of this.terms.values()) {
      for (const right of other.terms.values()) {
        product.addTerm([...left.factors, ...right.factors], left.coefficient * right.coefficient);
      }
    }
    return product;
  }
}

/** Σ vᵖ for 0 ≤ v < n. It is Σⱼ S(p, j) · n(n − 1)…(n − j) / (j + 1), with Stirling numbers of the second kind. */
export function sumOfPowers(power: number, count: LoopValue): CostPolynomial {
  let stirling = [1n];
  for (let row = 0; row < power; row++) {
    const above = stirling;
    stirling = [...above, 0n].map((entry, column) => BigInt(column) * entry + (above[column - 1] ?? 0n));
  }
  const sum = new CostPolynomial();
  let falling = CostPolynomial.of(1);
  stirling.forEach((coefficient, column) => {
    falling = falling.times(CostPolynomial.of(count).add(CostPolynomial.of(-column)));
    sum.add(falling.times(CostPolynomial.monomial([], coefficient, BigInt(column + 1))));
  });
  return sum;
}
