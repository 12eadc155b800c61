import { ts } from "ts-morph";
import type { Output } from "../syntax/output.js";

// A pattern reads members natively, and so cannot look through an array of run-time length. An object pattern therefore
// gains a first property, whose key only such an array has. That works in a parameter too, where no code can come first.

type ObjectPattern = ts.ObjectBindingPattern | ts.ObjectLiteralExpression;
type Property = ts.BindingElement | ts.ObjectLiteralElementLike;

/** Returns undefined for a rest element. */
function keyOf(property: Property): ts.Node | undefined {
  if (!ts.isBindingElement(property)) return property.name;
  return property.dotDotDotToken ? undefined : (property.propertyName ?? property.name);
}

function spellingOf(key: ts.Node): string | undefined {
  return ts.isIdentifier(key) || ts.isLiteralExpression(key) ? key.text : undefined;
}

function mayBeIndex(key: ts.Node | undefined): boolean {
  return key !== undefined && /^\d/.test(spellingOf(key) ?? "0");
}

/** A pattern with its parts replaced. `spare` returns a name that the pattern may bind or assign. */
export function objectPattern(
  node: ObjectPattern,
  replace: (part: ts.Node) => string,
  spare: () => string,
  out: Output,
): string {
  const properties: readonly Property[] = ts.isObjectBindingPattern(node) ? node.elements : node.properties;
  const probes = properties.map(keyOf).some(mayBeIndex) ? [`[${out.prefix}.MEMBERS]: ${spare()}`] : [];
  const parts = properties.map((property) => {
    const key = keyOf(property);
    if (key === undefined || spellingOf(key) !== "length") return replace(property);
    const [length, found] = [`${out.prefix}.LENGTH`, spare()];
    const keys = `[${length}]: ${found}, [${found} === void 0 ? "length" : ${length}]`;
    const isShorthand = ts.isBindingElement(property) ? key === property.name : !ts.isPropertyAssignment(property);
    if (isShorthand) return `${keys}: ${replace(property)}`;
    return out.copy(property, (part) => (part === key ? keys : replace(part)));
  });
  return `${out.mark(node)}{ ${[...probes, ...parts].join(", ")} }`;
}
