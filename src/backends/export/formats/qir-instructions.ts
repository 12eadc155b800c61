import { isLiteral, type Literal, type OperationTerm } from "../circuit/terms.js";
import { commonStorage, hasPlainDivisor, isExact, storageOf } from "./operator-table.js";
import type { OperatorSyntax, OperatorTable, StorageType } from "./operator-table.js";

export const LLVM_TYPES: Readonly<Record<StorageType, string>> = { bool: "i1", int: "i64", float: "double" };

/** A double is written by its bits, since LLVM refuses a decimal that is not exact. */
export function constantText({ value }: Literal, form: StorageType): string {
  if (form !== "float") return String(form === "int" ? Number(value) : value);
  const [bits] = new BigUint64Array(Float64Array.of(Number(value)).buffer);
  return `0x${bits.toString(16).toUpperCase().padStart(16, "0")}`;
}

/** The instruction that converts a value to another type. */
export function castOf(from: StorageType, to: StorageType): string {
  return to === "int" ? (from === "bool" ? "zext" : "fptosi") : from === "bool" ? "uitofp" : "sitofp";
}

function binary(
  onIntegers: string,
  onFloats: string,
  holds?: OperatorSyntax["holds"],
  storageIn: (operation: OperationTerm) => StorageType = storageOf,
): OperatorSyntax {
  return {
    holds,
    write(operation, text) {
      const form = storageIn(operation);
      const operands = operation.operands.map((operand) => text(operand, form));
      return `${form === "float" ? onFloats : onIntegers} ${LLVM_TYPES[form]} ${operands.join(", ")}`;
    },
  };
}

const compare = (onIntegers: string, onFloats: string): OperatorSyntax =>
  binary(`icmp ${onIntegers}`, `fcmp ${onFloats}`, undefined, ({ operands }) => commonStorage(operands));
const bitwise = (name: string): OperatorSyntax => binary(name, name, isExact);
const conversion: OperatorSyntax = { holds: isExact, write: ({ operands }, text) => text(operands[0], "int") };

/** The instructions of the adaptive profile. A conversion that changes nothing is written as its operand. */
export const INSTRUCTIONS: OperatorTable = {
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
      const form = storageOf(operation);
      return `select i1 ${text(test, "bool")}, ${sides.map((side) => `${LLVM_TYPES[form]} ${text(side, form)}`).join(", ")}`;
    },
  },
};
