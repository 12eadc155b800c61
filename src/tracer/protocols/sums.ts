import { KetraceError } from "../../support/errors.js";
import { isTraced, scalarTypeOf } from "../core/traced.js";

// `+` asks an object for the same primitive whether the other operand is a string or not. So an operator cannot tell
// `"H = " + H` from `H + G`, and the rewrite must.

/** The key of a property that is true for an object whose sum is written with its method `add`. */
const ADDS_BY_METHOD = Symbol.for("ketrace.addsByMethod");

function addsByMethod(value: unknown): boolean {
  return typeof value === "object" && value !== null && !isTraced(value) && ADDS_BY_METHOD in value;
}

export function refuseSumOfOperators(operands: readonly unknown[]): void {
  if (
    !operands.some(addsByMethod) ||
    !operands.every((value) => scalarTypeOf(value) === "number" || addsByMethod(value))
  )
    return;
  throw new KetraceError("invalid-argument", "+ would join the text of an operator, and not add it", {
    help: "use add, sub and mul, or write the whole operator as text for parse",
  });
}
