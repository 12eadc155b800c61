import { requireInteger, type QubitLetter, type Term } from "../../api/define-types.js";
import { complex } from "../../api/index.js";
import { adjointOfTerm, expandToPaulis, multiplyTerms } from "./algebra/letters.js";
import { parseSum, type OperatorAlgebra } from "./algebra/parse-sum.js";
import { collect, type Sum } from "./algebra/sums.js";
import { Operator } from "./operator.js";

const QUBITS: OperatorAlgebra<QubitLetter> = {
  letters: ["X", "Y", "Z", "A", "C", "P0", "P1"],
  example: "X0 X1 + 0.5 Z0 P1(2)",
  multiply: multiplyTerms,
  adjoint: adjointOfTerm,
};

/** A sum of products of Pauli matrices, ladder operators and projectors on numbered qubits. */
export class QubitOperator extends Operator<QubitLetter> {
  /** The zero operator. */
  constructor();
  /** @internal */
  constructor(sum: Sum<QubitLetter>);
  constructor(sum: Sum<QubitLetter> = new Map()) {
    super(QUBITS, sum);
  }

  /** Reads text such as `"X0 X1 + 0.5 Z0 Z1"` or `"(1 + 2i) A0 P1(3)"`. */
  static parse(text: string): QubitOperator {
    return new QubitOperator(collect(parseSum(QUBITS, text)));
  }

  /** @internal */
  protected create(sum: Sum<QubitLetter>): this {
    return new QubitOperator(sum) as this;
  }

  /** @internal */
  get qubitTerms(): readonly Term[] {
    return this.terms;
  }

  /** The same operator in X, Y and Z alone. */
  toPauli(): QubitOperator {
    return new QubitOperator(collect<QubitLetter>(this.terms.flatMap(expandToPaulis)));
  }
}

function onQubit(letter: QubitLetter): (qubit: number) => QubitOperator {
  return (index) => {
    requireInteger(`the qubit of ${letter}`, index, 0);
    return new QubitOperator(collect([{ coefficient: complex(1), factors: [{ letter, index }] }]));
  };
}

/** Pauli X on a qubit. */
export const X: (qubit: number) => QubitOperator = onQubit("X");
/** Pauli Y on a qubit. */
export const Y: (qubit: number) => QubitOperator = onQubit("Y");
/** Pauli Z on a qubit. */
export const Z: (qubit: number) => QubitOperator = onQubit("Z");
/** |0⟩⟨1| on a qubit. */
export const A: (qubit: number) => QubitOperator = onQubit("A");
/** |1⟩⟨0| on a qubit. */
export const C: (qubit: number) => QubitOperator = onQubit("C");
/** |0⟩⟨0| on a qubit. */
export const P0: (qubit: number) => QubitOperator = onQubit("P0");
/** |1⟩⟨1| on a qubit. */
export const P1: (qubit: number) => QubitOperator = onQubit("P1");
