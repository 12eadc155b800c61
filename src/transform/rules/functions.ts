import { ts } from "ts-morph";
import { REWRITE_MARK } from "../../support/rewrite-mark.js";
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
  type FunctionNode,
} from "../syntax/nodes.js";
import { OPT_OUT } from "../syntax/selection.js";
import { restsIn, sequence, stepsOf } from "./blocks.js";
import { Context, type Module } from "./context.js";
import { canCopyForHead } from "./copies.js";
import { expression } from "./expressions.js";
import { named } from "./names.js";
import { statement } from "./statements.js";

/** What keeps the function round a node from being staged, if anything does. */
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
export function refusalOf(node: FunctionNode, { out, bindings }: Module): string | undefined {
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
export function staging({ out }: Module): string {
  return out.helper("staging", JSON.stringify(REWRITE_MARK));
}

/** Guards a cached trace on the outer variables that the function reads, and that other code assigns. */
function watches(node: FunctionNode, { out, bindings }: Context): string[] {
  return [...bindings.namedIn(node, false)]
    .filter(({ scope, writes }) => !encloses(node, scope) && writes.length > 0)
    .filter(({ writes }) => !writes.some((write) => encloses(node, write)))
    .map(({ name }) => `${out.helper("watch", JSON.stringify(name), `() => ${name}`)};`);
}

function statementsOf(body: ts.Block, context: Context): string {
  const { statements } = body;
  const last = statements.at(-1);
  const endsInReturn = last !== undefined && ts.isReturnStatement(last);
  const leading = endsInReturn ? statements.slice(0, -1) : statements;
  if (!leading.some((node) => isUsing(node) || mayExit(node))) {
    const result = endsInReturn && last.expression ? ` (${context.stage(last.expression)})` : "";
    return `${sequence(stepsOf(leading, context), context)}\n${context.out.mark(last ?? body)}return${result};`;
  }
  const steps = stepsOf(statements, context);
  const end = body.getLastToken()!;
  if (!last || !isExit(last)) {
    steps.push({ code: `${context.frame}.return(void 0, ${context.out.site(end)});`, node: end, mayExit: true });
  }
  return `${sequence(steps, context)}\nreturn ${context.frame}.returned;`;
}

/** An object is new from the start of its constructor, or in a derived class from the `super` call. */
function startsWithObject(node: FunctionNode): boolean {
  if (!ts.isConstructorDeclaration(node)) return false;
  return !node.parent.heritageClauses?.some(({ token }) => token === ts.SyntaxKind.ExtendsKeyword);
}

/** The staged statements of a function, which end in a `return`. */
export function stagedBody(node: FunctionNode, module: Module, root: ts.Node): string {
  const context = new Context(module, root);
  const { out, bindings } = context;
  const { body } = node;
  const code = ts.isBlock(body) ? statementsOf(body, context) : `return (${context.stage(body)});`;
  const variables = bindings.declaredIn(node).flatMap((binding) => context.declareVariable(binding, body));
  if (context.usesFrame) variables.unshift(`${context.frame} = ${out.helper("frame")}`);
  return [
    context.preamble,
    ...variables.map((declarator) => `const ${declarator};`),
    ...(startsWithObject(node) ? [`${out.helper("made", "this")};`] : []),
    ...node.parameters.flatMap(({ name }) => restsIn(name, context)).map((rest) => `${rest};`),
    ...watches(node, context),
    code,
  ].join("\n");
}

/** A function inside staged code has the staged body alone, which runs on plain values too. */
function stagedFunction(node: FunctionNode, context: Context): string {
  const { module, out, root } = context;
  if (optsOut(node)) return out.verbatim(node);
  const refusal = refusalOf(node, module);
  const original = (): string => (ts.isBlock(node.body) ? "" : "return ") + out.verbatim(node.body);
  const body =
    refusal === undefined
      ? `{ ${staging(module)};\n${stagedBody(node, module, root)}\n}`
      : `{ if (${staging(module)}) ${refusal} ${original()} }`;
  return out.copy(node, (part) => (part === node.body ? body : context.stage(part)));
}

/** The staged form of any node. */
export function stage(node: ts.Node, context: Context): string {
  const mark = context.out.mark(node);
  if (isFunction(node)) return mark + stagedFunction(node, context);
  if (ts.isClassStaticBlockDeclaration(node) || ts.isDecorator(node)) return context.out.verbatim(node);
  if (ts.isStatement(node) || ts.isBlock(node)) return mark + statement(node, context);
  return mark + named(node, expression(node, context), context.out);
}
