import { complex, type Complex } from "../../support/complex.js";
import { TOLERANCE, writeSum, type Numerals, type Product } from "./numerals.js";

/** A number times symbolic factors. */
interface KetMonomial {
  readonly coefficient: Complex;
  readonly factors: readonly string[];
}

/** One basis state, whose amplitude is `factors` times the sum of the `monomials`. */
export interface Ket {
  readonly index: bigint;
  readonly factors: readonly string[];
  readonly monomials: readonly KetMonomial[];
}

const modulusOf = ({ coefficient }: KetMonomial): number => Math.hypot(coefficient.re, coefficient.im);

/** The modulus that all coefficients share, if there are several. */
function commonModulus(kets: Iterable<Ket>): number {
  let [first, count] = [0, 0];
  for (const { monomials } of kets) {
    for (const modulus of monomials.map(modulusOf)) {
      if (count++ === 0) first = modulus;
      else if (Math.abs(modulus - first) > TOLERANCE * first) return 1;
    }
  }
  return count > 1 ? first : 1;
}

/** Writes a state as a sum of kets, up to `maxTerms` of them. `kets` is called twice. */
export function writeKets(
  kets: () => Iterable<Ket>,
  labelsOf: (index: bigint) => readonly string[],
  numerals: Numerals,
  maxTerms: number,
): string {
  const { notation } = numerals;
  const shared = commonModulus(kets());
  const common = numerals.vanishes(shared) ? 1 : shared;
  const terms: Product[] = [];
  for (const { index, factors, monomials } of kets()) {
    const parts = monomials
      .filter((monomial) => !numerals.vanishes(modulusOf(monomial) / common))
      .map(({ coefficient: { re, im }, factors: symbolic }): Product => {
        const number = numerals.complex(complex(re / common, im / common));
        return { negative: number.negative, factors: [...number.factors, ...symbolic] };
      });
    if (parts.length === 0) continue;
    if (terms.length >= maxTerms) {
      terms.push({ negative: false, factors: [notation.ellipsis] });
      break;
    }
    const sum = numerals.factor(parts);
    const amplitude = (parts.length === 1 ? [...sum.factors, ...factors] : [...factors, ...sum.factors]).join(" ");
    const text = amplitude + labelsOf(index).map(notation.ket).join("");
    terms.push({ negative: sum.negative, factors: [text] });
  }
  const outside = numerals.multiple(common);
  return outside.length === 0 ? writeSum(terms) : `${outside.join(" ")} ${notation.group(writeSum(terms))}`;
}
