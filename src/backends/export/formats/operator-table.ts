import type { OperatorName } from "../../../ir/operators.js";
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

/** How a format writes one operator. */
export interface OperatorSyntax {
  /** Whether the format computes JavaScript's value for this operation. If this is absent, it always does. */
  readonly holds?: (operation: OperationTerm) => boolean;
  /** `text` returns an operand's text, converted to some type. */
  readonly write: (operation: OperationTerm, text: (term: FlatTerm, form: StorageType) => string) => string;
}

/** An operator that a format's table lacks is rewritten into those that it has, tabulated, or refused. */
export type OperatorTable = { readonly [Name in OperatorName]?: OperatorSyntax };

export function isInTable(table: OperatorTable, operation: OperationTerm): boolean {
  const row = table[operation.operator];
  return row !== undefined && (row.holds?.(operation) ?? true);
}
