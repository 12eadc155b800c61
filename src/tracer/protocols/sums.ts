import { KetraceError } from "../../support/errors.js";
import type { Location } from "../../support/location.js";

// `+` asks an object for the same primitive whether the other operand is a string or not. So an operator cannot tell
// `"H = " + H` from `H + G`, and the rewrite must.

/** The key of a property that is true for an object whose sum is written with its method `add`. */
const ADDS_BY_METHOD = Symbol.for("ketrace.addsByMethod");

function addsByMethod(value: unknown): boolean {
  return typeof value === "object" && value !== null && ADDS_BY_METHOD in value;
}

/** `left + right`, where neither is traced. */
export function plainSum(left: number, right: number, location?: Location): number {
  if (typeof left === "object" || typeof right === "object") {
    const isTerm = (value: unknown): boolean => typeof value === "number" || addsByMethod(value);
    if (isTerm(left) && isTerm(right)) {
      throw new KetraceError("invalid-argument", "+ would join the text of an operator, and not add it", {
        location,
        help: "use add, sub and mul, or write the whole operator as text for parse",
      });
    }
  }
  return left + right;
}
