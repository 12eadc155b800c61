import { ts } from "ts-morph";
import { LIBRARY_MARK, PATTERN_MARK, REWRITE_MARK } from "../../support/rewrite-mark.js";
import type { Bindings } from "../syntax/bindings.js";
import {
  contains,
  encloses,
  hasDirective,
  isExit,
  isFunction,
  isUsing,
  keywordOf,
  mayExit,
  suspends,
} from "../syntax/nodes.js";
import type { FunctionNode } from "../syntax/nodes.js";
import { OPT_OUT } from "../syntax/selection.js";
import { restsIn, sequence, stepsOf } from "./blocks.js";
import { expression } from "./expressions.js";
import { canCopyForHead } from "./loop-copies.js";
import { named } from "./names.js";
import { watches } from "./outer-reads.js";
import { checkedIfTested } from "./presence.js";
import { Stager, type ModuleRewrite } from "./stager.js";
import { statement } from "./statements.js";

/** Returns the syntax at a node that keeps the enclosing function from being staged, if there is any. */
function obstacleAt(node: ts.Node, bindings: Bindings): string | undefined {
  if (ts.isForOfStatement(node) && node.awaitModifier) return "for await";
  if (ts.isVariableDeclarationList(node)) {
    const keyword = keywordOf(node);
    if (keyword === "await using") return keyword;
    if (keyword === "using" && !ts.isVariableStatement(node.parent)) return "using in the head of a loop";
  }
  if (ts.isForStatement(node) && !canCopyForHead(node, bindings)) {
    return "a closure in the head of a for loop, over a variable that more than the loop's update assigns";
  }
  if (ts.isClassStaticBlockDeclaration(node)) return "a static block";
  if (ts.isTryStatement(node) && node.finallyBlock && mayExit(node.finallyBlock)) return "a jump out of finally";
  if (ts.isCaseClause(node) && suspends(node.expression)) return "await or yield in a case label";
  if (!ts.isCaseBlock(node)) return undefined;
  const isShared = bindings.declaredIn(node).some(({ declaration, uses }) => {
    const clause = node.clauses.find((candidate) => encloses(candidate, declaration))!;
    return uses.some((use) => !encloses(clause, use));
  });
  return isShared ? "a declaration that several cases of a switch share" : undefined;
}

/** A statement that refuses a call inside a trace, if the function has syntax that cannot be staged. */
export function refusalOf(node: FunctionNode, { out, bindings }: ModuleRewrite): string | undefined {
  let refusal: string | undefined;
  contains(node, (part) => {
    const obstacle = obstacleAt(part, bindings);
    if (obstacle !== undefined) refusal = `${out.helper("unstageable", JSON.stringify(obstacle), out.site(part))};`;
    return obstacle !== undefined;
  });
  return refusal;
}

export function optsOut(node: FunctionNode): boolean {
  return hasDirective(node.body, OPT_OUT);
}

/** The test for an open trace. Its argument marks the function as rewritten. */
export function staging({ out }: ModuleRewrite, node?: FunctionNode): string {
  const hasPattern = node?.parameters.some(({ name }) => !ts.isIdentifier(name));
  const mark = !out.hasLocations ? LIBRARY_MARK : hasPattern ? PATTERN_MARK : REWRITE_MARK;
  return out.helper("staging", JSON.stringify(mark));
}

function statementsOf(body: ts.Block, stager: Stager): string {
  const { statements } = body;
  const last = statements.at(-1);
  const endsInReturn = last !== undefined && ts.isReturnStatement(last);
  const leading = endsInReturn ? statements.slice(0, -1) : statements;
  if (!leading.some((node) => isUsing(node) || mayExit(node))) {
    const result = endsInReturn && last.expression ? ` (${stager.stage(last.expression)})` : "";
    return `${sequence(stepsOf(leading, stager), stager)}\n${stager.out.mark(last ?? body)}return${result};`;
  }
  const steps = stepsOf(statements, stager);
  const end = body.getLastToken()!;
  if (!last || !isExit(last)) {
    steps.push({ code: `${stager.frame}.return(void 0, ${stager.out.site(end)});`, node: end, mayExit: true });
  }
  return `${sequence(steps, stager)}\nreturn ${stager.frame}.returned;`;
}

/** Whether `this` exists from the start of a constructor. In a derived class it exists from the `super` call. */
function startsWithObject(node: FunctionNode): boolean {
  if (!ts.isConstructorDeclaration(node)) return false;
  return !node.parent.heritageClauses?.some(({ token }) => token === ts.SyntaxKind.ExtendsKeyword);
}

/** The staged statements of a function, which end in a `return`. */
export function stagedBody(node: FunctionNode, module: ModuleRewrite, root: ts.Node): string {
  const stager = new Stager(module, root);
  const { out, bindings } = stager;
  const { body } = node;
  const code = ts.isBlock(body) ? statementsOf(body, stager) : `return (${stager.stage(body)});`;
  const variables = bindings.declaredIn(node).flatMap((binding) => stager.declareVariable(binding, body));
  if (stager.usesFrame) variables.unshift(`${stager.frame} = ${out.helper("frame")}`);
  return [
    stager.preamble,
    ...variables.map((declarator) => `const ${declarator};`),
    ...(startsWithObject(node) ? [`${out.helper("made", "this")};`] : []),
    ...node.parameters.flatMap(({ name }) => restsIn(name, stager)).map((rest) => `${rest};`),
    ...watches(node, stager),
    code,
  ].join("\n");
}

/** A function inside staged code has the staged body alone, which runs on plain values too. */
function stagedFunction(node: FunctionNode, stager: Stager): string {
  const { module, out, root } = stager;
  if (optsOut(node)) return out.verbatim(node);
  const refusal = refusalOf(node, module);
  const original = (): string => (ts.isBlock(node.body) ? "" : "return ") + out.verbatim(node.body);
  const body =
    refusal === undefined
      ? `{ ${staging(module, node)};\n${stagedBody(node, module, root)}\n}`
      : `{ if (${staging(module, node)}) ${refusal} ${original()} }`;
  return out.copy(node, (part) => (part === node.body ? body : stager.stage(part)));
}

/** The staged form of any node. */
export function stage(node: ts.Node, stager: Stager): string {
  const mark = stager.out.mark(node);
  if (isFunction(node)) return mark + stagedFunction(node, stager);
  if (ts.isClassStaticBlockDeclaration(node) || ts.isDecorator(node)) return stager.out.verbatim(node);
  if (ts.isStatement(node) || ts.isBlock(node)) return mark + statement(node, stager);
  return mark + checkedIfTested(node, named(node, expression(node, stager), stager.out), stager.module, true);
}
