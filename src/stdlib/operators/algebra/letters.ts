import { times, type Factor, type QubitLetter, type Term } from "../../../api/define-types.js";
import { complex, KetraceError, type Complex } from "../../../api/index.js";
import { collect, conjugateOf } from "./sums.js";

// The algebra of products on qubits. Up to a factor, the product of two letters is a letter, the identity or zero.

export type PauliLetter = "X" | "Y" | "Z";

/** A real multiple of a product of Pauli matrices. */
export interface PauliTerm {
  readonly coefficient: number;
  readonly factors: readonly Factor<PauliLetter>[];
}

type LetterOrIdentity = QubitLetter | "I";

const [ZERO, ONE, MINUS_ONE, I, MINUS_I] = [complex(0), complex(1), complex(-1), complex(0, 1), complex(0, -1)];

/** Each letter sends |b⟩ to `weights[b]` times |b xor flip⟩. */
export const ACTIONS: Readonly<
  Record<LetterOrIdentity, { readonly flip: 0 | 1; readonly weights: readonly Complex[] }>
> = {
  I: { flip: 0, weights: [ONE, ONE] },
  X: { flip: 1, weights: [ONE, ONE] },
  Y: { flip: 1, weights: [I, MINUS_I] },
  Z: { flip: 0, weights: [ONE, MINUS_ONE] },
  A: { flip: 1, weights: [ZERO, ONE] },
  C: { flip: 1, weights: [ONE, ZERO] },
  P0: { flip: 0, weights: [ONE, ZERO] },
  P1: { flip: 0, weights: [ZERO, ONE] },
};

const MATRICES = Object.keys(ACTIONS) as LetterOrIdentity[];

function findProduct(
  left: LetterOrIdentity,
  right: LetterOrIdentity,
): readonly [Complex, LetterOrIdentity] | undefined {
  const [first, second] = [ACTIONS[right], ACTIONS[left]];
  const weights = first.weights.map((weight, bit) => times(weight, second.weights[bit ^ first.flip]));
  for (const matrix of MATRICES) {
    if (ACTIONS[matrix].flip !== (first.flip ^ second.flip)) continue;
    const factor = [ONE, MINUS_ONE, I, MINUS_I].find((unit) =>
      ACTIONS[matrix].weights.every((weight, bit) => {
        const { re, im } = times(unit, weight);
        return re === weights[bit].re && im === weights[bit].im;
      }),
    );
    if (factor !== undefined) return [factor, matrix];
  }
  return undefined;
}

const PRODUCTS = new Map(MATRICES.flatMap((left) => MATRICES.map((right) => [left + right, findProduct(left, right)])));

/** Returns undefined for zero. */
export function multiplyTerms(left: Term, right: Term): Term | undefined {
  let coefficient = times(left.coefficient, right.coefficient);
  const factors: Factor[] = [];
  let next = 0;
  for (const factor of left.factors) {
    while (right.factors[next]?.index < factor.index) factors.push(right.factors[next++]);
    if (right.factors[next]?.index !== factor.index) {
      factors.push(factor);
      continue;
    }
    const product = PRODUCTS.get(factor.letter + right.factors[next++].letter);
    if (product === undefined) return undefined;
    coefficient = times(coefficient, product[0]);
    if (product[1] !== "I") factors.push({ letter: product[1], index: factor.index });
  }
  return { coefficient, factors: factors.concat(right.factors.slice(next)) };
}

/** Every other letter is its own adjoint. */
const ADJOINTS: Partial<Record<QubitLetter, QubitLetter>> = { A: "C", C: "A" };

export function adjointOfTerm({ coefficient, factors }: Term): Term {
  return {
    coefficient: conjugateOf(coefficient),
    factors: factors.map(({ letter, index }) => ({ letter: ADJOINTS[letter] ?? letter, index })),
  };
}

/** Merges each term with its adjoint, which keeps the Hermitian part. The first ladder of each result is C. */
export function foldAdjoints(terms: readonly Term[]): Term[] {
  const folded = terms.map((term) => {
    const ladder = term.factors.find(({ letter }) => letter in ADJOINTS);
    if (ladder === undefined) return { coefficient: complex(term.coefficient.re), factors: term.factors };
    return ladder.letter === "C" ? term : adjointOfTerm(term);
  });
  return [...collect(folded).values()];
}

type HalfSum = readonly [first: PauliLetter | "I", unit: Complex, second: PauliLetter];

/** Each ladder and projector is (first + unit·second)/2. */
const HALVES: Partial<Record<QubitLetter, HalfSum>> = {
  A: ["X", I, "Y"],
  C: ["X", MINUS_I, "Y"],
  P0: ["I", ONE, "Z"],
  P1: ["I", MINUS_ONE, "Z"],
};

const HALF = complex(0.5);
const MAX_DOUBLINGS = 18;

/** Each ladder or projector doubles the number of terms. */
export function expandToPaulis({ coefficient, factors }: Term): Term<PauliLetter>[] {
  const doublings = factors.filter(({ letter }) => letter in HALVES).length;
  if (doublings > MAX_DOUBLINGS) {
    const summary = `a product of ${doublings} ladders and projectors has 2^${doublings} Pauli terms`;
    throw new KetraceError("too-many-terms", summary, { help: `use at most ${MAX_DOUBLINGS} in one term` });
  }
  let terms: Term<PauliLetter>[] = [{ coefficient, factors: [] }];
  for (const { letter, index } of factors) {
    const extended = (term: Term<PauliLetter>, weight: Complex, pauli: PauliLetter | "I"): Term<PauliLetter> => ({
      coefficient: times(term.coefficient, weight),
      factors: pauli === "I" ? term.factors : [...term.factors, { letter: pauli, index }],
    });
    const halves = HALVES[letter];
    terms = terms.flatMap((term) => {
      if (halves === undefined) return extended(term, ONE, letter as PauliLetter);
      const [first, unit, second] = halves;
      return [extended(term, HALF, first), extended(term, times(unit, HALF), second)];
    });
  }
  return terms;
}

/** The Pauli terms of (O + O†)/2. The identity is the term with no factors. */
export function pauliTermsOf(terms: readonly Term[]): PauliTerm[] {
  return [...collect(foldAdjoints(terms).flatMap(expandToPaulis)).values()]
    .filter(({ coefficient }) => coefficient.re !== 0)
    .map(({ coefficient, factors }) => ({ coefficient: coefficient.re, factors }));
}
