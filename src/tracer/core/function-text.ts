import { parseExpressionAt, type AnyNode, type Function as FunctionNode } from "acorn";
import { memoize } from "../../support/memoize.js";

// All that the tracer can learn of a function that was not rewritten is in its text.

/** The syntax tree of a function. Its offsets count from the start of `source`. */
export interface ParsedFunction {
  readonly source: string;
  readonly root: AnyNode & FunctionNode;
  /** The offset at which the function's own text starts. */
  readonly start: number;
}

export function textOf(callee: object): string {
  return Function.prototype.toString.call(callee);
}

export function isFunctionNode(node: AnyNode): node is AnyNode & FunctionNode {
  return "params" in node;
}

export function childrenOf(node: AnyNode): AnyNode[] {
  return Object.values(node)
    .flat()
    .filter((child): child is AnyNode => typeof (child as Partial<AnyNode> | null)?.type === "string");
}

/** A node and all the nodes inside it, outermost first. */
export function nodesIn(node: AnyNode): AnyNode[] {
  const nodes = [node];
  for (const next of nodes) for (const child of childrenOf(next)) nodes.push(child);
  return nodes;
}

/** The variables that a node itself declares. Those that the keys and defaults of a pattern name are among them. */
export function namesDeclaredBy(node: AnyNode): string[] {
  const declared = node.type === "VariableDeclarator" ? node.id : node.type === "CatchClause" ? node.param : undefined;
  const patterns: AnyNode[] = isFunctionNode(node) ? node.params : declared ? [declared] : [];
  return patterns.flatMap(nodesIn).flatMap(pathOf);
}

/** The last names of a callee, through the `(0, module.name)` that bundlers write. */
export function pathOf(node: AnyNode): string[] {
  if (node.type === "SequenceExpression") return pathOf(node.expressions.at(-1)!);
  if (node.type === "Identifier") return [node.name];
  return node.type === "MemberExpression" && !node.computed ? [...pathOf(node.object), ...pathOf(node.property)] : [];
}

function parseAfter(prefix: string, text: string): ParsedFunction | undefined {
  const lenient = { allowSuperOutsideMethod: true, allowImportExportEverywhere: true, checkPrivateFields: false };
  const source = prefix + text;
  try {
    const expression = parseExpressionAt(source, 0, { ecmaVersion: "latest", ...lenient });
    const root = nodesIn(expression)
      .filter(isFunctionNode)
      .find(({ start }) => start === 0);
    return root && { source: source.slice(0, root.end), root, start: prefix.length };
  } catch {
    return undefined;
  }
}

/** Parses the function or the method with which a text starts. */
export function parseLeadingFunction(text: string): ParsedFunction | undefined {
  const parsed = parseAfter("", text);
  const head = /^(async\s+)?(?:[gs]et\s+)?(\*)?\s*(?:#?[\w$]+|\[[^\]]*\])\s*(?=\()/.exec(text);
  if (parsed !== undefined || head === null) return parsed;
  // The name of a method may be private, computed or a keyword. Spaces replace it, so that offsets stay the same.
  return parseAfter(
    `${head[1] ?? ""}function${head[2] ?? ""}`,
    " ".repeat(head[0].length) + text.slice(head[0].length),
  );
}

export const parsedFunctionOf: (callee: object) => ParsedFunction | undefined = memoize((callee: object) =>
  parseLeadingFunction(textOf(callee)),
);

/** The name by which the code around a function calls it. Unlike `name`, it follows a bundler's renaming. */
export function localNameOf(callee: object): string | undefined {
  return /^function\s+([\w$]+)/.exec(textOf(callee))?.[1];
}
