import { greatestCommonDivisor } from "../../../support/integers.js";
import { Affine, Varying, type Form, type Loop } from "./forms.js";

/** The name of a gate, the counter of a loop, or a varying integer or boolean. */
export type Factor = string | Loop | Varying;

export interface Monomial {
  readonly factors: readonly Factor[];
  coefficient: bigint;
}

const nameOf = (factor: Factor): string =>
  typeof factor === "string"
    ? factor
    : factor instanceof Varying
      ? `#${factor.inner.id}.${factor.id}`
      : `#${factor.id}`;

export function keyOf(factors: readonly Factor[]): string {
  return factors.length === 1 ? nameOf(factors[0]) : factors.map(nameOf).sort().join();
}

/** A count of gates is one polynomial, in which their names are variables too: `2·n·cx + h`. */
export class Polynomial {
  /** No coefficient is zero. */
  readonly terms = new Map<string, Monomial>();
  /** Common to all terms. */
  denominator = 1n;

  static monomial(factors: readonly Factor[], coefficient: bigint = 1n, denominator: bigint = 1n): Polynomial {
    const result = new Polynomial();
    result.addTerm(factors, coefficient);
    result.denominator = denominator;
    return result;
  }

  static of(form: Form): Polynomial {
    if (form instanceof Varying) return Polynomial.monomial([form]);
    if (!(form instanceof Affine)) return Polynomial.monomial([], BigInt(form as number));
    return Polynomial.of(form.rest).add(Polynomial.monomial([form.loop], BigInt(form.slope)));
  }

  /** Adds in place. The coefficient is over this polynomial's denominator. */
  addTerm(factors: readonly Factor[], coefficient: bigint, key: string = keyOf(factors)): void {
    const term = this.terms.get(key);
    if (term !== undefined) {
      if ((term.coefficient += coefficient) === 0n) this.terms.delete(key);
    } else if (coefficient !== 0n) {
      this.terms.set(key, { factors, coefficient });
    }
  }

  /** Adds a multiple of `other`, in place. */
  add(other: Polynomial, multiple: bigint = 1n): this {
    if (this.denominator % other.denominator !== 0n) {
      const scale = other.denominator / greatestCommonDivisor(this.denominator, other.denominator);
      this.denominator *= scale;
      for (const term of this.terms.values()) term.coefficient *= scale;
    }
    const scale = multiple * (this.denominator / other.denominator);
    for (const [key, { factors, coefficient }] of other.terms) this.addTerm(factors, coefficient * scale, key);
    return this;
  }

  times(other: Polynomial): Polynomial {
    const product = new Polynomial();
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
export function sumOfPowers(power: number, count: Form): Polynomial {
  let stirling = [1n];
  for (let row = 0; row < power; row++) {
    const above = stirling;
    stirling = [...above, 0n].map((entry, column) => BigInt(column) * entry + (above[column - 1] ?? 0n));
  }
  const sum = new Polynomial();
  let falling = Polynomial.of(1);
  stirling.forEach((coefficient, column) => {
    falling = falling.times(Polynomial.of(count).add(Polynomial.of(-column)));
    sum.add(falling.times(Polynomial.monomial([], coefficient, BigInt(column + 1))));
  });
  return sum;
}
