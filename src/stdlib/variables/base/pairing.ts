"use ketrace";

import {
  allocateLike,
  ensure,
  mayOverlap,
  Register,
  scalarTypeOf,
  shapeOf,
  statement,
} from "../../../api/define-types.js";
import { KetraceError } from "../../../api/index.js";
import { qubitsOf } from "../../arguments.js";
import type { Format } from "../../arithmetic/fixed-point/formats.js";
import type { Sign } from "../../arithmetic/integer/integers.js";
import { BITWISE, bitwiseOfAliases, bitwiseWithConstant, copy, type BitwiseOperator } from "./bitwise.js";

// Operations that pair the bits of two variables, with the checks that their types allow it.

function isFixedPoint(variable: Register): variable is Register & Format {
  return variable.labelIsMeasuredValue && "exponent" in variable && "signed" in variable;
}

function isSigned(variable: Register): boolean {
  return isFixedPoint(variable) && variable.signed;
}

/** Refuses two variables in which equal bits may stand for different labels. */
function requireSameGrid(action: string, left: Register, right: Register, ignored: readonly string[] = []): void {
  const help = "use variables of one type, or copy one into a variable of the other's type with initFrom";
  const mismatch = (cause: string): KetraceError =>
    new KetraceError("type-mismatch", `${action} cannot pair the bits of ${left.name} and ${right.name}: ${cause}`, {
      help,
    });
  if (left.decoder !== right.decoder) throw mismatch("their labels differ");
  for (const [field, own] of Object.entries(left)) {
    const other: unknown = right[field as keyof Register];
    if (ignored.includes(field)) continue;
    if (scalarTypeOf(own) !== undefined && scalarTypeOf(other) !== undefined) {
      const message = `${action} cannot pair the bits of variables whose ${field} is {0} and {1}`;
      ensure(own === other, { code: "type-mismatch", message, help }, own, other as number);
    } else if (shapeOf(own).key !== shapeOf(other).key) {
      throw mismatch(`they differ in ${field}`);
    }
  }
}

/** A plain variable or a boolean is just its bits, and pairs with any variable that has no structure of its own. */
function pairAsBits(left: Register, right: Register): boolean {
  const isBits = (variable: Register): boolean => "labelIsBits" in variable && variable.labelIsBits === true;
  const isFlat = (variable: Register): boolean =>
    Object.values(variable).every((field) => scalarTypeOf(field) !== undefined);
  return (isBits(left) && isFlat(right)) || (isBits(right) && isFlat(left));
}

/** Returns how the narrower of two operands is extended. Refuses two whose bits cannot be paired. */
export function paddingOf(action: string, left: Register, right: Register): Sign {
  if (!pairAsBits(left, right)) requireSameGrid(action, left, right);
  return { signed: isSigned(left) && isSigned(right) };
}

function fixedSizeOf(variable: Register): number {
  return (variable.constructor as typeof Register).fixedSize ?? Infinity;
}

/** Returns a new variable that holds a bitwise function of `variable` and `other`, which is a variable or a label. */
export function combine<Variable extends Register & { bitsOf(label: unknown): bigint }>(
  operator: BitwiseOperator,
  variable: Variable,
  other: unknown,
): Variable {
  return statement(() => {
    const left = qubitsOf(variable);
    if (!(other instanceof Register)) {
      const result = allocateLike(variable, left.size, undefined, operator);
      bitwiseWithConstant(left, variable.bitsOf(other), qubitsOf(result), operator);
      return result;
    }
    const [right, padding] = [qubitsOf(other), paddingOf(operator, variable, other)];
    const model = fixedSizeOf(variable) < fixedSizeOf(other) ? (other as Variable) : variable;
    const result = allocateLike(model, Math.max(left.size, right.size), undefined, operator);
    if (mayOverlap(variable, other) && operator !== "xor")
      bitwiseOfAliases(left, right, qubitsOf(result), padding, operator);
    else BITWISE[operator](left, right, qubitsOf(result), padding);
    return result;
  });
}

/** Adds the value of `source` to the bits of `target`, which must be able to hold every such value. */
export function copyValue(source: Register, target: Register): void {
  const asBits = pairAsBits(source, target);
  const numeric = !asBits && isFixedPoint(source) && isFixedPoint(target);
  if (!asBits) requireSameGrid("initFrom", source, target, numeric ? ["exponent", "signed"] : []);
  const shift = numeric ? source.exponent - target.exponent : 0;
  const signed = numeric && source.signed;
  const offGrid = {
    code: "label-off-grid",
    message: "the source of initFrom has {0} more fractional bits than its target",
    help: "give the target a lower exponent",
  };
  ensure(shift >= 0, offGrid, -shift);
  const help = "use a wider target, and a signed one for a signed source";
  const code = "label-out-of-range";
  ensure(!signed || isSigned(target), { code, message: "initFrom cannot copy a sign to an unsigned variable", help });
  const needed = source.size + shift + (numeric && target.signed && !signed ? 1 : 0);
  const tooNarrow = { code, message: "initFrom needs {0} qubits, and its target has {1}", help };
  ensure(needed <= target.size, tooNarrow, needed, target.size);
  copy(qubitsOf(source), target.slice(shift), { signed });
}
