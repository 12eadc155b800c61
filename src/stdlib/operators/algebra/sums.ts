import { invalidArgument, printFactors, times, type Term } from "../../../api/define-types.js";
import { complex, type Complex } from "../../../api/index.js";

/** Terms in order of first occurrence, keyed by the text of their factors. */
export type Sum<Letter extends string> = Map<string, Term<Letter>>;

/** A sum this much smaller than its parts is rounding error. The test is relative, so any unit of energy works. */
const CANCELLED = 4 * Number.EPSILON;

function addParts(left: number, right: number): number {
  return Math.abs(left + right) < CANCELLED * Math.abs(left) ? 0 : left + right;
}

/** Terms are frozen because operators share them and expose them, and code compiled from them is cached. */
function frozenTerm<Letter extends string>(coefficient: Complex, factors: Term<Letter>["factors"]): Term<Letter> {
  for (const factor of factors) Object.freeze(factor);
  return Object.freeze({ coefficient: Object.freeze(coefficient), factors: Object.freeze(factors) });
}

/** Adds terms into `sum`, merging those with equal factors and dropping zeros. */
export function collect<Letter extends string>(
  terms: Iterable<Term<Letter>>,
  sum: Sum<Letter> = new Map(),
): Sum<Letter> {
  for (const { coefficient, factors } of terms) {
    const key = printFactors(factors);
    const { re, im } = sum.get(key)?.coefficient ?? complex(0);
    const total = toCoefficient(complex(addParts(re, coefficient.re), addParts(im, coefficient.im)));
    if (total.re === 0 && total.im === 0) sum.delete(key);
    else sum.set(key, frozenTerm(total, factors));
  }
  return sum;
}

export function conjugateOf({ re, im }: Complex): Complex {
  return complex(re, -im);
}

export function scaled<Letter extends string>(term: Term<Letter>, factor: Complex): Term<Letter> {
  return { coefficient: times(term.coefficient, factor), factors: term.factors };
}

export function toCoefficient(value: unknown, expected: string = "a finite number"): Complex {
  const { re, im } = (typeof value === "number" ? complex(value) : (value ?? {})) as Complex;
  if (Number.isFinite(re) && Number.isFinite(im)) return complex(re, im);
  const isNumeric = typeof re === "number" && typeof im === "number";
  throw invalidArgument("an operator's coefficient", expected, isNumeric ? re + im : value);
}

/** Returns the number of qubits that a register needs for these terms. */
export function widthOf(terms: readonly Term<string>[]): number {
  return terms.reduce((width, { factors }) => factors.reduce((most, { index }) => Math.max(most, index + 1), width), 0);
}

/** Text that `parseSum` reads back exactly. */
export function printSum(terms: readonly Term<string>[]): string {
  const parts = terms.map(({ coefficient: { re, im }, factors }, position) => {
    const isNegative = re === 0 ? im < 0 : im === 0 && re < 0;
    const imaginary = `${Math.abs(im)}i`;
    const size = im === 0 ? `${Math.abs(re)}` : re === 0 ? imaginary : `(${re} ${im < 0 ? "-" : "+"} ${imaginary})`;
    const body = factors.length === 0 ? size : `${size === "1" ? "" : `${size} `}${printFactors(factors)}`;
    return (position === 0 ? (isNegative ? "-" : "") : isNegative ? " - " : " + ") + body;
  });
  return parts.join("") || "0";
}
