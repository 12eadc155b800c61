"use ketrace";

import { Qubits } from "../../../api/define-types.js";
import { conjugate, cx, gateWrap, mcx, qache, x, type Qubit } from "../../../api/index.js";
import type { Sign } from "../../arithmetic/integer/integers.js";

// Each circuit adds a function of its operands to `output`, bit by bit, and only reads the operands.
// An operand that is narrower than the output is extended with its sign bit if it is signed, and otherwise with zeros.

export type BitwiseOperator = "and" | "or" | "xor";

function bitOf(operand: Qubits, position: number): Qubit {
  return operand.at(Math.min(position, operand.size - 1));
}

export const copy = qache(function copy(source: Qubits, output: Qubits, { signed }: Sign): void {
  const width = signed ? output.size : source.size;
  for (let position = 0; position < width; position++) cx(bitOf(source, position), output.at(position));
});

const and = qache(function and(left: Qubits, right: Qubits, output: Qubits, { signed }: Sign): void {
  const width = signed ? output.size : Math.min(left.size, right.size);
  for (let position = 0; position < width; position++) {
    mcx([bitOf(left, position), bitOf(right, position)], output.at(position));
  }
});

const xor = qache(function xor(left: Qubits, right: Qubits, output: Qubits, padding: Sign): void {
  copy(left, output, padding);
  copy(right, output, padding);
});

const or = qache(function or(left: Qubits, right: Qubits, output: Qubits, padding: Sign): void {
  xor(left, right, output, padding);
  and(left, right, output, padding);
});

/** The operands of `and` and `or` must share no qubit. */
export const BITWISE: Readonly<Record<BitwiseOperator, typeof and>> = { and, or, xor };

const READS_OPERANDS = { qfree: true, permeability: [0, 1] };

/** Handles operands that may share qubits by copying one, since a Toffoli cannot have the same control twice. */
export const bitwiseOfAliases = gateWrap(function bitwise(
  left: Qubits,
  right: Qubits,
  output: Qubits,
  padding: Sign,
  operator: BitwiseOperator,
): void {
  const duplicate = (): Qubits => {
    const twin = Qubits.allocate(right.size, "twin");
    copy(right, twin, padding);
    return twin;
  };
  conjugate(duplicate, (twin) => BITWISE[operator](left, twin, output, padding));
}, READS_OPERANDS);

export const bitwiseWithConstant = qache(function bitwise(
  operand: Qubits,
  constant: bigint,
  output: Qubits,
  operator: BitwiseOperator,
): void {
  for (let position = 0; position < output.size; position++) {
    const isSet = ((constant >> BigInt(position)) & 1n) === 1n;
    if (operator === "xor" || isSet === (operator === "and")) cx(operand.at(position), output.at(position));
    if (isSet && operator !== "and") x(output.at(position));
  }
});

export const equal = gateWrap(function eq(left: Qubits, right: Qubits, output: Qubit, padding: Sign): void {
  const compare = (): Qubits => {
    const differences = Qubits.allocate(Math.max(left.size, right.size), "differences");
    xor(left, right, differences, padding);
    return differences;
  };
  conjugate(compare, (differences) => mcx(differences, output, { ctrlState: false }));
}, READS_OPERANDS);
