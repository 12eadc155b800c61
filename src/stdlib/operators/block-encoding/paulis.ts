import { times, toQubits, type Factor, type Term } from "../../../api/define-types.js";
import { complex, x, y, z } from "../../../api/index.js";
import { walshHadamard } from "../../transforms/walsh-hadamard.js";
import type { PauliLetter } from "../algebra/letters.js";
import { reflectionOn, type Encoding } from "./encoding.js";
import { linearCombination } from "./linear-combination.js";
import { largestModulus, type Series } from "./series.js";

const GATES = { X: x, Y: y, Z: z };

/** A sum of Pauli products, on the low `width` qubits of one operand. */
export function pauliSum(terms: readonly Term<PauliLetter>[], width: number): Encoding {
  const domain = { widths: [width], isOpaque: false, checks: [] };
  const summands = terms.map(({ coefficient, factors }) => ({
    weight: coefficient,
    encoding: reflectionOn(domain, (_, [operand]) => {
      const qubits = toQubits(operand, "the operand of a block encoding");
      for (const { letter, index } of factors) GATES[letter](qubits.at(index));
    }),
  }));
  return linearCombination(domain, summands);
}

/** A part of a coefficient this much smaller than the largest entry is rounding error. */
const NEGLIGIBLE = 1e-14;

/**
 * The Pauli terms of a matrix of 2^n rows. X^f Z^s has the entry (−1)^{s·c} in column c and row c xor f, so for each f
 * the coefficients are the Walsh-Hadamard transform of those entries.
 */
export function pauliTermsOfMatrix(rows: readonly Series[]): Term<PauliLetter>[] {
  const size = rows.length;
  const floor = NEGLIGIBLE * rows.reduce((largest, row) => Math.max(largest, largestModulus(row)), 0);
  const cleaned = (part: number): number => (Math.abs(part) > floor ? part : 0);
  const terms: Term<PauliLetter>[] = [];
  for (let flips = 0; flips < size; flips++) {
    const weightsOf = (part: keyof Series): number[] =>
      walshHadamard(rows.map((_, column) => rows[column ^ flips][part][column]));
    const [re, im] = [weightsOf("re"), weightsOf("im")];
    for (let signs = 0; signs < size; signs++) {
      let coefficient = complex(cleaned(re[signs]), cleaned(im[signs]));
      if (coefficient.re === 0 && coefficient.im === 0) continue;
      const factors = factorsOf(flips, signs);
      // XZ = −iY.
      for (const { letter } of factors) if (letter === "Y") coefficient = times(coefficient, complex(0, -1));
      terms.push({ coefficient, factors });
    }
  }
  return terms;
}

function factorsOf(flips: number, signs: number): Factor<PauliLetter>[] {
  const factors: Factor<PauliLetter>[] = [];
  for (let index = 0; (flips | signs) >> index !== 0; index++) {
    const [flip, sign] = [(flips >> index) & 1, (signs >> index) & 1];
    if (flip || sign) factors.push({ letter: flip && sign ? "Y" : flip ? "X" : "Z", index });
  }
  return factors;
}
