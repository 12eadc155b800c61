import type { Complex } from "../../support/complex.js";
import { greatestCommonDivisor } from "../../support/integers.js";
import type { Notation } from "./notation.js";

/** A product with a separate sign, so that a sum can choose between + and -. With no factors it is 1. */
export interface Product {
  readonly negative: boolean;
  readonly factors: readonly string[];
}

/** How near a number must be to a closed form, relative to its size. */
export const TOLERANCE = 1e-12;

/** The fraction that a positive number equals, by continued fractions, if its denominator is small. */
function asFraction(value: number, maxDenominator: number): [number, number] | undefined {
  let [numerator, denominator, lastNumerator, lastDenominator] = [1, 0, 0, 1];
  for (let rest = value; ; rest = 1 / (rest % 1)) {
    [numerator, lastNumerator] = [Math.floor(rest) * numerator + lastNumerator, numerator];
    [denominator, lastDenominator] = [Math.floor(rest) * denominator + lastDenominator, denominator];
    if (!(denominator <= maxDenominator)) return undefined;
    if (Math.abs(numerator / denominator - value) <= TOLERANCE * value) return [numerator, denominator];
  }
}

/** Writes a positive number as `whole · √radicand / denominator`, if its square is a simple fraction. */
function asSurd(value: number): [number, number, number] | undefined {
  const halvings = Math.round(-2 * Math.log2(value));
  if (halvings >= 0 && halvings < 80 && Math.abs(value * 2 ** (halvings / 2) - 1) <= TOLERANCE)
    return [1, 1 + (halvings % 2), 2 ** Math.ceil(halvings / 2)];
  const square = value < 100 ? asFraction(value ** 2, 1024) : undefined;
  if (square === undefined) return undefined;
  let [whole, radicand] = [1, square[0] * square[1]];
  for (let factor = 2; factor ** 2 <= radicand; factor++) {
    for (; radicand % factor ** 2 === 0; whole *= factor) radicand /= factor ** 2;
  }
  const common = greatestCommonDivisor(whole, square[1]);
  return radicand < 1000 ? [whole / common, radicand, square[1] / common] : undefined;
}

const withoutTrailingZeros = (decimal: string): string => decimal.replace(/(\.\d*?)0+$/, "$1").replace(/\.$/, "");

/** Writes numbers with surds and simple fractions where they fit, and else rounded. */
export class Numerals {
  constructor(
    readonly notation: Notation,
    private readonly decimals: number,
  ) {}

  /** Whether a positive number would be written as 0. */
  vanishes(value: number): boolean {
    return Number(value.toFixed(this.decimals)) === 0 && asSurd(value) === undefined;
  }

  /** The factors of a positive number times `unit`, as in `3π/4`. */
  multiple(value: number, unit: readonly string[] = []): string[] {
    const surd = asSurd(value);
    if (surd === undefined) return [withoutTrailingZeros(value.toFixed(this.decimals)), ...unit];
    const [whole, radicand, denominator] = surd;
    const number = `${whole === 1 ? "" : whole}${radicand === 1 ? "" : this.notation.root(radicand)}`;
    const factors = number === "" ? [...unit] : [number, ...unit];
    return denominator === 1 ? factors : [this.notation.fraction(factors.join(" ") || "1", denominator)];
  }

  /** An angle that is a simple fraction of π. */
  angle(radians: number): Product | undefined {
    const turns = asFraction(Math.abs(radians) / Math.PI, 64);
    if (turns === undefined) return undefined;
    const numerator = `${turns[0] === 1 ? "" : turns[0]}${this.notation.pi}`;
    const size = turns[1] === 1 ? numerator : this.notation.fraction(numerator, turns[1]);
    return { negative: radians < 0, factors: [size] };
  }

  real(value: number, unit: readonly string[] = []): Product {
    return { negative: value < 0, factors: this.multiple(Math.abs(value), unit) };
  }

  /** Writes a complex number, which must not round to 0. */
  complex({ re, im }: Complex): Product {
    const modulus = Math.hypot(re, im);
    const isNil = (part: number): boolean => Math.abs(part) <= TOLERANCE * modulus;
    const imaginary = (): Product => ({ negative: im < 0, factors: [...this.multiple(Math.abs(im)), "i"] });
    if (isNil(im)) return this.real(re);
    if (isNil(re)) return imaginary();
    const angle = this.angle(Math.atan2(im, re));
    if (angle !== undefined) {
      const phase = this.notation.phase(angle.factors[0], angle.negative);
      return { negative: false, factors: [...this.multiple(modulus), phase] };
    }
    if (this.vanishes(Math.abs(im))) return this.real(re);
    return this.vanishes(Math.abs(re)) ? imaginary() : this.factor([this.real(re), imaginary()]);
  }

  /** A sum as one factor. */
  factor(terms: readonly Product[]): Product {
    return terms.length === 1 ? terms[0] : { negative: false, factors: [this.notation.group(writeSum(terms))] };
  }
}

export function writeSum(terms: readonly Product[]): string {
  const parts = terms.map(({ negative, factors }, index) => {
    const sign = index === 0 ? (negative ? "-" : "") : negative ? " - " : " + ";
    return sign + (factors.join(" ") || "1");
  });
  return parts.join("") || "0";
}
