import { complex, type Complex } from "../support/complex.js";
import { memoize } from "../support/memoize.js";

/** A Pauli matrix, A = |0⟩⟨1|, C = |1⟩⟨0|, or the projector on |0⟩ or on |1⟩. */
export type QubitLetter = "X" | "Y" | "Z" | "A" | "C" | "P0" | "P1";

/** A letter on one qubit or mode. */
export interface Factor<Letter extends string = QubitLetter> {
  readonly letter: Letter;
  readonly index: number;
}

/** A multiple of a product. On qubits the indices ascend; with no factors it is a multiple of the identity. */
export interface Term<Letter extends string = QubitLetter> {
  readonly coefficient: Complex;
  readonly factors: readonly Factor<Letter>[];
}

export function printFactors(factors: readonly Factor<string>[]): string {
  return factors.map(({ letter, index }) => (letter.length > 1 ? `${letter}(${index})` : letter + index)).join(" ");
}

/** The qubits that the terms act on, in ascending order. */
export function supportOf(terms: readonly Term[]): number[] {
  return [...new Set(terms.flatMap(({ factors }) => factors.map(({ index }) => index)))].sort((a, b) => a - b);
}

function isLadder({ letter }: Factor): boolean {
  return letter === "A" || letter === "C";
}

/**
 * The Hermitian part of a term, after a CX from `pivot` to each of `partners`: where the `conditions` hold, it is
 * `paulis` times `x`·X + `y`·Y on the pivot. A term without ladders has no pivot, and its multiple is `x`.
 */
export interface TermFrame {
  readonly pivot: number | undefined;
  readonly partners: readonly number[];
  readonly conditions: readonly { readonly index: number; readonly bit: number }[];
  readonly paulis: readonly Factor[];
  readonly x: number;
  readonly y: number;
}

export function frameOfTerm({ coefficient: { re, im }, factors }: Term): TermFrame {
  const [pivot, ...partners]: (Factor | undefined)[] = factors.filter(isLadder);
  const isPauli = ({ letter }: Factor): boolean => "XYZ".includes(letter);
  const bitOf = (factor: Factor): boolean =>
    isLadder(factor) ? factor.letter !== pivot!.letter : factor.letter === "P1";
  return {
    pivot: pivot?.index,
    partners: partners.map((factor) => factor!.index),
    conditions: factors
      .filter((factor) => factor !== pivot && !isPauli(factor))
      .map((factor) => ({ index: factor.index, bit: Number(bitOf(factor)) })),
    paulis: factors.filter(isPauli),
    x: pivot === undefined ? re : re / 2,
    y: pivot === undefined ? 0 : pivot.letter === "C" ? im / 2 : -im / 2,
  };
}

/** The `observable` of a `sample` op: for each term its real part, its imaginary part and its factors. */
export function printObservable(terms: readonly Term[]): string {
  return terms.map(({ coefficient: { re, im }, factors }) => `${re} ${im} ${printFactors(factors)}`.trim()).join("; ");
}

/** Returns undefined for text that is not an observable. */
export function parseObservable(text: string): Term[] | undefined {
  const terms: Term[] = [];
  for (const part of text === "" ? [] : text.split("; ")) {
    const words = part.split(" ");
    const coefficient = complex(Number(words[0]), Number(words[1]));
    if (!Number.isFinite(coefficient.re) || !Number.isFinite(coefficient.im)) return undefined;
    const factors: Factor[] = [];
    for (const word of words.slice(2)) {
      const [letter, index] = /^(?:([XYZAC])(\d+)|(P[01])\((\d+)\))$/.exec(word)?.slice(1).filter(Boolean) ?? [];
      if (!(Number(index) > (factors.at(-1)?.index ?? -1))) return undefined;
      factors.push({ letter: letter as QubitLetter, index: Number(index) });
    }
    terms.push({ coefficient, factors });
  }
  return terms;
}

export const observableOf: (attributes: { readonly observable?: string }) => readonly Term[] | undefined = memoize(
  ({ observable }: { readonly observable?: string }) =>
    observable === undefined ? undefined : parseObservable(observable),
);
