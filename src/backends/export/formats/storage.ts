import type { FlatTerm, OperationTerm } from "../circuit/terms.js";

/** The type in which a format stores a term. A bigint that is not proved small cannot be stored. */
export type StorageType = "bool" | "int" | "float";

export function storageOf({ type, range }: FlatTerm): StorageType {
  return type === "boolean" ? "bool" : range.integer ? "int" : "float";
}

/** Whether a division is safe from a negative zero, which an integer cannot hold. */
export function hasPlainDivisor({ operands: [, { range }] }: OperationTerm): boolean {
  return !range.integer || range.min >= 0 || range.max < 0;
}

/** The type in which two terms are compared. */
export function commonStorage([left, right]: readonly FlatTerm[]): StorageType {
  return storageOf(left) === storageOf(right) ? storageOf(left) : "float";
}

export function isExact({ range }: FlatTerm): boolean {
  return range.integer;
}
