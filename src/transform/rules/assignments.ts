import { ts } from "ts-morph";
import { isMember, isOnSuper, rewrap, suspends, unwrap, type MemberNode } from "../syntax/nodes.js";
import { ARITHMETIC } from "../syntax/operators.js";
import { fieldSubject, opened } from "./outer-reads.js";
import { objectPattern } from "./patterns.js";
import type { Stager } from "./stager.js";

// A write stays a native assignment. The tracer is told just before it, and journals the old value if necessary.

/** The expression that announces a write to a variable. */
export function touch(name: ts.Identifier, stager: Stager): string {
  const { out } = stager;
  const variable = stager.variableOf(stager.bindings.of(name), name);
  if (variable !== undefined) return `${variable}.touch(${out.site(name)})`;
  return out.helper("touchHost", JSON.stringify(name.text), `typeof ${name.text} === "undefined"`, out.site(name));
}

function memberTarget(node: ts.PropertyAccessExpression, subject: string, { out }: Stager): string {
  const name = node.name.text;
  const [self, value] = [`${out.prefix}self`, `${out.prefix}value`];
  const accessors = ts.isPrivateIdentifier(node.name)
    ? [`(${self}) => ${self}.${name}`, `(${self}, ${value}) => { ${self}.${name} = ${value}; }`]
    : [];
  const owner = accessors.length > 0 ? out.helper("withPrivates", subject, out.site(node.name)) : subject;
  return `${out.helper("target", owner, JSON.stringify(name), out.site(node), ...accessors)}.${name}`;
}

function slot(node: ts.ElementAccessExpression, stager: Stager): string {
  const { out, stage } = stager;
  return out.helper("slot", stage(node.expression), `(${stage(node.argumentExpression)})`, out.site(node));
}

/** `super[key]` as a target. What it writes is a field of `this`. */
function superTarget(key: string, node: ts.Node, stager: Stager): string {
  const { out } = stager;
  const held = stager.temporary();
  return `super[${held} = ${key}, ${out.helper("target", "this", held, out.site(node))}, ${held}]`;
}

function keyOf(node: MemberNode, stager: Stager): string {
  return ts.isPropertyAccessExpression(node)
    ? JSON.stringify(node.name.text)
    : `(${stager.stage(node.argumentExpression)})`;
}

/** The left side of `=`, which may be a pattern. Adds to `touches` what must run before the assignment. */
function target(wrapped: ts.Expression, touches: string[], stager: Stager): string {
  const node = unwrap(wrapped);
  const { out, stage } = stager;
  if (ts.isIdentifier(node)) {
    touches.push(touch(node, stager));
    return out.verbatim(node);
  }
  if (isMember(node)) {
    if (isOnSuper(node)) return superTarget(keyOf(node, stager), node, stager);
    if (ts.isElementAccessExpression(node)) return `${slot(node, stager)}.value`;
    return memberTarget(node, stage(node.expression), stager);
  }
  const isValue = (part: ts.Node): boolean =>
    (ts.isBinaryExpression(part.parent) && part !== part.parent.left) ||
    (ts.isPropertyAssignment(part.parent) && part === part.parent.name) ||
    (ts.isShorthandPropertyAssignment(part.parent) && part !== part.parent.name);
  const replace = (part: ts.Node): string =>
    isValue(part) ? stage(part) : target(part as ts.Expression, touches, stager);
  return ts.isObjectLiteralExpression(node)
    ? objectPattern(node, replace, stager.temporary, out)
    : out.copy(node, replace);
}

export function assign(left: ts.Expression, value: string, stager: Stager): string {
  const touches: string[] = [];
  const code = target(left, touches, stager);
  let source = ts.isArrayLiteralExpression(left) || ts.isObjectLiteralExpression(left) ? opened(value, stager) : value;
  if (ts.isArrayLiteralExpression(left)) source = stager.out.helper("consumed", source, stager.out.site(left));
  return `(${[...touches, `${code} = ${source}`].join(", ")})`;
}

/** A target that is read and then written, and evaluated once. */
interface UpdateTarget {
  /** Expressions that come first, each with its comma. */
  readonly setUp: string;
  readonly read: string;
  write(value: string): string;
}

function reference(wrapped: ts.Expression, stager: Stager): UpdateTarget {
  const node = unwrap(wrapped);
  if (!isMember(node)) {
    return { setUp: "", read: stager.stage(node), write: (value) => assign(node, value, stager) };
  }
  const held = stager.temporary();
  if (isOnSuper(node)) {
    const write = (value: string): string => `(${superTarget(held, node, stager)} = ${value})`;
    return { setUp: `${held} = ${keyOf(node, stager)}, `, read: `super[${held}]`, write };
  }
  if (ts.isElementAccessExpression(node)) {
    const read = `${held}.value`;
    return { setUp: `${held} = ${slot(node, stager)}, `, read, write: (value) => `(${read} = ${value})` };
  }
  return {
    setUp: `${held} = ${stager.stage(node.expression)}, `,
    read: `${fieldSubject(node, held, stager)}.${node.name.text}`,
    write: (value) => `(${memberTarget(node, held, stager)} = ${value})`,
  };
}

/** The `&&` or `||` of a node, which may also be `&&=` or `||=`, on staged operands. */
export function shortCircuit(node: ts.BinaryExpression, left: string, right: string, { out }: Stager): string {
  const sign = node.operatorToken.getText().slice(0, 2);
  const site = out.site(node.operatorToken);
  if (suspends(node.right)) return `(${out.helper("plain", left, site)} ${sign} ${right})`;
  return out.helper(sign === "&&" ? "and" : "or", left, `() => (${right})`, site);
}

/** The `??` or `??=` of a node, on staged operands. */
export function coalescing(node: ts.BinaryExpression, left: string, right: string, { out, isLibrary }: Stager): string {
  const site = out.site(node.operatorToken);
  if (isLibrary || suspends(node.right)) return `(${out.helper("decided", left, site)} ?? ${right})`;
  return out.helper("orElse", left, `() => (${right})`, site);
}

export function assignment(node: ts.BinaryExpression, stager: Stager): string {
  const { out } = stager;
  const sign = node.operatorToken.getText().slice(0, -1);
  const value = stager.stage(node.right);
  if (sign === "") return assign(node.left, value, stager);
  const left = unwrap(node.left);
  const variable = ts.isIdentifier(left) ? stager.bindings.of(left) : undefined;
  const { setUp, read, write } = reference(left, stager);
  if (sign === "??" && variable?.isOptional && !suspends(node.right)) {
    const arms = [`() => ${coalescing(node, read, write(value), stager)}`, `() => ${write(value)}`];
    return out.helper("choose", out.helper("isAssigned", variable.name), ...arms, out.site(node));
  }
  if (sign === "??") return `(${setUp}${coalescing(node, read, write(value), stager)})`;
  const helper = ARITHMETIC[sign];
  if (helper === undefined) return `(${setUp}${shortCircuit(node, read, write(value), stager)})`;
  return `(${setUp}${write(out.helper(helper, read, value, out.site(node.operatorToken)))})`;
}

export function isDiscarded(expression: ts.Node): boolean {
  const node = rewrap(expression);
  const { parent } = node;
  if (ts.isExpressionStatement(parent) || ts.isVoidExpression(parent)) return true;
  if (ts.isForStatement(parent)) return parent.condition !== node;
  if (!ts.isBinaryExpression(parent) || parent.operatorToken.kind !== ts.SyntaxKind.CommaToken) return false;
  return parent.left === node || isDiscarded(parent);
}

/** `++` and `--`. */
export function update(node: ts.PrefixUnaryExpression | ts.PostfixUnaryExpression, stager: Stager): string {
  const { out } = stager;
  const { setUp, read, write } = reference(node.operand, stager);
  const change = node.operator === ts.SyntaxKind.PlusPlusToken ? "1" : "-1";
  const bump = (value: string, by: string): string => out.helper("bump", value, by, out.site(node));
  if (ts.isPrefixUnaryExpression(node) || isDiscarded(node)) return `(${setUp}${write(bump(read, change))})`;
  const old = stager.temporary();
  return `(${setUp}${write(bump(`${old} = ${bump(read, "0")}`, change))}, ${old})`;
}
