import { isConstant, type Operand, type Value } from "../../../ir/values.js";
import { currentScope, type ValueReference } from "../../core/scope.js";

const indices = new WeakSet<Value>();

const ROUNDING = ["floor", "ceil", "round", "trunc"];
const BITWISE = ["and", "or", "xor", "shl", "shr", "ushr"];
const RETURNS_INTEGERS = new Set([...ROUNDING, ...BITWISE, "length"]);
const KEEPS_INTEGERS = new Set(["add", "sub", "mul", "neg", "abs", "min", "max"]);

/** Bounds the search, which would otherwise follow a long sum to its start. */
const MAX_STEPS = 8;

export function markIntegral(index: ValueReference): ValueReference {
  indices.add(index.value);
  return index;
}

/** Whether the open scopes show that a number is an integer. Only then may it start a `for` op. */
export function isIntegral(operand: Operand, steps = MAX_STEPS): boolean {
  if (isConstant(operand)) return Number.isSafeInteger(operand.constant);
  if (indices.has(operand)) return true;
  for (let scope = currentScope(); scope !== undefined && steps > 0; scope = scope.parent) {
    const op = scope.ops.findLast(({ results }) => results.includes(operand));
    if (op === undefined) continue;
    if (op.name !== "math") return op.name === "size" || op.name === "measure";
    const { operator } = op.attributes;
    if (RETURNS_INTEGERS.has(operator)) return true;
    return KEEPS_INTEGERS.has(operator) && op.operands.every((input) => isIntegral(input, steps - 1));
  }
  return false;
}
