"use ketrace";

import { ensure } from "../../../api/define-types.js";
import { bitLength, toInteger } from "../../arithmetic/integer/number-theory.js";

// The checks of a `QuantumModulus`'s modulus and labels, either of which may be known only at run time.

export const OTHER_MODULUS = {
  code: "type-mismatch",
  help: "pass a QuantumModulus with the same modulus, or an integer",
};

/** The fewest qubits that hold every residue. */
export function sizeOfResidues(modulus: number | bigint): number {
  const integer = toInteger("the modulus", modulus);
  const failure = { code: "invalid-argument", message: "the modulus is {0}", help: "pass an integer of at least 2" };
  ensure(integer >= 2n, failure, modulus);
  return bitLength(integer - 1n);
}

export function indexOfResidue(label: number | bigint, modulus: number | bigint): bigint {
  const index = toInteger("a value of a QuantumModulus", label);
  const failure = {
    code: "label-out-of-range",
    message: "{0} is not a residue modulo {1}",
    help: "pass an integer from 0 up to the modulus",
  };
  ensure(index >= 0n && index < modulus, failure, index, modulus);
  return index;
}

export function requireSameModulus(action: string, left: number | bigint, right: number | bigint): void {
  const failure = { ...OTHER_MODULUS, message: `${action} is given variables modulo {0} and modulo {1}` };
  ensure(BigInt(left) === BigInt(right), failure, left, right);
}
