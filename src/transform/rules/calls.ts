import { ts } from "ts-morph";
import { contains, isMember, isOnSuper, unwrap, type MemberNode } from "../syntax/nodes.js";
import { fieldSubject, opened } from "./outer-reads.js";
import type { Stager } from "./stager.js";

const Kind = ts.SyntaxKind;

/** Builds the rest of an optional chain on the code for its start. */
type Rest = (code: string) => string;

function access(node: MemberNode, subject: string, stager: Stager): string {
  const { out } = stager;
  if (ts.isPropertyAccessExpression(node)) {
    return node.name.text === "length" && !isOnSuper(node)
      ? out.helper("lengthOf", fieldSubject(node, subject, stager))
      : `${fieldSubject(node, subject, stager)}.${out.verbatim(node.name)}`;
  }
  const key = `(${stager.stage(node.argumentExpression)})`;
  return isOnSuper(node) ? `${subject}[${key}]` : out.helper("item", subject, key, out.site(node));
}

function unlessNullish(link: MemberNode | ts.CallExpression, subject: string, rest: Rest, stager: Stager): string {
  if (link.questionDotToken === undefined) return rest(subject);
  const held = stager.temporary();
  return `((${held} = ${stager.out.helper("decided", subject, stager.out.site(link))}) == null ? void 0 : ${rest(held)})`;
}

/** Evaluates what a link of a chain applies to. A `?.` in there skips the rest as well. */
function subjectOf(link: MemberNode | ts.CallExpression, rest: Rest, stager: Stager): string {
  let inner: ts.Expression = link.expression;
  while (ts.isNonNullExpression(inner)) inner = inner.expression;
  const guarded: Rest = (subject) => unlessNullish(link, subject, rest, stager);
  if (ts.isOptionalChain(inner)) return chain(inner as MemberNode | ts.CallExpression, stager, guarded);
  return guarded(stager.stage(inner));
}

/** `...items`. With `spreadInList` it may be an array of run-time length, and the list must go through `listed`. */
export function spreadOf(node: ts.SpreadElement, helper: "spread" | "spreadInList", stager: Stager): string {
  const { out } = stager;
  const items = out.helper("consumed", opened(stager.stage(node.expression), stager), out.site(node));
  return `...${out.helper(helper, items, out.site(node))}`;
}

function listOf(node: ts.CallExpression | ts.NewExpression, stager: Stager): string {
  const args: readonly ts.Expression[] = node.arguments ?? [];
  const mayGrow = ts.isCallExpression(node) && args.some(ts.isSpreadElement);
  const stage = (argument: ts.Expression): string =>
    mayGrow && ts.isSpreadElement(argument) ? spreadOf(argument, "spreadInList", stager) : stager.stage(argument);
  const list = `[${args.map(stage).join(", ")}]`;
  return mayGrow ? stager.out.helper("listed", list, stager.out.site(node)) : list;
}

/** Whether a callee is syntax, or a name that bundlers look for. */
function isSpecial(callee: ts.Expression): boolean {
  if (callee.kind === Kind.ImportKeyword) return true;
  if (ts.isIdentifier(callee)) return callee.text === "eval" || callee.text === "require";
  return ts.isPropertyAccessExpression(callee) && ts.isMetaProperty(callee.expression);
}

/** The length in `new Array(length).fill(value)`, which makes an array without holes even if that is traced. */
function filledLength(node: ts.CallExpression, { bindings }: Stager): ts.Expression | undefined {
  const callee = unwrap(node.expression);
  if (!ts.isPropertyAccessExpression(callee) || callee.name.text !== "fill") return undefined;
  const subject = unwrap(callee.expression);
  if (!ts.isNewExpression(subject) && !ts.isCallExpression(subject)) return undefined;
  const maker = subject.expression;
  const isArray = ts.isIdentifier(maker) && maker.text === "Array" && bindings.of(maker) === undefined;
  const hasOne = (list?: readonly ts.Expression[]): boolean => list?.length === 1 && !ts.isSpreadElement(list[0]);
  return isArray && hasOne(subject.arguments) && hasOne(node.arguments) ? subject.arguments![0] : undefined;
}

/** The call of `method` on `self`, which the source spells as `callee`. */
function invocation(callee: ts.Expression, self: string, method: string, list: string, { out }: Stager): string {
  const name = ts.isPropertyAccessExpression(callee) ? callee.name : callee;
  const text = callee.getWidth() <= 60 ? callee.getText() : `(…).${name.getLastToken()?.getText() ?? name.getText()}`;
  return `${out.prefix}.${out.mark(name)}call(${[out.site(name), JSON.stringify(text), self, method, list].join(", ")})`;
}

export function taggedCall({ tag, template }: ts.TaggedTemplateExpression, stager: Stager): string {
  const callee = unwrap(tag);
  const list = `((...parts) => parts)${stager.stage(template)}`;
  if (!isMember(callee)) return invocation(callee, "void 0", stager.stage(callee), list, stager);
  if (isOnSuper(callee)) return invocation(callee, "this", stager.stage(callee), list, stager);
  const self = stager.temporary();
  return invocation(callee, `${self} = ${stager.stage(callee.expression)}`, access(callee, self, stager), list, stager);
}

/** A member access or a call. */
export function chain(node: MemberNode | ts.CallExpression, stager: Stager, rest: Rest = (code) => code): string {
  const { out } = stager;
  if (isMember(node)) return subjectOf(node, (subject) => rest(access(node, subject, stager)), stager);
  const callee = unwrap(node.expression);
  // TypeScript looks for `super(…)` as a statement, so there the new object is noted after it.
  if (isOnSuper(node)) {
    const isStatement = ts.isExpressionStatement(node.parent);
    return rest(
      isStatement ? `${stager.copy(node)}; ${out.helper("made", "this")}` : out.helper("made", stager.copy(node)),
    );
  }
  if (isSpecial(callee)) return rest(stager.copy(node));
  const length = filledLength(node, stager);
  if (length) return rest(out.helper("filled", stager.stage(length), stager.stage(node.arguments[0]), out.site(node)));
  const call = (self: string, method: string): string =>
    rest(invocation(callee, self, method, listOf(node, stager), stager));
  if (!isMember(callee)) return subjectOf(node, (method) => call("void 0", method), stager);
  if (isOnSuper(callee)) {
    return unlessNullish(node, access(callee, "super", stager), (method) => call("this", method), stager);
  }
  const self = stager.temporary();
  const onSubject: Rest = (subject) =>
    node.questionDotToken === undefined
      ? call(`${self} = ${subject}`, access(callee, self, stager))
      : unlessNullish(node, access(callee, `(${self} = ${subject})`, stager), (method) => call(self, method), stager);
  return subjectOf(callee, onSubject, stager);
}

export function deletion(node: ts.DeleteExpression, stager: Stager): string {
  const { out } = stager;
  const member = unwrap(node.expression);
  if (!isMember(member) || isOnSuper(member)) return out.verbatim(node);
  const key = ts.isPropertyAccessExpression(member)
    ? `.${member.name.text}`
    : `[${stager.stage(member.argumentExpression)}]`;
  const remove: Rest = (subject) => `delete ${out.helper("shrinking", subject, out.site(node))}${key}`;
  return `(${subjectOf(member, remove, stager)} ?? true)`;
}

export function construction(node: ts.NewExpression, stager: Stager): string {
  const { out } = stager;
  // An error must have the user's line on top of its stack, and bundlers look for `new URL(…, import.meta.url)`.
  if (node.expression.getText().endsWith("Error") || contains(node, ts.isMetaProperty)) {
    const stage = (part: ts.Node): string =>
      part === node.expression ? `(${stager.stage(part)})` : stager.stage(part);
    return out.helper("made", out.copy(node, stage));
  }
  const args = [out.site(node), stager.stage(node.expression), listOf(node, stager)];
  return `${out.prefix}.${out.mark(node)}construct(${args.join(", ")})`;
}
