"use ketrace";

import { Qubits } from "../../../api/define-types.js";
import { conjugate, cx, mcx, x, type Qubit } from "../../../api/index.js";
import { addHighestBit, addInto, isRipple, type Adder, type AdditionForm } from "./addition.js";
import { basisBlock, copyInto, copyOf, integerOf, kept, lowBits, resized } from "./integers.js";
import type { IntLike, Sign } from "./integers.js";
import { CARRY_CHAINS, sweepUp } from "./ripple.js";

/** Whether each of a circuit's two operands is signed, and which adder the circuit uses. */
export interface PairForm {
  readonly leftSigned: boolean;
  readonly rightSigned: boolean;
  readonly adder: Adder;
}

/** Computes only the last qubit of `target += source` correctly, by half a ripple. A conjugation must undo it. */
function computeSign(source: Qubits, target: Qubits, { signed, adder }: AdditionForm): void {
  if (!isRipple(adder)) return addInto(source, target, { signed, adder });
  addHighestBit(source, target, signed);
  const addend = resized(source, target.size - 1, signed);
  const scratch = Qubits.allocate(CARRY_CHAINS[adder].scratchSize(addend.size), "carry");
  cx(sweepUp(addend, target, scratch, adder).at(-1), target.at(-1));
}

/** Returns new qubits that hold −floor(source · 2^shift) − 1. */
function complementOf(source: IntLike, shift: number, width: number, signed: boolean): Qubits {
  if (!(source instanceof Qubits)) return copyOf(~(source << BigInt(shift)), 0, width, true);
  const complement = copyOf(source, shift, width, signed);
  x(complement);
  return complement;
}

/** flag ^= left > right · 2^shift. Their difference, less one, must fit `width` bits with its sign. */
export const flipIfGreater = basisBlock(
  function greater(left: Qubits, right: IntLike, shift: number, width: number, flag: Qubit, form: PairForm): void {
    const isGreater = (): Qubit => {
      const difference = complementOf(right, shift, width, form.rightSigned);
      computeSign(left, difference, { signed: form.leftSigned, adder: form.adder });
      x(difference.at(-1));
      return difference.at(-1);
    };
    conjugate(isGreater, (answer) => cx(answer, flag));
  },
  (left, right, shift, _, flag, form) => {
    const holds = integerOf(left, form.leftSigned) > integerOf(right, form.rightSigned) << BigInt(shift);
    return [...kept(left, right), flag.value ^ BigInt(holds)];
  },
);

/** flag ^= left = right · 2^shift, for a shift of either sign. Both must fit `width` bits on the finer of their grids. */
export const flipIfEqual = basisBlock(
  function equal(left: Qubits, right: Qubits, shift: number, width: number, flag: Qubit, form: PairForm): void {
    const compare = (): Qubits => {
      const differences = copyOf(left, Math.max(0, -shift), width, form.leftSigned);
      copyInto(right, Math.max(0, shift), differences, { signed: form.rightSigned });
      return differences;
    };
    conjugate(compare, (differences) => mcx(differences, flag, { ctrlState: false }));
  },
  (left, right, shift, _, flag, form) => {
    const aligned = integerOf(left, form.leftSigned) << BigInt(Math.max(0, -shift));
    const holds = aligned === integerOf(right, form.rightSigned) << BigInt(Math.max(0, shift));
    return [...kept(left, right), flag.value ^ BigInt(holds)];
  },
);

/** flag ^= register = constant, for any constant. */
export const flipIfHolds = basisBlock(
  function equal(register: Qubits, constant: bigint, flag: Qubit, { signed }: Sign): void {
    const bits = lowBits(constant, register.size);
    if (integerOf({ value: bits, size: register.size }, signed) === constant) mcx(register, flag, { ctrlState: bits });
  },
  (register, constant, flag, { signed }) => [
    register.value,
    flag.value ^ BigInt(integerOf(register, signed) === constant),
  ],
);
