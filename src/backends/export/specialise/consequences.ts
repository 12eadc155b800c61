import { substitute } from "../circuit/arithmetic.js";
import { isLiteral, literal, type FlatTerm } from "../circuit/terms.js";
import { isTerm, type PartialValue } from "./partial-values.js";

/** The booleans whose values follow from that of `test`. */
function consequences(test: FlatTerm, holds: boolean, known = new Map<FlatTerm, FlatTerm>()): Map<FlatTerm, FlatTerm> {
  if (isLiteral(test) || known.has(test)) return known;
  known.set(test, literal(holds));
  if (test.kind !== "operation") return known;
  const { operator, operands } = test;
  if (operator === "not") consequences(operands[0], !holds, known);
  if (operator === (holds ? "and" : "or")) for (const operand of operands) consequences(operand, holds, known);
  if (operator === "select") {
    const ruledOut = operands.findIndex((side, at) => at > 0 && isLiteral(side) && side.value !== holds);
    if (ruledOut > 0) consequences(operands[3 - ruledOut], holds, consequences(operands[0], ruledOut === 2, known));
  }
  return known;
}

/** Substitutes the scalars that follow from `test`. For example, a counter is known if no `break` has happened. */
export function assuming(test: FlatTerm, values: readonly PartialValue[]): PartialValue[] {
  const known = consequences(test, true);
  return values.map((value) => {
    const image = isTerm(value) ? substitute(value, known) : undefined;
    return image !== undefined && isLiteral(image) ? image : value;
  });
}
