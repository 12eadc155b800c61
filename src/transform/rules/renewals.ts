import { ts } from "ts-morph";
import type { LexicalBinding } from "../syntax/bindings.js";
import { containsAnywhere, encloses, isFunction, isMember, keywordOf, unwrap } from "../syntax/nodes.js";
import type { Stager } from "./stager.js";

// What follows a traced exit is traced as a branch. A path that has left a block cannot read that block's variables
// again, unless they escaped earlier. So the others are renewed: they move to the branch, which may change them freely.

function makesContainer(initializer: ts.Expression): boolean {
  const node = unwrap(initializer);
  if (ts.isNewExpression(node)) return /^(?:Map|Set|Array)$/.test(node.expression.getText());
  return (
    ts.isArrayLiteralExpression(node) || (ts.isObjectLiteralExpression(node) && !containsAnywhere(node, isFunction))
  );
}

/** Whether a use of a container reads or writes a part of it, and does not let it escape. */
function staysInside(use: ts.Identifier): boolean {
  const { parent } = use;
  if (!isMember(parent) || parent.expression !== use) return false;
  const call = parent.parent;
  if (!ts.isCallExpression(call) || call.expression !== parent) return true;
  const method = ts.isPropertyAccessExpression(parent) ? parent.name.text : "";
  return /^(?:push|get|has)$/.test(method) || (/^(?:set|add)$/.test(method) && ts.isExpressionStatement(call.parent));
}

/** The uses that may run before `end`, or nothing if one of them is in a closure, which may run at any time. */
function usesBefore({ uses, scope }: LexicalBinding, end: number): ts.Identifier[] | undefined {
  const isIn = (use: ts.Node, test: (node: ts.Node) => boolean): boolean =>
    ts.findAncestor(use, (node) => (encloses(node, scope) ? "quit" : test(node))) !== undefined;
  const early = uses.filter((use) => use.pos < end || isIn(use, ts.isFunctionDeclaration));
  return early.some((use) => isIn(use, (node) => isFunction(node) || ts.isClassLike(node))) ? undefined : early;
}

/** The statements that follow the guard after the last of `statements`. */
export function renewals(statements: readonly ts.Node[], stager: Stager): string {
  const { end } = statements.at(-1)!;
  const renew = ({ name, initializer }: ts.VariableDeclaration): string => {
    if (!ts.isIdentifier(name)) return "";
    const binding = stager.bindings.of(name)!;
    const uses = usesBefore(binding, end);
    if (uses === undefined || uses.length === binding.uses.length) return "";
    const variable = stager.variableOf(binding, name);
    if (variable !== undefined) return ` ${variable}.renew();`;
    const isPrivate = initializer !== undefined && makesContainer(initializer) && uses.every(staysInside);
    return isPrivate ? ` ${stager.out.helper("renew", name.text)};` : "";
  };
  return statements
    .filter(ts.isVariableStatement)
    .filter(({ declarationList, modifiers }) => !modifiers && /^(?:let|const)$/.test(keywordOf(declarationList)))
    .flatMap(({ declarationList }) => declarationList.declarations.map(renew))
    .join("");
}
