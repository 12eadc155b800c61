import type { OperatorName } from "../../../ir/operators.js";
import type { Form, Operation, Term } from "../circuit/terms.js";

/** How a format writes one operator. */
export interface OperatorSyntax {
  /** Whether the format computes JavaScript's value for this operation. If this is absent, it always does. */
  readonly holds?: (operation: Operation) => boolean;
  /** `text` returns an operand's text, converted to some type. */
  readonly write: (operation: Operation, text: (term: Term, form: Form) => string) => string;
}

/** An operator that a format's table lacks is rewritten into those that it has, tabulated, or refused. */
export type OperatorTable = { readonly [Name in OperatorName]?: OperatorSyntax };

export function isInTable(table: OperatorTable, operation: Operation): boolean {
  const row = table[operation.operator];
  return row !== undefined && (row.holds?.(operation) ?? true);
}
