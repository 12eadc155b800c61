import type { Literal } from "../circuit/terms.js";
import { commonStorage, hasPlainDivisor, isExact, storageOf } from "./operator-table.js";
import type { OperatorSyntax, OperatorTable, StorageType } from "./operator-table.js";
import { floatText } from "./qasm-text.js";

export const TYPE_NAMES: Readonly<Record<StorageType, string>> = { bool: "bool", int: "int[64]", float: "float[64]" };

export function literalText({ value }: Literal, form: StorageType): string {
  return form === "float" ? floatText(Number(value)) : form === "int" ? String(Number(value)) : String(value);
}

const infix = (symbol: string, holds?: OperatorSyntax["holds"]): OperatorSyntax => ({
  holds,
  write: (operation, text) => operation.operands.map((side) => text(side, storageOf(operation))).join(` ${symbol} `),
});

const compare = (symbol: string): OperatorSyntax => ({
  write: ({ operands }, text) => operands.map((side) => text(side, commonStorage(operands))).join(` ${symbol} `),
});

/** OpenQASM has bit operators on unsigned integers only. */
const bitwise = (symbol: string, logical = ""): OperatorSyntax => ({
  holds: isExact,
  write: ({ type, operands }, text) =>
    type === "boolean"
      ? operands.map((side) => text(side, "bool")).join(` ${logical} `)
      : `int[64](${operands.map((side) => `uint[64](${bare(text(side, "int"))})`).join(` ${symbol} `)})`,
});

const call = (name: string): OperatorSyntax => ({
  write: ({ operands }, text) => `${name}(${operands.map((operand) => bare(text(operand, "float"))).join(", ")})`,
});

const conversion: OperatorSyntax = { holds: isExact, write: ({ operands }, text) => bare(text(operands[0], "int")) };

/** Removes the outer parentheses. A compound operand always has them, and no other operand starts with one. */
export function bare(text: string): string {
  return text.startsWith("(") ? text.slice(1, -1) : text;
}

/** `select` is not here, because it is written as a statement. */
export const EXPRESSIONS: OperatorTable = {
  add: infix("+"),
  sub: infix("-"),
  mul: infix("*"),
  div: infix("/", hasPlainDivisor),
  pow: infix("**"),
  mod: {
    holds: ({ range }) => range.max < Infinity,
    write: (operation, text) => (isExact(operation) ? infix("%") : call("mod")).write(operation, text),
  },
  neg: { write: (operation, text) => `-${text(operation.operands[0], storageOf(operation))}` },
  eq: compare("=="),
  ne: compare("!="),
  lt: compare("<"),
  le: compare("<="),
  gt: compare(">"),
  ge: compare(">="),
  and: bitwise("&", "&&"),
  or: bitwise("|", "||"),
  xor: bitwise("^", "!="),
  shl: bitwise("<<"),
  shr: bitwise(">>"),
  not: { write: ({ operands }, text) => `!${text(operands[0], "bool")}` },
  toNumber: conversion,
  toBigInt: conversion,
  trunc: conversion,
  sin: call("sin"),
  cos: call("cos"),
  tan: call("tan"),
  asin: call("arcsin"),
  acos: call("arccos"),
  atan: call("arctan"),
  exp: call("exp"),
  log: call("log"),
  sqrt: call("sqrt"),
};
