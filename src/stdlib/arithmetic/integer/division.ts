"use ketrace";

import { Qubits } from "../../../api/define-types.js";
import { conjugate, control, cx, jrange, mcx, x, type Qubit } from "../../../api/index.js";
import { addInto, subtractFrom, type Adder } from "./addition.js";
import type { PairForm } from "./comparison.js";
import { basisBlock, copyOf, integerOf, kept, resized, type IntLike } from "./integers.js";

/**
 * Restoring division in place: leaves the remainder in the lowest `width` qubits, and the quotient in the rest, where
 * it must fit. The divisor is at most 2^width.
 */
export function divideInPlace(dividend: Qubits, divisor: IntLike, width: number, adder: Adder): void {
  const form = { signed: false, adder, disjoint: true } as const;
  for (const place of jrange(dividend.size - width - 1, -1, -1)) {
    const borrow = dividend.at(place + width);
    subtractFrom(divisor, dividend.slice(place, place + width + 1), form);
    control(borrow, () => addInto(divisor, dividend.slice(place, place + width), form));
    x(borrow);
  }
}

function negateIf(isNegative: Qubit, target: Qubits, adder: Adder): void {
  cx(isNegative, target);
  control(isNegative, () => addInto(1n, target, { signed: false, adder }));
}

/** Copies an operand's magnitude to new qubits, and XORs its sign into `isNegative`. A conjugation must undo it. */
function magnitudeOf(operand: IntLike, width: number, signed: boolean, isNegative: Qubit, adder: Adder): Qubits {
  const magnitude = copyOf(operand, 0, width, signed);
  if (signed) {
    const sign = Qubits.allocate(1, "sign").at(0);
    cx(magnitude.at(-1), sign);
    cx(sign, isNegative);
    negateIf(sign, magnitude, adder);
  }
  return magnitude;
}

/** output ^= left · 2^shift / right, rounded toward zero, or 0 for a zero divisor. `right` has `width` bits. */
export const divideInto = basisBlock(
  function div(left: Qubits, right: IntLike, width: number, shift: number, output: Qubits, form: PairForm): void {
    const { leftSigned, rightSigned, adder } = form;
    const divide = (): { quotient: Qubits; byZero: Qubit } => {
      const [isNegative, byZero] = Qubits.allocate(2, "flags");
      const numerator = magnitudeOf(left, left.size, leftSigned, isNegative, adder);
      const isMagnitude = right instanceof Qubits && !rightSigned;
      const divisor = isMagnitude ? right : magnitudeOf(right, width, rightSigned, isNegative, adder);
      const fraction = Qubits.allocate(Math.max(0, shift), "fraction");
      const dividend = Qubits.join([fraction, numerator.slice(Math.max(0, -shift)), Qubits.allocate(width, "high")]);
      divideInPlace(dividend, divisor, width, adder);
      const quotient = resized(dividend.slice(width), output.size, false);
      if (leftSigned || rightSigned) negateIf(isNegative, quotient, adder);
      mcx(divisor, byZero, { ctrlState: false });
      return { quotient, byZero };
    };
    conjugate(divide, ({ quotient, byZero }) => {
      for (const place of jrange(output.size)) mcx([quotient.at(place), byZero], output.at(place), { ctrlState: "10" });
    });
  },
  (left, right, _, shift, output, form) => {
    const dividend = integerOf(left, form.leftSigned) << BigInt(Math.max(0, shift));
    const divisor = integerOf(right, form.rightSigned) << BigInt(Math.max(0, -shift));
    return [...kept(left, right), output.value ^ (divisor === 0n ? 0n : dividend / divisor)];
  },
);
