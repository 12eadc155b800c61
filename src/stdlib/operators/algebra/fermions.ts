import { times, type Factor, type Term } from "../../../api/define-types.js";
import { complex } from "../../../api/index.js";
import { multiplyTerms } from "./letters.js";
import { conjugateOf, scaled } from "./sums.js";

/** `a` annihilates and `c` creates. */
export type FermionLetter = "a" | "c";
export type FermionTerm = Term<FermionLetter>;

export function multiplyFermions(left: FermionTerm, right: FermionTerm): FermionTerm {
  return { coefficient: times(left.coefficient, right.coefficient), factors: [...left.factors, ...right.factors] };
}

export function adjointOfFermions({ coefficient, factors }: FermionTerm): FermionTerm {
  return {
    coefficient: conjugateOf(coefficient),
    factors: factors
      .map(({ letter, index }): Factor<FermionLetter> => ({ letter: letter === "a" ? "c" : "a", index }))
      .toReversed(),
  };
}

/** Rewrites a product as a sum of products whose modes ascend, with c before a on one mode. Such a sum is unique. */
export function sortFermions(term: FermionTerm): FermionTerm[] {
  const factors = [...term.factors];
  let sign = 1;
  for (let next = 1; next < factors.length; next++) {
    for (let at = next; at > 0 && factors[at - 1].index > factors[at].index; at--) {
      [factors[at - 1], factors[at]] = [factors[at], factors[at - 1]];
      sign = -sign;
    }
  }
  if (factors.some(({ letter, index }, at) => letter === factors[at - 1]?.letter && index === factors[at - 1].index))
    return [];

  // The letters on one mode now alternate, and a·c·a = a, so only the two ends matter. Then a·c = 1 − c·a.
  let terms = [scaled({ ...term, factors: [] as Factor<FermionLetter>[] }, complex(sign))];
  for (const index of new Set(factors.map((factor) => factor.index))) {
    const run = factors.filter((factor) => factor.index === index);
    const [first, last] = [run[0], run.at(-1)!];
    const product = (weight: number, ...kept: Factor<FermionLetter>[]): FermionTerm => ({
      coefficient: complex(weight),
      factors: kept,
    });
    const parts =
      first.letter === last.letter
        ? [product(1, first)]
        : first.letter === "c"
          ? [product(1, first, last)]
          : [product(1), product(-1, last, first)];
    terms = terms.flatMap((sofar) => parts.map((part) => multiplyFermions(sofar, part)));
  }
  return terms;
}

/** Mode j becomes qubit j, with Z on every qubit below it. Returns undefined for zero. */
export function jordanWigner({ coefficient, factors }: FermionTerm): Term | undefined {
  let product: Term | undefined = { coefficient, factors: [] };
  for (const { letter, index } of factors) {
    const image = Array.from({ length: index }, (_, below): Factor => ({ letter: "Z", index: below }));
    image.push({ letter: letter === "a" ? "A" : "C", index });
    product &&= multiplyTerms(product, { coefficient: complex(1), factors: image });
  }
  return product;
}
