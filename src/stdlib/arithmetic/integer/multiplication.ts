"use ketrace";

import { withScratch } from "../../../api/define-types.js";
import { conjugate, control, cx, jrange, type BasisState, type Qubit, type Qubits } from "../../../api/index.js";
import { addInto, subtractFrom, type Adder } from "./addition.js";
import type { PairForm } from "./comparison.js";
import { basisBlock, integerOf, kept, requireDisjoint, type IntLike } from "./integers.js";

/** Calls `row` with a copy of each bit of a factor in turn, so that the other factor may be the very same qubits. */
export function forEachBit(
  factor: Qubits,
  signed: boolean,
  row: (bit: Qubit, place: number, isSign: boolean) => void,
): void {
  withScratch(1, "bit", (scratch) => {
    const visit = (place: number, isSign: boolean): void =>
      conjugate(
        () => cx(factor.at(place), scratch.at(0)),
        () => row(scratch.at(0), place, isSign),
      );
    for (const place of jrange(signed ? factor.size - 1 : factor.size)) visit(place, false);
    if (signed) visit(factor.size - 1, true);
  });
}

function productOf(left: BasisState, right: BasisState | bigint, form: PairForm): bigint {
  return integerOf(left, form.leftSigned) * integerOf(right, form.rightSigned);
}

/**
 * Takes the output from zero to left · right, by shifting and adding. The output is as wide as both factors together,
 * and each row touches only the places that the product has reached by then.
 */
export const multiplyInto = basisBlock(
  function mul(left: Qubits, right: IntLike, output: Qubits, form: PairForm): void {
    const reach = output.size - left.size;
    const addition = { signed: form.rightSigned, adder: form.adder, disjoint: true } as const;
    forEachBit(left, form.leftSigned, (bit, place, isSign) => {
      const window = output.slice(place, place + reach + 1);
      if (form.rightSigned) cx(window.at(-2), window.at(-1));
      control(bit, () => (isSign ? subtractFrom : addInto)(right, window, addition));
    });
  },
  (left, right, output, form) => ({
    domain: output.value === 0n,
    values: [...kept(left, right), productOf(left, right, form)],
  }),
  (left, right, output, form) => ({
    domain: integerOf(output, form.leftSigned || form.rightSigned) === productOf(left, right, form),
    values: [...kept(left, right), 0n],
  }),
);

/** target *= factor modulo 2^size, for an odd factor. From the top down, each bit adds its share to those above it. */
export const multiplyByOdd = basisBlock(
  function imul(target: Qubits, factor: bigint, _inverse: bigint, adder: Adder): void {
    requireDisjoint(factor, target);
    const form = { signed: false, adder, disjoint: true } as const;
    for (const place of jrange(target.size - 2, -1, -1)) {
      control(target.at(place), () => addInto(factor >> 1n, target.slice(place + 1), form));
    }
  },
  (target, factor) => [target.value * factor],
  (target, _factor, inverse) => [target.value * inverse],
);
