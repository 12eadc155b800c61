import type { AnyNode, Function as FunctionNode } from "acorn";
import { KetraceError } from "../../support/errors.js";
import { libraryFolder } from "../../support/location.js";
import { getOrCreate, memoize } from "../../support/memoize.js";
import { LIBRARY_MARK, PATTERN_MARK, REWRITE_MARK } from "../../support/rewrite-mark.js";
import { callerFromFile, callsLeadingTo, findCall, type ActiveCall } from "./call-frames.js";
import {
  childrenOf,
  localNameOf,
  namesDeclaredBy,
  nodesIn,
  parsedFunctionOf,
  pathOf,
  textOf,
} from "./function-text.js";
import type { ParsedFunction } from "./function-text.js";
import { math } from "./math.js";
import { currentScope, type Scope } from "./scope.js";
import { arrayTypeOf, isTraced, requireScalar, scalarTypeOf } from "./traced.js";

// JavaScript lets no object trap `if`, `!`, `?:`, `&&`, `||`, `===` or `switch`. So the text of a function that was not
// rewritten is searched for a traced value that reaches one of them.

type FunctionKind = "rewritten" | "built-in" | "unmarked";

const kinds = new WeakMap<object, FunctionKind>();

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

/** What a function may read without telling the tracer. */
type UnseenReads = "nothing" | "arguments" | "receiver and arguments";

const unseenReads = new WeakMap<object, UnseenReads>();

export function unseenReadsOf(callee: { readonly name: string }): UnseenReads {
  return getOrCreate(unseenReads, callee, () => {
    if (kindOf(callee) !== "rewritten" || textOf(callee).includes(LIBRARY_MARK)) return "receiver and arguments";
    return textOf(callee).includes(PATTERN_MARK) ? "arguments" : "nothing";
  });
}

export function recordsReads(callee: { readonly name: string }): boolean {
  return unseenReadsOf(callee) === "nothing";
}

/** Declares that a function only passes its receiver and its arguments to a cache of traces, which records its reads. */
export function markCached(wrapper: object): void {
  unseenReads.set(wrapper, "nothing");
}

/** What an expression is known to hold. A `range` yields traced values, and cannot be indexed. */
type Taint = "traced" | "array" | "range" | undefined;
type Taints = Map<string, Taint>;

const MAY_BRANCH = /\b(?:if|while|for|switch|typeof|Boolean)\b|[!?]|&&|\|\||==/;

const MAKES_TRACERS = /(?<!function )\b(?:measure|measureBigInt|jrange)\b/;
const SOURCES = new Map<string | undefined, Taint>([
  ["measure", "traced"],
  ["measureBigInt", "traced"],
  ["jrange", "range"],
]);

/** What a bundler may make of the name `math`. It keeps the names of the members. */
const RENAMED_MATH = /^(?:math[\d$_]*|[\w$]{1,3})$/;

/** Code that asks whether a value is traced is trusted to handle traced values. */
const ASKS_FOR_TRACERS = /\b(?:isTraced|scalarTypeOf|requireScalar)\b/;

/** The same, also under the names that a bundler has given. */
function knowsTracers({ source, root }: ParsedFunction): boolean {
  const names = [isTraced, scalarTypeOf, requireScalar].map(localNameOf);
  const asks = (node: AnyNode): boolean => node.type === "Identifier" && names.includes(node.name);
  return ASKS_FOR_TRACERS.test(source) || nodesIn(root).some(asks);
}

/** The first violation in each function, for each pattern of traced arguments. */
const violations = new WeakMap<object, Map<string, string | undefined>>();

/** The functions without the rewrite that the tracer has called, and whose text it therefore has. */
type KnownFunctions = Set<{ readonly name: string }>;

/** What a trace has seen of the code that was not rewritten. */
interface UnmarkedCode {
  readonly functions: KnownFunctions;
  /** The one that was called last. If that is a source, its caller was rewritten. */
  last?: object;
  /** For each call that has been checked, what the function that makes it returns. */
  readonly checkedCalls: Map<string, Taint>;
}

const unmarkedIn = memoize<Scope, UnmarkedCode>(() => ({ functions: new Set(), checkedCalls: new Map() }));

function noteUnmarked(callee: { readonly name: string }): void {
  const scope = currentScope();
  if (scope === undefined) return;
  const seen = unmarkedIn(scope.outermost);
  seen.functions.add(callee);
  seen.last = callee;
}

/** Call it before the library calls a function that was not rewritten, so that no stack is read to find the caller. */
export function noteLibraryCall(callee: object): void {
  const scope = currentScope();
  if (scope !== undefined) unmarkedIn(scope.outermost).last = callee;
}

function taintOf(argument: unknown): Taint {
  if (isTraced(argument)) return arrayTypeOf(argument) === undefined ? "traced" : "array";
  return Array.isArray(argument) && isTraced(argument[0]) && isTraced(argument.at(-1)) ? "array" : undefined;
}

/** Refuses a function that was not rewritten and that would branch on a traced value when called with `args`. */
export function checkUnmarked(callee: { readonly name: string }, args: readonly unknown[]): void {
  noteUnmarked(callee);
  const taints = args.map(taintOf);
  const known = getOrCreate(violations, callee, () => new Map<string, string | undefined>());
  const violation = getOrCreate(known, taints.join(), () => findViolation(callee, taints));
  if (violation !== undefined) throw notRewritten(callee.name, violation);
}

function notRewritten(name: string, violation: string): KetraceError {
  const subject = name === "" ? "a function" : `the function ${name}`;
  const summary = `${subject} was not rewritten, and tests a traced value in \`${violation}\``;
  return new KetraceError("not-rewritten", summary, {
    help: "run it with the loader (node --import ketrace/register, ketrace run, or ketrace/plugin); or use qCond and math.*; or run a classical function with hostCall",
  });
}

/** How many functions a traced value is followed through, as each returns it to the next. */
const MAX_RETURNS = 4;

/**
 * Refuses code that was not rewritten and that tests the result of the call of `source` which is in progress. The call is
 * found by its position, because a bundler or an import may have given `source` any name.
 */
export function checkCallers(source: (...args: never[]) => unknown, result: Taint): void {
  const scope = currentScope();
  if (!scope?.isTracing) return;
  const seen = unmarkedIn(scope.outermost);
  const isFromRewritten = seen.last === source;
  seen.last = undefined;
  if (isFromRewritten) return;
  const calls = callsLeadingTo(source, MAX_RETURNS);
  if (calls.length === 0) return checkByLocalName(source, result, seen.functions);
  calls.reduce<Taint>((taint, active, index) => {
    if (taint === undefined || active.file.includes(libraryFolder() ?? "node:internal")) return undefined;
    const key = `${taint} ${active.file}:${active.at.join(":")}`;
    return getOrCreate(seen.checkedCalls, key, () =>
      checkCall(active, calls[index - 1]?.caller, taint, seen.functions),
    );
  }, result);
}

/**
 * Follows the result of a call through the function that makes it, and returns what that function returns. Unless it is
 * the source that is called, the call must name `callee`. That keeps out the tracer's own calls of callbacks.
 */
function checkCall(active: ActiveCall, callee: string | undefined, taint: Taint, known: KnownFunctions): Taint {
  const texts = [{ parsed: callerFromFile(active), name: active.caller }];
  for (const other of known) texts.push({ parsed: parsedFunctionOf(other), name: other.name });
  for (const { parsed, name } of texts) {
    const found = parsed && findCall(parsed, name, active);
    if (parsed === undefined || found === undefined) continue;
    const called = pathOf(found.call.callee).at(-1);
    if (callee === undefined ? called === "apply" : called !== callee) return undefined;
    return analyse(parsed, active.caller, new Map([[found.call, taint]])).get(found.owner);
  }
  return undefined;
}

/** For an engine that reports no positions. A bundler that joins modules calls a function by the name in its text. */
function checkByLocalName(source: object, result: Taint, known: KnownFunctions): void {
  const name = localNameOf(source);
  for (const callee of known) {
    const parsed = textOf(callee).includes(`${name}(`) ? parsedFunctionOf(callee) : undefined;
    if (parsed === undefined || nodesIn(parsed.root).flatMap(namesDeclaredBy).includes(name!)) continue;
    const calls = nodesIn(parsed.root).filter(
      (node) => node.type === "CallExpression" && pathOf(node.callee).join() === name,
    );
    analyse(parsed, callee.name, new Map(calls.map((call) => [call, result])));
  }
}

/** Refuses a function that tests one of `results`. Returns what it, and each function in it, may return. */
function analyse(
  parsed: ParsedFunction,
  name: string,
  results: ReadonlyMap<AnyNode, Taint>,
): ReadonlyMap<object, Taint> {
  if (parsed.source.includes(REWRITE_MARK) || knowsTracers(parsed)) return new Map();
  const analysis = new TaintAnalysis(results);
  const violation = analysis.run(parsed, []);
  if (violation !== undefined) throw notRewritten(name, violation);
  return analysis.returns;
}

/** Checks a callback in the same way, but only if it receives a traced value. */
export function checkCallback(callback: { readonly name: string }, args: readonly unknown[]): void {
  if (kindOf(callback) !== "unmarked") return;
  if (args.some(taintOf)) checkUnmarked(callback, args);
  else noteUnmarked(callback);
}

/** Calls a callback of an explicit form. */
export function callChecked<Args extends unknown[], Result>(
  callback: (...args: Args) => Result,
  ...args: Args
): Result {
  checkCallback(callback, args);
  return callback(...args);
}

function findViolation(callee: object, taints: readonly Taint[]): string | undefined {
  const text = textOf(callee);
  if (ASKS_FOR_TRACERS.test(text)) return undefined;
  if (!MAY_BRANCH.test(text) || !(taints.some(Boolean) || MAKES_TRACERS.test(text))) return undefined;
  const parsed = parsedFunctionOf(callee);
  return parsed === undefined || knowsTracers(parsed) ? undefined : new TaintAnalysis().run(parsed, taints);
}

function isNullish(node: AnyNode): boolean {
  if (node.type === "Literal") return node.raw === "null";
  return pathOf(node).join() === "undefined" || (node.type === "UnaryExpression" && node.operator === "void");
}

/** Follows traced values through a function's text, in the order in which it is written. */
class TaintAnalysis {
  /** What each function may return. */
  readonly returns = new Map<object, Taint>();
  private readonly entered: FunctionNode[] = [];
  private violation: AnyNode | undefined;

  /** `results` has the calls that are known to return traced values. Without it, they are known by name. */
  constructor(private readonly results?: ReadonlyMap<AnyNode, Taint>) {}

  /** Returns the first line of the first test of a traced value. */
  run({ source, root }: ParsedFunction, taints: readonly Taint[]): string | undefined {
    this.enter(root, new Map(), taints);
    if (this.violation === undefined) return undefined;
    const [firstLine] = source.slice(this.violation.start, this.violation.end).split("\n");
    return firstLine.replace(/\(0, ?\w+\.(\w+)\)/g, "$1");
  }

  private enter(node: FunctionNode, outer: Taints, taints: readonly Taint[]): void {
    const names = new Map(outer);
    node.params.forEach((parameter, index) => this.bind(parameter, taints[index], names));
    this.entered.push(node);
    this.noteReturn(this.visit(node.body, names));
    this.entered.pop();
  }

  private noteReturn(taint: Taint): void {
    if (taint !== undefined) this.returns.set(this.entered.at(-1)!, taint);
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
        const subject = this.visit(node.right, names);
        this.bind(node.left, subject === "array" || subject === "range" ? "traced" : undefined, names);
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
        const [owner = "", name = ""] = path.slice(-2);
        const mayBeMath = RENAMED_MATH.test(owner) && !names.has(owner) && name !== "at" && Object.hasOwn(math, name);
        if ((owner === "math" || mayBeMath) && inputs.includes("traced")) return "traced";
        return this.results === undefined ? SOURCES.get(path.at(-1)) : this.results.get(node);
      }
      case "ReturnStatement":
        return void this.noteReturn(node.argument ? this.visit(node.argument, names) : undefined);
      case "SequenceExpression":
        return node.expressions.map((part) => this.visit(part, names)).at(-1);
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
