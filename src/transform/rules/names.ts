import { ts } from "ts-morph";
import { contains, isFunction, rewrap, suspends, unwrap } from "../syntax/nodes.js";
import type { Output } from "../syntax/output.js";

/** The methods of the library that return a new quantum variable. */
const MAKERS = /^(?:add|sub|mul|div|and|or|xor|eq|ne|lt|le|gt|ge|duplicate|custom|load)$/;
const HOST_CLASSES =
  /^(?!Q)(?:\w*Array|\w*Error|Map|Set|WeakMap|WeakSet|Date|RegExp|Promise|URL|Proxy|Function|Worker)$/;

type Making = ts.NewExpression | ts.CallExpression;

function isMaking(node: ts.Node): node is Making {
  return ts.isNewExpression(node) || ts.isCallExpression(node);
}

/** The name that a declaration offers to the quantum variable which `node` may make. */
function nameFor(node: ts.Node): string | undefined {
  if (!isMaking(node)) return undefined;
  const { parent } = rewrap(node);
  if (!ts.isVariableDeclaration(parent) || !ts.isIdentifier(parent.name) || suspends(node)) return undefined;
  const callee = unwrap(node.expression);
  const mayMake = ts.isNewExpression(node)
    ? !HOST_CLASSES.test(callee.getText())
    : ts.isPropertyAccessExpression(callee) && MAKERS.test(callee.name.text);
  return mayMake ? parent.name.text : undefined;
}

/** The call of which a node is an argument or the receiver. */
function consumerOf(node: ts.Node): ts.Node | undefined {
  const { parent } = node;
  if (ts.isSpreadElement(node) || ts.isOptionalChain(node)) return undefined;
  if (ts.isSpreadElement(parent)) return parent.parent;
  if (isMaking(parent)) return parent.expression === node ? undefined : parent;
  return ts.isPropertyAccessExpression(parent) && ts.isCallExpression(parent.parent) ? parent.parent : undefined;
}

/** Offers a declaration's name while its initialiser runs, but not while the operands of that are evaluated. */
export function named(node: ts.Node, code: string, out: Output): string {
  const name = nameFor(node);
  if (name !== undefined) return out.helper("named", JSON.stringify(name), `() => (${code})`);
  const consumer = consumerOf(node);
  const withholds = consumer && nameFor(consumer) !== undefined && !isFunction(node) && contains(node, isMaking);
  return withholds ? out.helper("named", "void 0", `() => (${code})`) : code;
}
