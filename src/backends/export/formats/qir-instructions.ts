import type { OperatorName } from "../../../ir/operators.js";
import {
  commonForm,
  formOf,
  hasPlainDivisor,
  isExact,
  isLiteral,
  type Form,
  type Literal,
  type Operation,
  type Term,
} from "../circuit/terms.js";

export const LLVM_TYPES: Readonly<Record<Form, string>> = { bool: "i1", int: "i64", float: "double" };

/** A double is written by its bits, since LLVM refuses a decimal that is not exact. */
export function constantText({ value }: Literal, form: Form): string {
  if (form !== "float") return String(form === "int" ? Number(value) : value);
  const [bits] = new BigUint64Array(Float64Array.of(Number(value)).buffer);
  return `0x${bits.toString(16).toUpperCase().padStart(16, "0")}`;
}

/** The instruction that takes a value to another form. */
export function castOf(from: Form, to: Form): string {
  return to === "int" ? (from === "bool" ? "zext" : "fptosi") : from === "bool" ? "uitofp" : "sitofp";
}

interface Row {
  /** Where the instruction gives JavaScript's value. */
  readonly holds?: (operation: Operation) => boolean;
  /** The instruction, or for a conversion that changes nothing, the operand. */
  readonly write: (operation: Operation, text: (term: Term, form: Form) => string) => string;
}

function binary(
  onIntegers: string,
  onFloats: string,
  holds?: Row["holds"],
  formIn: (operation: Operation) => Form = formOf,
): Row {
  return {
    holds,
    write(operation, text) {
      const form = formIn(operation);
      const operands = operation.operands.map((operand) => text(operand, form));
      return `${form === "float" ? onFloats : onIntegers} ${LLVM_TYPES[form]} ${operands.join(", ")}`;
    },
  };
}

const compare = (onIntegers: string, onFloats: string): Row =>
  binary(`icmp ${onIntegers}`, `fcmp ${onFloats}`, undefined, ({ operands }) => commonForm(operands));
const bitwise = (name: string): Row => binary(name, name, isExact);
const conversion: Row = { holds: isExact, write: ({ operands }, text) => text(operands[0], "int") };

/** What the adaptive profile computes. Any other operator is rewritten into these, tabulated, or refused. */
export const INSTRUCTIONS: { readonly [Name in OperatorName]?: Row } = {
  add: binary("add", "fadd"),
  sub: binary("sub", "fsub"),
  mul: binary("mul", "fmul"),
  div: binary("sdiv", "fdiv", hasPlainDivisor),
  mod: binary("srem", "frem", ({ range }) => range.max < Infinity),
  pow: {
    holds: ({ operands: [base], range }) => range.integer && isLiteral(base) && Number(base.value) === 2,
    write: ({ operands }, text) => `shl i64 1, ${text(operands[1], "int")}`,
  },
  neg: {
    write: ({ operands: [value], range }, text) =>
      range.integer ? `sub i64 0, ${text(value, "int")}` : `fsub double -0.0, ${text(value, "float")}`,
  },
  eq: compare("eq", "oeq"),
  ne: compare("ne", "une"),
  lt: compare("slt", "olt"),
  le: compare("sle", "ole"),
  gt: compare("sgt", "ogt"),
  ge: compare("sge", "oge"),
  and: bitwise("and"),
  or: bitwise("or"),
  xor: bitwise("xor"),
  shl: bitwise("shl"),
  shr: bitwise("lshr"),
  not: { write: ({ operands }, text) => `xor i1 ${text(operands[0], "bool")}, true` },
  toNumber: conversion,
  toBigInt: conversion,
  trunc: conversion,
  select: {
    write(operation, text) {
      const [test, ...sides] = operation.operands;
      const form = formOf(operation);
      return `select i1 ${text(test, "bool")}, ${sides.map((side) => `${LLVM_TYPES[form]} ${text(side, form)}`).join(", ")}`;
    },
  },
};
