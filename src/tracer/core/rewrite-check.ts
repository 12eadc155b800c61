import { parseExpressionAt, type AnyNode, type Function as FunctionNode } from "acorn";
import { KetraceError } from "../../support/errors.js";
import { getOrCreate } from "../../support/memoize.js";
import { REWRITE_MARK, UNSEEN_READS_MARK } from "../../support/rewrite-mark.js";
import { arrayTypeOf, isTraced } from "./traced.js";

// JavaScript lets no object trap `if`, `!`, `?:`, `&&`, `||`, `===` or `switch`. So the text of a function that was not
// rewritten is searched for a traced value that reaches one of them.

type FunctionKind = "rewritten" | "built-in" | "unmarked";

const kinds = new WeakMap<object, FunctionKind>();

function textOf(callee: object): string {
  return Function.prototype.toString.call(callee);
}

/** Classifies a function by its source text. A bound function or a proxy has no text, and counts as unmarked. */
export function kindOf(callee: { readonly name: string }): FunctionKind {
  return getOrCreate(kinds, callee, () => {
    const text = textOf(callee);
    if (text.includes(REWRITE_MARK)) return "rewritten";
    return /^function [\w$]+\(\) \{\s*\[native code\]\s*\}$/.test(text) && !callee.name.startsWith("bound ")
      ? "built-in"
      : "unmarked";
  });
}

const recording = new WeakMap<object, boolean>();

/** Whether a function tells the tracer of each read that it makes of its receiver and its arguments. */
export function recordsReads(callee: { readonly name: string }): boolean {
  return getOrCreate(
    recording,
    callee,
    () => kindOf(callee) === "rewritten" && !textOf(callee).includes(UNSEEN_READS_MARK),
  );
}

/** What an expression is known to hold. */
type Taint = "traced" | "array" | undefined;
type Taints = Map<string, Taint>;

const MAY_BRANCH = /\b(?:if|while|for|switch|typeof)\b|[!?]|&&|\|\||==/;
/** Code that asks whether a value is traced is trusted to handle traced values. */
const KNOWS_TRACERS = /\b(?:isTraced|scalarTypeOf|requireScalar)\b/;
const MAKES_TRACERS = /(?<!function )\b(?:measure|measureBigInt|jrange)\b/;
const MEASUREMENTS = new Set(["measure", "measureBigInt"]);

/** The first violation in each function, for each pattern of traced arguments. */
const violations = new WeakMap<object, Map<string, string | undefined>>();

function taintOf(argument: unknown): Taint {
  if (isTraced(argument)) return arrayTypeOf(argument) === undefined ? "traced" : "array";
  return Array.isArray(argument) && isTraced(argument[0]) && isTraced(argument.at(-1)) ? "array" : undefined;
}

/** Refuses a function that was not rewritten and that would branch on a traced value when called with `args`. */
export function checkUnmarked(callee: { readonly name: string }, args: readonly unknown[]): void {
  const taints = args.map(taintOf);
  const known = getOrCreate(violations, callee, () => new Map<string, string | undefined>());
  const violation = getOrCreate(known, taints.join(), () => findViolation(textOf(callee), taints));
  if (violation === undefined) return;
  const subject = callee.name === "" ? "a function" : `the function ${callee.name}`;
  const summary = `${subject} was not rewritten, and tests a traced value in \`${violation}\``;
  throw new KetraceError("not-rewritten", summary, {
    help: 'run it with the loader (node --import ketrace/register, ketrace run, or ketrace/plugin), in a module that imports ketrace or says "use ketrace"; or use qCond and math.*',
  });
}

/** Checks a callback in the same way, but only if it receives a traced value. */
export function checkCallback(callback: { readonly name: string }, args: readonly unknown[]): void {
  if (args.some(taintOf) && kindOf(callback) === "unmarked") checkUnmarked(callback, args);
}

/** Calls a callback of an explicit form. */
export function callChecked<Args extends unknown[], Result>(
  callback: (...args: Args) => Result,
  ...args: Args
): Result {
  checkCallback(callback, args);
  return callback(...args);
}

function findViolation(text: string, taints: readonly Taint[]): string | undefined {
  if (!MAY_BRANCH.test(text) || KNOWS_TRACERS.test(text)) return undefined;
  if (!taints.some(Boolean) && !MAKES_TRACERS.test(text)) return undefined;
  // The text of a method is an expression only inside an object.
  const asMethod = `({${text.replace(/^#/, "")}})`;
  const [source, root] = tryParse(`(${text})`) ?? tryParse(asMethod) ?? [];
  const subject = root?.type === "ObjectExpression" ? (root.properties[0] as { value: AnyNode }).value : root;
  if (subject === undefined || !("params" in subject)) return undefined;
  const analysis = new TaintAnalysis();
  analysis.enter(subject, new Map(), taints);
  if (analysis.violation === undefined) return undefined;
  const [firstLine] = source!.slice(analysis.violation.start, analysis.violation.end).split("\n");
  return firstLine.replace(/\(0, ?\w+\.(\w+)\)/g, "$1");
}

function tryParse(source: string): [source: string, root: AnyNode] | undefined {
  const lenient = { allowSuperOutsideMethod: true, allowImportExportEverywhere: true, checkPrivateFields: false };
  try {
    return [source, parseExpressionAt(source, 0, { ecmaVersion: "latest", ...lenient })];
  } catch {
    return undefined;
  }
}

function childrenOf(node: AnyNode): AnyNode[] {
  return Object.values(node)
    .flat()
    .filter((child): child is AnyNode => typeof (child as Partial<AnyNode> | null)?.type === "string");
}

/** The last names of a callee, through the `(0, module.name)` that bundlers write. */
function pathOf(node: AnyNode): string[] {
  if (node.type === "SequenceExpression") return pathOf(node.expressions.at(-1)!);
  if (node.type === "Identifier") return [node.name];
  return node.type === "MemberExpression" && !node.computed ? [...pathOf(node.object), ...pathOf(node.property)] : [];
}

function isNullish(node: AnyNode): boolean {
  if (node.type === "Literal") return node.raw === "null";
  return pathOf(node).join() === "undefined" || (node.type === "UnaryExpression" && node.operator === "void");
}

/** Follows traced values through a function's text, in the order in which it is written. */
class TaintAnalysis {
  violation: AnyNode | undefined;

  enter(node: FunctionNode, outer: Taints, taints: readonly Taint[]): void {
    const names = new Map(outer);
    node.params.forEach((parameter, index) => this.bind(parameter, taints[index], names));
    this.visit(node.body, names);
  }

  private bind(pattern: AnyNode, taint: Taint, names: Taints): void {
    if (pattern.type === "Identifier") names.set(pattern.name, taint);
    else if (pattern.type === "AssignmentPattern") this.bind(pattern.left, taint, names);
    else if (pattern.type === "VariableDeclaration") this.bind(pattern.declarations[0].id, taint, names);
    else if (pattern.type !== "MemberExpression") {
      const inner = pattern.type === "ArrayPattern" && taint === "array" ? "traced" : undefined;
      for (const part of childrenOf(pattern)) this.bind(part, part.type === "RestElement" ? undefined : inner, names);
    }
  }

  private test(node: AnyNode | null | undefined, names: Taints, whole: AnyNode): void {
    if (node && this.visit(node, names) === "traced") this.violation ??= whole;
  }

  private visit(node: AnyNode, names: Taints): Taint {
    switch (node.type) {
      case "Identifier":
        return names.get(node.name);
      case "ArrowFunctionExpression":
      case "FunctionExpression":
      case "FunctionDeclaration":
        return void this.enter(node, names, []);
      case "BlockStatement": {
        const declared = node.body.flatMap((child) => (child.type === "VariableDeclaration" ? child.declarations : []));
        const hidden = declared.flatMap(({ id }) => pathOf(id)).map((name) => [name, names.get(name)] as const);
        for (const child of node.body) this.visit(child, names);
        for (const [name, taint] of hidden) names.set(name, taint);
        return undefined;
      }
      case "VariableDeclarator":
        return void this.bind(node.id, node.init ? this.visit(node.init, names) : undefined, names);
      case "AssignmentExpression": {
        if (node.operator === "&&=" || node.operator === "||=") this.test(node.left, names, node);
        const taint = this.visit(node.right, names);
        this.bind(node.left, taint, names);
        return taint;
      }
      case "ForOfStatement": {
        const isRange = node.right.type === "CallExpression" && pathOf(node.right.callee).at(-1) === "jrange";
        this.bind(node.left, this.visit(node.right, names) === "array" || isRange ? "traced" : undefined, names);
        return void this.visit(node.body, names);
      }
      case "MemberExpression":
        if (node.computed) this.visit(node.property, names);
        return this.visit(node.object, names) === "array" && node.computed ? "traced" : undefined;
      case "ArrayExpression": {
        const taints = childrenOf(node).map((element) => this.visit(element, names));
        return taints.length > 0 && taints.every((taint) => taint === "traced") ? "array" : undefined;
      }
      case "CallExpression": {
        this.visit(node.callee, names);
        const inputs = node.arguments.map((argument) => this.visit(argument, names));
        const path = pathOf(node.callee);
        if (path.join() === "Boolean" && inputs[0] === "traced") this.violation ??= node;
        const isTracedResult = MEASUREMENTS.has(path.at(-1)!) || (path.at(-2) === "math" && inputs.includes("traced"));
        return isTracedResult ? "traced" : undefined;
      }
      case "LogicalExpression":
        if (node.operator === "??") return this.visit(node.left, names) ?? this.visit(node.right, names);
        this.test(node.left, names, node);
        return this.visit(node.right, names);
      case "UnaryExpression":
        if (node.operator === "!") this.test(node.argument, names, node);
        break;
      case "BinaryExpression":
        if (!/^[!=]=/.test(node.operator) || isNullish(node.left) || isNullish(node.right)) break;
        for (const side of [node.left, node.right]) this.test(side, names, node);
        return undefined;
      case "SwitchStatement":
        this.test(node.discriminant, names, node);
        break;
    }
    for (const child of childrenOf(node)) {
      if ("test" in node && child === node.test) this.test(child, names, node);
      else this.visit(child, names);
    }
    return undefined;
  }
}
