import type { OperatorName } from "../../../ir/operators.js";
import type { FlatTerm, OperationTerm } from "../circuit/terms.js";
import type { StorageType } from "./storage.js";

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
