"use ketrace";

import { ensure, requireScalar } from "../../../api/define-types.js";
import { math } from "../../../api/index.js";
import { requireFlag, requireNumber } from "../../arguments.js";
import { bitLength } from "../integer/number-theory.js";

// Each result has the format that holds every value that operands of the given formats can produce.

/** The multiples of 2^exponent below 2^(msize + exponent), from zero or, if signed, from minus that bound. */
export interface Format {
  readonly msize: number;
  readonly exponent: number;
  readonly signed: boolean;
}

/** The value `integer · 2^exponent`. */
interface Dyadic {
  readonly integer: bigint;
  readonly exponent: number;
}

export function requireFormat({ msize, exponent, signed }: Format): void {
  requireScalar("the size of a QuantumFloat", msize, "number");
  const failure = {
    code: "invalid-size",
    message: "a register cannot have {0} qubits",
    help: "use a whole number that is not negative",
  };
  ensure(msize >= 0, failure, msize);
  requireNumber("the exponent of a QuantumFloat", exponent, "an integer", () => Number.isInteger(exponent));
  requireFlag("signed", signed);
}

export function sizeOf({ msize, signed }: Format): number {
  return signed ? msize + 1 : msize;
}

/** The `msize` of a register of this size. */
export function msizeOf(size: number, signed: boolean): number {
  return signed ? size - 1 : size;
}

/** Returns the exact value of a constant, with the fewest fractional bits. */
export function toDyadic(subject: string, value: number | bigint): Dyadic {
  if (requireScalar(subject, value, "number", "bigint") === "bigint") return { integer: value as bigint, exponent: 0 };
  const failure = { code: "invalid-argument", message: `${subject} is {0}`, help: "pass a finite number" };
  ensure(Math.abs(value as number) < Infinity, failure, value);
  let [scaled, exponent] = [value as number, 0];
  // This test also ends the loop for NaN or Infinity, which get here on a traced path that may never run.
  while (Math.floor(scaled) < scaled) {
    scaled *= 2;
    exponent--;
  }
  return { integer: math.toBigInt(scaled), exponent };
}

/** A constant counts as signed. Its sign may be known only at run time, and that must not change a result's type. */
export function formatOfConstant({ integer, exponent }: Dyadic): Format {
  return { msize: bitLength(integer), exponent, signed: true };
}

/** The format that holds the values of both. */
export function unionOf(left: Format, right: Format): Format {
  const exponent = Math.min(left.exponent, right.exponent);
  const bound = Math.max(left.msize + left.exponent, right.msize + right.exponent);
  return { msize: bound - exponent, exponent, signed: left.signed || right.signed };
}

export function sumFormat(left: Format, right: Format): Format {
  const union = unionOf(left, right);
  return { ...union, msize: union.msize + 1 };
}

export function differenceFormat(left: Format, right: Format): Format {
  return left.signed || right.signed ? sumFormat(left, right) : { ...unionOf(left, right), signed: true };
}

/** Two signed operands at their most negative values produce a positive result that needs one extra bit. */
function extremeBit(left: Format, right: Format): number {
  return left.signed && right.signed ? 1 : 0;
}

export function productFormat(left: Format, right: Format): Format {
  return {
    msize: left.msize + right.msize + extremeBit(left, right),
    exponent: left.exponent + right.exponent,
    signed: left.signed || right.signed,
  };
}

export function quotientFormat(left: Format, right: Format, precision: number): Format {
  return {
    msize: Math.max(0, left.msize + left.exponent - right.exponent + precision + extremeBit(left, right)),
    exponent: 0 - precision,
    signed: left.signed || right.signed,
  };
}
