// A quantum variable is an object, so JavaScript takes it for true. A test of one is right only as a test for presence.

import { ts } from "ts-morph";
import { memoize } from "../../support/memoize.js";
import type { Bindings } from "../syntax/bindings.js";
import { containsAnywhere, isTested, isUndefined, rewrap, unwrap } from "../syntax/nodes.js";
import type { ModuleRewrite } from "./stager.js";

const Kind = ts.SyntaxKind;

/** What the source shows of whether an expression may be something other than a quantum value. */
type Presence = "present" | "optional" | "unknown";

const QUANTUM_TYPE = /^(?:Qubits?|Quantum[A-Z]\w*)$/;
/** Methods of quantum variables that always return one. */
const PREDICATES = /^(?:lt|le|gt|ge|eq|ne|and|or|xor|not)$/;
/** Methods of collections that may find nothing. */
const LOOKUPS = /^(?:get|find|findLast|pop|shift)$/;

type Declaration = ts.Node & Partial<Pick<ts.ParameterDeclaration, "questionToken" | "type" | "initializer">>;

function isDeclaredOptional({ questionToken, type, initializer }: Declaration): boolean {
  const isEmpty =
    initializer !== undefined && (isUndefined(initializer) || unwrap(initializer).kind === Kind.NullKeyword);
  const isQuantum = (part: ts.TypeNode): boolean => QUANTUM_TYPE.test(part.getText().replace(/<.*/s, ""));
  return (
    questionToken !== undefined ||
    isEmpty ||
    (type !== undefined && ts.isUnionTypeNode(type) && !type.types.every(isQuantum))
  );
}

/** The names of the fields that a module declares optional anywhere. Only the type checker could tell whose they are. */
const optionalFields = memoize((file: ts.SourceFile): Set<string> => {
  const names = new Set<string>();
  containsAnywhere(file, (node) => {
    const isField =
      ts.isPropertySignature(node) ||
      ts.isPropertyDeclaration(node) ||
      ts.isParameterPropertyDeclaration(node, node.parent);
    if (isField && isDeclaredOptional(node)) names.add(node.name.getText());
    return false;
  });
  return names;
});

function presenceOfName(name: ts.Identifier, bindings: Bindings): Presence {
  const binding = bindings.of(name);
  if (binding === undefined) return "unknown";
  const declaration: Declaration = binding.declaration.parent;
  const { type, initializer } = declaration;
  if (binding.isOptional || isDeclaredOptional(declaration)) return "optional";
  if (ts.isBindingElement(declaration)) {
    return optionalFields(name.getSourceFile()).has((declaration.propertyName ?? name).getText())
      ? "optional"
      : "unknown";
  }
  if (type !== undefined && ts.isTypeReferenceNode(type) && QUANTUM_TYPE.test(type.typeName.getText()))
    return "present";
  if (initializer === undefined || initializer.end > name.pos) return "unknown";
  const initial = presenceOf(initializer, bindings);
  const isFixed = binding.writes.length === 0 && binding.kind !== "parameter";
  return isFixed || initial === "optional" ? initial : "unknown";
}

function presenceOf(expression: ts.Expression, bindings: Bindings): Presence {
  const node = unwrap(expression);
  if (ts.isIdentifier(node)) return presenceOfName(node, bindings);
  if (ts.isNewExpression(node)) return "present";
  if (
    ts.isOptionalChain(node) ||
    ts.isElementAccessExpression(node) ||
    ts.isLiteralExpression(node) ||
    ts.isToken(node)
  )
    return "optional";
  if (ts.isPropertyAccessExpression(node))
    return optionalFields(node.getSourceFile()).has(node.name.text) ? "optional" : "unknown";
  if (ts.isBinaryExpression(node) && node.operatorToken.getText() === "&&") return "optional";
  if (ts.isConditionalExpression(node)) {
    const arms = [node.whenTrue, node.whenFalse];
    return arms.some((arm) => isUndefined(arm) || presenceOf(arm, bindings) === "optional") ? "optional" : "unknown";
  }
  const callee = ts.isCallExpression(node) ? unwrap(node.expression) : undefined;
  const method = callee && ts.isPropertyAccessExpression(callee) ? callee.name.text : "";
  return PREDICATES.test(method) ? "present" : LOOKUPS.test(method) ? "optional" : "unknown";
}

/** Whether a test only leads to an error, as in `if (!target) throw …`, which checks what the types promise. */
function isArgumentCheck(node: ts.Node): boolean {
  const owner = ts.findAncestor(node, (outer) => ts.isStatement(outer) || ts.isFunctionLike(outer));
  if (owner === undefined || !ts.isIfStatement(owner) || !ts.isPrefixUnaryExpression(node.parent)) return false;
  const { thenStatement: arm } = owner;
  return ts.isThrowStatement(ts.isBlock(arm) ? (arm.statements[0] ?? arm) : arm);
}

/** How the value of an expression is examined, if it is. */
function useOf(node: ts.Node): "truth" | "equality" | undefined {
  const { parent } = node;
  if (!ts.isBinaryExpression(parent)) return isTested(node) && !isArgumentCheck(node) ? "truth" : undefined;
  const sign = parent.operatorToken.getText();
  if (sign === "&&" || sign === "||") return parent.left === node || isTested(parent) ? "truth" : undefined;
  if (!/^[!=]==?$/.test(sign)) return undefined;
  const other = unwrap(parent.left === node ? parent.right : parent.left);
  const isLabel = ts.isLiteralExpression(other) || other.kind === Kind.TrueKeyword || other.kind === Kind.FalseKeyword;
  return isLabel ? "equality" : undefined;
}

/** Adds a check to the code of an expression that is tested. Outside a trace, only what is surely present is checked. */
export function checkedIfTested(
  node: ts.Node,
  code: string,
  { out, bindings }: ModuleRewrite,
  isStaged: boolean,
): string {
  const mayBeQuantum =
    ts.isIdentifier(node) ||
    ts.isPropertyAccessExpression(node) ||
    ts.isCallExpression(node) ||
    ts.isNewExpression(node);
  const use = mayBeQuantum && out.hasLocations ? useOf(rewrap(node)) : undefined;
  if (use === undefined) return code;
  const presence = presenceOf(node as ts.Expression, bindings);
  if (presence === "optional" || (!isStaged && (presence === "unknown" || out.linkage === "global"))) return code;
  return out.helper("tested", code, String(presence === "present"), String(use === "equality"), out.site(node));
}
