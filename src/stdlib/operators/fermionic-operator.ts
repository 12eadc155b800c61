import { printFactors, requireInteger, requireOptions, type Term } from "../../api/define-types.js";
import { complex } from "../../api/index.js";
import { requireFlag } from "../arguments.js";
import { adjointOfFermions, jordanWigner, multiplyFermions, sortFermions } from "./algebra/fermions.js";
import type { FermionLetter, FermionTerm } from "./algebra/fermions.js";
import { parseSum, type OperatorAlgebra } from "./algebra/parse-sum.js";
import { collect, type Sum } from "./algebra/sums.js";
import { readFcidump, type FcidumpOptions } from "./chemistry/fcidump.js";
import { molecularTerms } from "./chemistry/molecule.js";
import { Operator } from "./operator.js";
import { QubitOperator } from "./qubit-operator.js";

const FERMIONS: OperatorAlgebra<FermionLetter> = {
  letters: ["a", "c"],
  example: "c0 a1 + 0.5 c0 c1 a3 a2",
  multiply: multiplyFermions,
  adjoint: adjointOfFermions,
};

/** The options of a fermionic operator's `reduce`. */
export interface ReduceOptions {
  /** Also merges each term with its adjoint, which keeps only the Hermitian part unchanged. */
  readonly assumeHermitian?: boolean;
}

/** A sum of products of creators and annihilators, in which the rightmost acts first. Mode j is qubit j. */
export class FermionicOperator extends Operator<FermionLetter> {
  #onQubits: QubitOperator | undefined;

  /** The zero operator. */
  constructor();
  /** @internal */
  constructor(sum: Sum<FermionLetter>);
  constructor(sum: Sum<FermionLetter> = new Map()) {
    super(FERMIONS, sum);
  }

  /** Reads text such as `"c0 a1 + 0.5 c0 c1 a3 a2"`. */
  static parse(text: string): FermionicOperator {
    return new FermionicOperator(collect(parseSum(FERMIONS, text)));
  }

  /**
   * A molecule's Hamiltonian, core energy included, from the text or the bytes of an FCIDUMP file.
   * Modes 2k and 2k + 1 are the two spins of orbital k, counted from 0.
   */
  static fromFcidump(text: string | Uint8Array, options: FcidumpOptions = {}): FermionicOperator {
    return new FermionicOperator(collect(molecularTerms(readFcidump(text, options))));
  }

  /** @internal */
  protected create(sum: Sum<FermionLetter>): this {
    return new FermionicOperator(sum) as this;
  }

  /** @internal */
  get qubitTerms(): readonly Term[] {
    return this.toQubitOperator().terms;
  }

  /** Sorts each product by the anticommutation laws, with its modes ascending, and merges the terms that then agree. */
  reduce(options: ReduceOptions = {}): FermionicOperator {
    requireOptions("reduce", options, ["assumeHermitian"]);
    const { assumeHermitian = false } = options;
    requireFlag("assumeHermitian", assumeHermitian);
    const sorted = collect(this.terms.flatMap(sortFermions));
    if (!assumeHermitian) return new FermionicOperator(sorted);
    const merged: Sum<FermionLetter> = new Map();
    for (const term of sorted.values()) {
      // The adjoint of a sorted product sorts into a single product.
      const [adjoint]: FermionTerm[] = sortFermions(adjointOfFermions(term));
      collect([merged.has(printFactors(adjoint.factors)) ? adjoint : term], merged);
    }
    return new FermionicOperator(merged);
  }

  /** The Jordan-Wigner image, in ladder operators and projectors. Its `toPauli()` expands those. */
  toQubitOperator(): QubitOperator {
    return (this.#onQubits ??= new QubitOperator(collect(this.terms.flatMap((term) => jordanWigner(term) ?? []))));
  }
}

function onMode(letter: FermionLetter, index: number): FermionicOperator {
  requireInteger(`the mode of ${letter}`, index, 0);
  return new FermionicOperator(collect([{ coefficient: complex(1), factors: [{ letter, index }] }]));
}

/** Annihilates a fermion in a mode. */
export function a(mode: number): FermionicOperator {
  return onMode("a", mode);
}

/** Creates a fermion in a mode. */
export function c(mode: number): FermionicOperator {
  return onMode("c", mode);
}
