"use ketrace";

import { ensure, isTraced, requireScalar } from "../../../api/define-types.js";
import { math, type Qubits } from "../../../api/index.js";
import { addInto, subtractFrom, type Adder } from "../integer/addition.js";
import type { PairForm } from "../integer/comparison.js";
import { divideInto } from "../integer/division.js";
import { copyInto, copyOf, lowBits, type IntLike } from "../integer/integers.js";
import { multiplyByOdd, multiplyInto } from "../integer/multiplication.js";
import { bitLength, inverseFactor } from "../integer/number-theory.js";
import { sizeOf, type Format } from "./formats.js";

// Fixed-point arithmetic: the integer circuits, with their operands brought to one grid.

/** An integer operand, with the format that scales it to a value. */
export interface FixedPoint<Bits extends IntLike = IntLike> extends Format {
  readonly bits: Bits;
}

/** A constant counts as signed. Its sign may be known only at run time, and that must not change a result's type. */
function signedConstant(bits: bigint, exponent: number): FixedPoint<bigint> {
  return { bits, msize: bitLength(bits), exponent, signed: true };
}

/** Returns the exact value of a constant, with the fewest fractional bits. */
export function constantOperand(subject: string, value: number | bigint): FixedPoint<bigint> {
  if (requireScalar(subject, value, "number", "bigint") === "bigint") return signedConstant(value as bigint, 0);
  const failure = { code: "invalid-argument", message: `${subject} is {0}`, help: "pass a finite number" };
  ensure(Math.abs(value as number) < Infinity, failure, value);
  let [scaled, exponent] = [value as number, 0];
  // This test also ends the loop for NaN or Infinity, which get here on a traced path that may never run.
  while (Math.floor(scaled) < scaled) {
    scaled *= 2;
    exponent--;
  }
  return signedConstant(math.toBigInt(scaled), exponent);
}

export function formOf(left: Format, right: Format, adder: Adder): PairForm {
  return { leftSigned: left.signed, rightSigned: right.signed, adder };
}

/** Returns a value as a whole number of steps of 2^exponent. */
export function stepsIn(value: number | bigint, exponent: number): bigint {
  const failure = {
    code: "label-off-grid",
    message: "{0} is not a multiple of 2^{1}",
    help: "round it, or use a lower exponent",
  };
  if (requireScalar("a value of a QuantumFloat", value, "number", "bigint") === "bigint") {
    const steps = (value as bigint) >> BigInt(exponent);
    ensure(steps << BigInt(exponent) === value, failure, value, exponent);
    return steps;
  }
  // Scaling stops once the value must be whole, and a bigint shift does the rest, so that no exponent can overflow.
  const wholeFrom = 54 - Math.floor(Math.log2(Math.max(Math.abs(value as number), Number.MIN_VALUE)));
  const power = Math.min(-exponent, wholeFrom);
  const scaled = (value as number) * 2 ** Math.floor(power / 2) * 2 ** Math.ceil(power / 2);
  ensure(Number.isInteger(scaled) && (scaled !== 0 || value === 0), failure, value, exponent);
  return math.toBigInt(scaled) << math.toBigInt(-exponent - power);
}

/** Returns how many steps the output gains for each step of a product, when that is multiplied by a constant. */
export function factorOnGrid(constant: FixedPoint<bigint>, product: Format, output: Format): bigint {
  const exponent = product.exponent + constant.exponent;
  const shift = math.toBigInt(exponent - output.exponent);
  const factor = constant.bits << shift;
  const failure = {
    code: "label-off-grid",
    message: "a product with steps of {0}·2^{1} falls off the grid of an output with steps of 2^{2}",
    help: "give the output a lower exponent",
  };
  ensure(factor >> shift === constant.bits, failure, constant.bits, exponent, output.exponent);
  return factor;
}

/** Copies an operand to new qubits, in steps of 2^exponent. Call it in the compute step of a conjugation. */
export function copyOnGrid(term: FixedPoint, exponent: number, width: number): Qubits {
  return copyOf(term.bits, term.exponent - exponent, width, term.signed);
}

/** target ± source, wrapping around. The source must lie on the target's grid. */
export function accumulate(source: FixedPoint, target: FixedPoint<Qubits>, sign: 1 | -1, adder: Adder): void {
  const failure = {
    code: "label-off-grid",
    message: "an operand with steps of 2^{0} falls off the grid of a target with steps of 2^{1}",
    help: "give the target a lower exponent, or work out of place",
  };
  const shift = source.exponent - target.exponent;
  ensure(shift >= 0, failure, source.exponent, target.exponent);
  const places = isTraced(shift) || shift !== 0 ? target.bits.slice(shift) : target.bits;
  (sign > 0 ? addInto : subtractFrom)(source.bits, places, { signed: source.signed, adder });
}

/** Takes the output from zero to a function of two operands. */
export type Operation = (left: FixedPoint<Qubits>, right: FixedPoint, output: FixedPoint<Qubits>, adder: Adder) => void;

/** left ± right. Each step reads one operand, so the two may be the same. */
export function writeSum(sign: 1 | -1): Operation {
  return (left, right, output, adder) => {
    copyInto(left.bits, left.exponent - output.exponent, output.bits, { signed: left.signed });
    accumulate(right, output, sign, adder);
  };
}

export const writeProduct: Operation = (left, right, output, adder) => {
  multiplyInto(left.bits, right.bits, output.bits, formOf(left, right, adder));
};

export const writeQuotient: Operation = (left, right, output, adder) => {
  const shift = left.exponent - right.exponent - output.exponent;
  divideInto(left.bits, right.bits, sizeOf(right), shift, output.bits, formOf(left, right, adder));
};

/** target *= factor, wrapping around. */
export function scale(target: Qubits, factor: bigint, adder: Adder): void {
  multiplyByOdd(target, lowBits(factor, target.size), inverseFactor(factor, 1n << BigInt(target.size)), adder);
}
