"use ketrace";

import { Qubits, withScratch } from "../../../api/define-types.js";
import { conjugate, control, jrange, qache, swap, x, type BasisState, type Qubit } from "../../../api/index.js";
import { addInto, type Adder } from "./addition.js";
import { flipIfGreater, type PairForm } from "./comparison.js";
import { divideInPlace } from "./division.js";
import { basisBlock, copyInto, integerOf, kept, requireDisjoint, type IntLike } from "./integers.js";
import { multiplyInto } from "./multiplication.js";
import { residueOf } from "./number-theory.js";

// Registers here have the fewest qubits that hold every residue, and constants are residues already. A basis state at
// or above the modulus is read as its residue, and is left alone as a target, which makes each block a permutation.

const unsigned = (adder: Adder): PairForm => ({ leftSigned: false, rightSigned: false, adder });

function flipIfAbove(register: Qubits, bound: IntLike, flag: Qubit, adder: Adder): void {
  flipIfGreater(register, bound, 0, register.size + 1, flag, unsigned(adder));
}

/** Applies `body`, which must map residues to residues, where the target holds one. */
function whereResidue(target: Qubits, modulus: bigint, adder: Adder, body: () => void): void {
  const test = (): Qubit => {
    const isOutside = Qubits.allocate(1, "outside").at(0);
    flipIfAbove(target, modulus - 1n, isOutside, adder);
    return isOutside;
  };
  conjugate(test, (isOutside) => control(isOutside, body, { ctrlState: false }));
}

/**
 * Adds one residue to another (Vedral, Barenco and Ekert, arXiv:quant-ph/9511018). The modulus is subtracted, and
 * added back if that borrows, which happens exactly when the result is no less than the addend.
 */
const addResidue = qache(function addResidue(addend: IntLike, target: Qubits, modulus: bigint, adder: Adder): void {
  const form = { signed: false, adder, disjoint: true } as const;
  withScratch(1, "borrow", (scratch) => {
    const [wide, borrow] = [Qubits.join([target, scratch]), scratch.at(0)];
    if (addend instanceof Qubits) addInto(addend, wide, form);
    addInto(addend instanceof Qubits ? -modulus : addend - modulus, wide, form);
    control(borrow, () => addInto(modulus, target, form));
    if (addend instanceof Qubits) {
      flipIfAbove(addend, target, borrow, adder);
      x(borrow);
    } else {
      flipIfAbove(target, addend - 1n, borrow, adder);
    }
  });
});

/** Reduces a value below modulus · 2^spare in place, and returns the residue's qubits. A conjugation must undo it. */
function reduced(value: Qubits, spare: number, width: number, modulus: bigint, adder: Adder): Qubits {
  const dividend = Qubits.join([value, Qubits.allocate(width + spare - value.size, "quotient")]);
  divideInPlace(dividend, modulus, width, adder);
  return dividend.slice(0, width);
}

/** The image of a target under a map of residues. */
function imageOf({ value }: BasisState, image: bigint, modulus: bigint): bigint {
  return value < modulus ? image % modulus : value;
}

/** target += source, modulo `modulus`. */
export const addModular = basisBlock(
  function add_mod(source: IntLike, target: Qubits, modulus: bigint, adder: Adder): void {
    requireDisjoint(source, target);
    conjugate(
      () => (source instanceof Qubits ? reduced(source, 1, target.size, modulus, adder) : source),
      (addend) => whereResidue(target, modulus, adder, () => addResidue(addend, target, modulus, adder)),
    );
  },
  (source, target, modulus) => [...kept(source), imageOf(target, target.value + integerOf(source, false), modulus)],
  (source, target, modulus) => [
    ...kept(source),
    imageOf(target, residueOf(target.value - integerOf(source, false), modulus), modulus),
  ],
);

/** target += source · factor, modulo `modulus`. */
function addMultiple(source: Qubits, factor: bigint, target: Qubits, modulus: bigint, adder: Adder): void {
  let share = factor;
  for (const place of jrange(source.size)) {
    const addend = share;
    control(source.at(place), () => addResidue(addend, target, modulus, adder));
    share = (2n * share) % modulus;
  }
}

/** target *= factor, modulo `modulus`. The product is computed out of place, and the inverse erases the input. */
export const multiplyModular = basisBlock(
  function imul_mod(target: Qubits, factor: bigint, inverse: bigint, modulus: bigint, adder: Adder): void {
    whereResidue(target, modulus, adder, () =>
      withScratch(target.size, "product", (product) => {
        addMultiple(target, factor, product, modulus, adder);
        swap(target, product);
        addMultiple(target, modulus - inverse, product, modulus, adder);
      }),
    );
  },
  (target, factor, _inverse, modulus) => [imageOf(target, target.value * factor, modulus)],
  (target, _factor, inverse, modulus) => [imageOf(target, target.value * inverse, modulus)],
);

/** output ^= left · right, modulo `modulus`. */
export const multiplyModularInto = basisBlock(
  function mul_mod(left: Qubits, right: IntLike, output: Qubits, modulus: bigint, adder: Adder): void {
    const multiply = (): Qubits => {
      const product = Qubits.allocate(2 * output.size, "product");
      multiplyInto(left, right, product, unsigned(adder));
      return reduced(product, output.size + 1, output.size, modulus, adder);
    };
    conjugate(multiply, (residue) => copyInto(residue, 0, output, { signed: false }));
  },
  (left, right, output, modulus) => [
    ...kept(left, right),
    output.value ^ ((left.value * integerOf(right, false)) % modulus),
  ],
);
