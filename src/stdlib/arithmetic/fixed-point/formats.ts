"use ketrace";

import { ensure, requireScalar } from "../../../api/define-types.js";
import { requireFlag, requireNumber } from "../../arguments.js";

// Each result has the format that holds every value that operands of the given formats can produce.

/** The multiples of 2^exponent below 2^(msize + exponent), from zero or, if signed, from minus that bound. */
export interface Format {
  readonly msize: number;
  readonly exponent: number;
  readonly signed: boolean;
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
