import { LinearForm } from "../../../support/linear-form.js";
import type { Checker } from "./checker.js";
import type * as Syntax from "../syntax/tree.js";

/** Reads an expression as a linear form in the names of its variables, if it is one. */
function linearForm(checker: Checker, node: Syntax.Expression): LinearForm<string> | undefined {
  if (node.kind === "integer") return new LinearForm(Number(node.value));
  if (node.kind === "name") {
    const binding = checker.lookUp(node);
    return binding.kind === "constant"
      ? new LinearForm(Number(binding.value.constant![0]))
      : LinearForm.variable(node.name);
  }
  if (node.kind === "unary" && node.operator === "-") return linearForm(checker, node.operand)?.times(-1);
  if (node.kind !== "binary" || !["+", "-", "*"].includes(node.operator)) return undefined;
  const [left, right] = [linearForm(checker, node.left), linearForm(checker, node.right)];
  if (left === undefined || right === undefined) return undefined;
  return node.operator === "*" ? left.timesForm(right) : left.plus(right, node.operator === "+" ? 1 : -1);
}

/** Returns `left − right` if it looks constant. A name may not be a plain integer, so check the result at run time. */
export function constantDifference(
  checker: Checker,
  left: Syntax.Expression,
  right: Syntax.Expression,
): number | undefined {
  const [first, second] = [linearForm(checker, left), linearForm(checker, right)];
  const difference = second && first?.plus(second, -1);
  return difference?.isConstant ? difference.constant : undefined;
}
