import type { Context } from "./context.js";
import type * as Syntax from "../syntax/tree.js";

/** A sum of multiples of integer variables, by name. The constant term has the empty name. */
type LinearForm = ReadonlyMap<string, number>;

function addMultiple(left: LinearForm, factor: number, right: LinearForm): LinearForm {
  const sum = new Map(left);
  for (const [name, multiple] of right) sum.set(name, (sum.get(name) ?? 0) + factor * multiple);
  return sum;
}

function valueOf(form: LinearForm): number | undefined {
  return [...form].every(([name, multiple]) => name === "" || multiple === 0) ? (form.get("") ?? 0) : undefined;
}

function linearForm(context: Context, node: Syntax.Expression): LinearForm | undefined {
  if (node.kind === "integer") return new Map([["", Number(node.value)]]);
  if (node.kind === "name") {
    const binding = context.lookUp(node);
    return new Map([binding.kind === "constant" ? ["", Number(binding.value.constant![0])] : [node.name, 1]]);
  }
  if (node.kind === "unary" && node.operator === "-") {
    const operand = linearForm(context, node.operand);
    return operand && addMultiple(new Map(), -1, operand);
  }
  if (node.kind !== "binary" || !["+", "-", "*"].includes(node.operator)) return undefined;
  const [left, right] = [linearForm(context, node.left), linearForm(context, node.right)];
  if (left === undefined || right === undefined) return undefined;
  if (node.operator !== "*") return addMultiple(left, node.operator === "+" ? 1 : -1, right);
  const [factor, other] = valueOf(left) === undefined ? [valueOf(right), left] : [valueOf(left), right];
  return factor === undefined ? undefined : addMultiple(new Map(), factor, other);
}

/** `left − right`, if it looks constant. It is a guess where a name is not a plain integer, so check it at run time. */
export function constantDifference(
  context: Context,
  left: Syntax.Expression,
  right: Syntax.Expression,
): number | undefined {
  const [first, second] = [linearForm(context, left), linearForm(context, right)];
  return first && second && valueOf(addMultiple(first, -1, second));
}
