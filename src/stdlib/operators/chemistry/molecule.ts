import { complex } from "../../../api/index.js";
import { sortFermions, type FermionTerm } from "../algebra/fermions.js";

/** The core energy, h_pq or (pq|rs), by its number of orbitals. These count from 0. */
export interface Integral {
  readonly value: number;
  readonly orbitals: readonly number[];
}

/** The orders of indices in which an integral of real orbitals has one value, each once, with the least first. */
export function imagesOf(orbitals: readonly number[]): number[][] {
  const [first, second] = [orbitals.slice(0, 2), orbitals.slice(2)].map((pair) => [pair, pair.toReversed()]);
  const images = first.flatMap((left) => second.flatMap((right) => [left.concat(right), right.concat(left)]));
  const compare = (left: number[], right: number[]): number =>
    left.map((at, place) => at - right[place]).find(Boolean) ?? 0;
  return images.sort(compare).filter((image, at) => at === 0 || compare(image, images[at - 1]) !== 0);
}

function product(value: number, created: readonly number[], annihilated: readonly number[]): FermionTerm[] {
  const factors = [
    ...created.map((index) => ({ letter: "c", index }) as const),
    ...annihilated.map((index) => ({ letter: "a", index }) as const),
  ];
  return sortFermions({ coefficient: complex(value), factors });
}

/** E + Σ h_pq c_p a_q + ½ Σ (pq|rs) c_p c_r a_s a_q, where p and q share a spin, and so do r and s. */
export function* molecularTerms(integrals: Iterable<Integral>): Generator<FermionTerm> {
  for (const { value, orbitals } of integrals) {
    if (orbitals.length === 0) {
      yield* product(value, [], []);
      continue;
    }
    for (const image of imagesOf(orbitals)) {
      const [p, q, r, s] = image.map((orbital) => 2 * orbital);
      for (const spin of [0, 1]) {
        if (image.length === 2) yield* product(value, [p + spin], [q + spin]);
        else for (const other of [0, 1]) yield* product(value / 2, [p + spin, r + other], [s + other, q + spin]);
      }
    }
  }
}
