import { KetraceError, math } from "../../api/index.js";

// Polynomials in named symbols. Which terms there are is known while tracing, and a coefficient may be a run-time value.
// It may also be a symbol outside any trace, so this file computes with `math`.

interface PolynomialTerm {
  readonly coefficient: number;
  /** The symbols in it, each with a positive power. */
  readonly powers: ReadonlyMap<string, number>;
}

/** No two terms have the same powers. */
export type SparsePolynomial = readonly PolynomialTerm[];

const MAX_PRODUCTS = 1_000_000;
const MAX_DEGREE = 128;

function tooLarge(cause: string): KetraceError {
  return new KetraceError("polynomial-too-large", `the polynomial ${cause}`, {
    help: "lower its degree, or list the phases of a small variable with appPhaseFunction",
  });
}

export function constant(coefficient: number): SparsePolynomial {
  return sum([{ coefficient, powers: new Map() }]);
}

export function monomial(symbol: string, power: number = 1, coefficient: number = 1): PolynomialTerm {
  if (power > MAX_DEGREE) throw tooLarge(`has a degree over ${MAX_DEGREE}`);
  return { coefficient, powers: new Map(power === 0 ? [] : [[symbol, power]]) };
}

/** Merges like terms, and drops those that are known to be zero. */
export function sum(terms: readonly PolynomialTerm[]): SparsePolynomial {
  const merged = new Map<string, PolynomialTerm>();
  for (const term of terms) {
    const key = Array.from(term.powers, ([symbol, power]) => `${power} ${symbol}`)
      .sort()
      .join("\n");
    const earlier = merged.get(key);
    merged.set(key, earlier ? { ...term, coefficient: math.add(earlier.coefficient, term.coefficient) } : term);
  }
  return [...merged.values()].filter(({ coefficient }) => coefficient !== 0);
}

/** Emits no op for a factor of 1. */
function times(left: number, right: number): number {
  return left === 1 ? right : right === 1 ? left : math.mul(left, right);
}

export function scale(polynomial: SparsePolynomial, factor: number): SparsePolynomial {
  return sum(polynomial.map(({ coefficient, powers }) => ({ coefficient: times(coefficient, factor), powers })));
}

export function divide(polynomial: SparsePolynomial, divisor: number): SparsePolynomial {
  return polynomial.map(({ coefficient, powers }) => ({ coefficient: math.div(coefficient, divisor), powers }));
}

/** `onBits` takes every symbol to be 0 or 1, and so equal to its square. */
export function multiply(left: SparsePolynomial, right: SparsePolynomial, onBits: boolean): SparsePolynomial {
  if (left.length * right.length > MAX_PRODUCTS) throw tooLarge(`expands to over ${MAX_PRODUCTS} terms`);
  const product = (first: PolynomialTerm, second: PolynomialTerm): PolynomialTerm => {
    const powers = new Map(first.powers);
    for (const [symbol, power] of second.powers) powers.set(symbol, onBits ? 1 : power + (powers.get(symbol) ?? 0));
    if (Math.max(...powers.values()) > MAX_DEGREE) throw tooLarge(`has a degree over ${MAX_DEGREE}`);
    return { coefficient: times(first.coefficient, second.coefficient), powers };
  };
  return sum(left.flatMap((first) => right.map((second) => product(first, second))));
}

export function raise(base: SparsePolynomial, exponent: number, onBits: boolean): SparsePolynomial {
  if (exponent <= 1) return exponent === 0 ? constant(1) : base;
  const root = raise(base, Math.floor(exponent / 2), onBits);
  const square = multiply(root, root, onBits);
  return exponent % 2 === 0 ? square : multiply(square, base, onBits);
}

/** Returns the value of a constant polynomial, and undefined for any other. */
export function valueOf(polynomial: SparsePolynomial): number | undefined {
  return polynomial.some(({ powers }) => powers.size > 0) ? undefined : (polynomial[0]?.coefficient ?? 0);
}

/** The polynomial where one symbol is 0. */
export function atZero(polynomial: SparsePolynomial, symbol: string): SparsePolynomial {
  return polynomial.filter(({ powers }) => !powers.has(symbol));
}

/** P(x + step) − P(x), for one symbol x. It is one degree lower in x. */
export function difference(polynomial: SparsePolynomial, symbol: string, step: number): SparsePolynomial {
  const terms: PolynomialTerm[] = [];
  for (const { coefficient, powers } of polynomial) {
    const degree = powers.get(symbol) ?? 0;
    let [binomial, scaled] = [1, coefficient];
    for (let power = degree - 1; power >= 0; power--) {
      binomial = (binomial * (power + 1)) / (degree - power);
      scaled = times(scaled, step);
      const lowered = new Map(powers).set(symbol, power);
      if (power === 0) lowered.delete(symbol);
      terms.push({ coefficient: times(binomial, scaled), powers: lowered });
    }
  }
  return sum(terms);
}
