import { ts } from "ts-morph";
import { memoize } from "../../support/memoize.js";
import { contains, isFunction, isOnSuper, isUsing, mayExit, unwrap, type FunctionNode } from "../syntax/nodes.js";
import { ARITHMETIC, UNARY } from "../syntax/operators.js";
import { optsOut, refusalOf, stagedBody, staging } from "./functions.js";
import { named } from "./names.js";
import { watches } from "./outer-reads.js";
import { objectPattern } from "./patterns.js";
import { checkedIfTested } from "./presence.js";
import { Stager, type ModuleRewrite } from "./stager.js";

/**
 * Rewrites host code, which runs outside any trace. It stays the original, so it keeps its meaning and its speed. Each
 * function starts with a test for an open trace, and runs its staged body if one is open.
 */
export class Host {
  /** Symbolic angles are traced values that live outside traces, so a module that `hasSymbols` dispatches arithmetic. */
  constructor(
    private readonly module: ModuleRewrite,
    private readonly hasSymbols: boolean,
  ) {}

  readonly visit = (node: ts.Node): string => {
    const { out } = this.module;
    if (isFunction(node)) return this.function(node);
    if (ts.isBlock(node) && node.statements.some(isUsing)) {
      const error = `${out.prefix}error`;
      return `{ try ${out.copy(node, this.visit)} catch (${error}) { throw ${out.helper("original", error)}; } }`;
    }
    if (ts.isObjectBindingPattern(node) && runsOnCall(node.parent)) {
      return objectPattern(node, this.visit, () => out.freshName("probe"), out);
    }
    const parent = node.parent as ts.Node & { readonly initializer?: ts.Node };
    const code =
      (this.hasSymbols || mayAddOperators(node) ? this.arithmetic(node) : undefined) ?? out.copy(node, this.visit);
    const runsOutsideBodies = parent.initializer === node && runsOnCall(parent);
    return runsOutsideBodies && mayMeetTracers(node, this.module)
      ? this.either(node, code)
      : checkedIfTested(node, named(node, code, out), this.module, false);
  };

  private function(node: FunctionNode): string {
    const { module } = this;
    const { out } = module;
    if (optsOut(node)) return out.verbatim(node);
    const refusal = refusalOf(node, module);
    const staged = refusal ?? stagedBody(node, module, node);
    const body = (): string => {
      if (refusal === undefined && needsOneSuperCall(node)) return `{ ${staging(module, node)};\n${staged}\n}`;
      const code = this.visit(node.body);
      const original = ts.isBlock(node.body) ? code.replace("{", "") : `return (${code}); }`;
      return `{ if (${out.mark(node.body)}${staging(module, node)}) {\n${staged}\n}\n${original}`;
    };
    return out.copy(node, (part) => (part === node.body ? body() : this.visit(part)));
  }

  private either(node: ts.Node, original: string): string {
    const stager = new Stager(this.module, node);
    const staged = stager.stage(node);
    return `(${staging(this.module)} ? (() => { ${stager.preamble} ${watches(node, stager).join(" ")} return (${staged}); })() : ${original})`;
  }

  private arithmetic(node: ts.Node): string | undefined {
    const { out } = this.module;
    const apply = (helper: string | undefined, ...operands: ts.Node[]): string | undefined =>
      helper && out.mark(node) + out.helper(helper, ...operands.map(this.visit));
    if (ts.isBinaryExpression(node)) {
      const sign = node.operatorToken.getText();
      const isOnVariable = sign.endsWith("=") && ts.isIdentifier(node.left);
      const value = apply(ARITHMETIC[isOnVariable ? sign.slice(0, -1) : sign], node.left, node.right);
      return value && isOnVariable ? `${node.left.getText()} = ${value}` : value;
    }
    if (ts.isPrefixUnaryExpression(node) && !ts.isLiteralExpression(node.operand)) {
      return apply(UNARY[ts.tokenToString(node.operator)!], node.operand);
    }
    const isMath = ts.isCallExpression(node) && /^Math\.\w+$/.test(node.expression.getText());
    return isMath ? apply("mathCall", node.expression, ...node.arguments) : undefined;
  }
}

const importsOperators = memoize(({ text }: ts.SourceFile) => /["']ketrace\/operators["']/.test(text));

/** Whether a node is a `+` that may have an operator on one side, and something other than text on the other. */
function mayAddOperators(node: ts.Node): boolean {
  if (!ts.isBinaryExpression(node) || !/^\+=?$/.test(ts.tokenToString(node.operatorToken.kind) ?? "")) return false;
  const isText = (side: ts.Node): boolean =>
    ts.isStringLiteralLike(side) ||
    ts.isTemplateExpression(side) ||
    (ts.isBinaryExpression(side) && side.operatorToken.getText() === "+" && (isText(side.right) || isText(side.left)));
  return importsOperators(node.getSourceFile()) && !isText(node.left) && !isText(node.right);
}

/** Whether a declaration is a parameter, a part of one, or a field. Their initialisers run outside any body. */
function runsOnCall(declaration: ts.Node): boolean {
  if (ts.isBindingElement(declaration)) return runsOnCall(declaration.parent.parent);
  return ts.isParameter(declaration) || ts.isPropertyDeclaration(declaration);
}

function mayMeetTracers(initializer: ts.Node, { bindings, out }: ModuleRewrite): boolean {
  const node = unwrap(initializer as ts.Expression);
  // A name may be outer state, whose read the tracer must see.
  if (ts.isIdentifier(node)) return out.hasLocations && bindings.of(node) !== undefined;
  const isInert = ts.isLiteralExpression(node) || ts.isToken(node);
  return !isInert && !isFunction(node) && !ts.isClassExpression(node);
}

/** TypeScript assigns parameter properties after the `super` call, which it looks for at the top of the body. */
function needsOneSuperCall(node: FunctionNode): boolean {
  return (
    ts.isConstructorDeclaration(node) &&
    node.parameters.some((parameter) => ts.isParameterPropertyDeclaration(parameter, node)) &&
    contains(node, (part) => ts.isCallExpression(part) && isOnSuper(part)) &&
    !mayExit(node.body)
  );
}
