import { LinearForm } from "../../../support/linear-form.js";
import type { Context } from "./context.js";
import type * as Syntax from "../syntax/tree.js";

/** Reads an expression as a linear form in the names of its variables, if it is one. */
function linearForm(context: Context, node: Syntax.Expression): LinearForm<string> | undefined {
  if (node.kind === "integer") return new LinearForm(Number(node.value));
  if (node.kind === "name") {
    const binding = context.lookUp(node);
    return binding.kind === "constant"
      ? new LinearForm(Number(binding.value.constant![0]))
      : LinearForm.variable(node.name);
  }
  if (node.kind === "unary" && node.operator === "-") return linearForm(context, node.operand)?.times(-1);
  if (node.kind !== "binary" || !["+", "-", "*"].includes(node.operator)) return undefined;
  const [left, right] = [linearForm(context, node.left), linearForm(context, node.right)];
  if (left === undefined || right === undefined) return undefined;
  return node.operator === "*" ? left.timesForm(right) : left.plus(right, node.operator === "+" ? 1 : -1);
}

/** `left − right`, if it looks constant. It is a guess where a name is not a plain integer, so check it at run time. */
export function constantDifference(
  context: Context,
  left: Syntax.Expression,
  right: Syntax.Expression,
): number | undefined {
  const [first, second] = [linearForm(context, left), linearForm(context, right)];
  const difference = second && first?.plus(second, -1);
  return difference?.isConstant ? difference.constant : undefined;
}
