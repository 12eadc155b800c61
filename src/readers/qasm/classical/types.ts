import { NUMBER_BITS } from "../../../ir/checks.js";
import type { Scalar } from "../../../ir/values.js";

/** The least and the greatest value that an integer can have. */
export interface IntegerBounds {
  readonly min: bigint;
  readonly max: bigint;
}

/** An integer is a `number` if its bounds allow, and else a `bigint`. The result of arithmetic has no `width`. */
export interface IntegerType extends IntegerBounds {
  readonly kind: "int";
  readonly width?: number;
  /** Declared without a width. */
  readonly isUnsized?: boolean;
  /** The type with its full bounds, if the bounds here are narrower than the width allows, as for a loop's counter. */
  readonly declared?: IntegerType;
}

/** An unsigned integer that counts in steps of 2π / 2^width. */
export interface AngleType extends IntegerBounds {
  readonly kind: "angle";
  readonly width: number;
}

export type QasmElementType =
  | IntegerType
  | AngleType
  | { readonly kind: "bool" | "bit" }
  | { readonly kind: "bits"; readonly width: number }
  | { readonly kind: "float" | "complex"; readonly width: 32 | 64 };

interface QasmArrayType {
  readonly kind: "array";
  readonly element: QasmElementType;
  readonly shape: readonly number[];
}

export type QasmType = QasmElementType | QasmArrayType | { readonly kind: "void" };

/**
 * Every classical value is a flat list of plain or traced scalars: one for a number, two for a complex one, a boolean
 * for each bit from the least significant, and the elements of an array by rows.
 */
export type Cells = readonly Scalar[];

export const BOOL: QasmElementType = { kind: "bool" };
export const BIT: QasmElementType = { kind: "bit" };
export const FLOAT: QasmElementType = { kind: "float", width: 64 };
export const COMPLEX: QasmElementType = { kind: "complex", width: 64 };
export const VOID: QasmType = { kind: "void" };

/** The default widths. The one for angles keeps all the precision of a double. */
export const INTEGER_WIDTH = 64;
export const ANGLE_WIDTH = 52;

export function integerType(isSigned: boolean, width: number): IntegerType {
  const count = 1n << BigInt(width);
  const min = isSigned ? -count / 2n : 0n;
  return { kind: "int", width, min, max: min + count - 1n };
}

export function angleType(width: number): AngleType {
  return { ...integerType(false, width), kind: "angle", width };
}

/** The type of an exact result that lies among these values. */
export function spanning(...values: bigint[]): IntegerType {
  let [min, max] = [values[0], values[0]];
  for (const value of values) {
    if (value < min) min = value;
    if (value > max) max = value;
  }
  return { kind: "int", min, max };
}

export function contains(outer: IntegerBounds, inner: IntegerBounds): boolean {
  return outer.min <= inner.min && inner.max <= outer.max;
}

const EXACT_NUMBERS: IntegerBounds = { min: 1n - (1n << BigInt(NUMBER_BITS)), max: (1n << BigInt(NUMBER_BITS)) - 1n };

export function fitsNumber(bounds: IntegerBounds): boolean {
  return contains(EXACT_NUMBERS, bounds);
}

export function isBits({ kind }: QasmType): boolean {
  return kind === "bits" || kind === "bit" || kind === "bool";
}

export function product(sizes: readonly number[]): number {
  return sizes.reduce((total, size) => total * size, 1);
}

/** The type of what one index picks from an array. */
export function rowOf(type: QasmArrayType): QasmType {
  return type.shape.length > 1 ? { ...type, shape: type.shape.slice(1) } : type.element;
}

export function cellCount(type: QasmType): number {
  if (type.kind === "array") return product(type.shape) * cellCount(type.element);
  return type.kind === "bits" ? type.width : type.kind === "complex" ? 2 : type.kind === "void" ? 0 : 1;
}

export function zeroOf(type: QasmType): Scalar[] {
  const element = type.kind === "array" ? type.element : type;
  const isNumber = element.kind === "float" || element.kind === "complex";
  const zero = "min" in element ? (fitsNumber(element) ? 0 : 0n) : isNumber ? 0 : false;
  return new Array<Scalar>(cellCount(type)).fill(zero);
}

export function typeName(type: QasmType): string {
  switch (type.kind) {
    case "array":
      return `array[${typeName(type.element)}, ${type.shape.join(", ")}]`;
    case "int":
      if (type.width === undefined) return "int";
      return `${(type.declared ?? type).min < 0n ? "int" : "uint"}${type.isUnsized ? "" : `[${type.width}]`}`;
    case "bits":
      return `bit[${type.width}]`;
    case "angle":
      return `angle[${type.width}]`;
    case "float":
      return type.width === 32 ? "float[32]" : "float";
    case "complex":
      return type.width === 32 ? "complex[float[32]]" : "complex";
    default:
      return type.kind;
  }
}
