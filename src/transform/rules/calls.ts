import { ts } from "ts-morph";
import { contains, isMember, isOnSuper, unwrap, type Member } from "../syntax/nodes.js";
import type { Context } from "./context.js";

const Kind = ts.SyntaxKind;

/** Builds the rest of an optional chain on the code for its start. */
type Rest = (code: string) => string;

function access(node: Member, subject: string, context: Context): string {
  const { out } = context;
  if (ts.isPropertyAccessExpression(node)) {
    return node.name.text === "length" && !isOnSuper(node)
      ? out.helper("lengthOf", subject)
      : `${subject}.${out.verbatim(node.name)}`;
  }
  const key = `(${context.stage(node.argumentExpression)})`;
  return isOnSuper(node) ? `${subject}[${key}]` : out.helper("item", subject, key, out.site(node));
}

function unlessNullish(link: Member | ts.CallExpression, subject: string, rest: Rest, context: Context): string {
  if (link.questionDotToken === undefined) return rest(subject);
  const held = context.temporary();
  return `((${held} = ${subject}) == null ? void 0 : ${rest(held)})`;
}

/** Evaluates what a link of a chain applies to. A `?.` in there skips the rest as well. */
function subjectOf(link: Member | ts.CallExpression, rest: Rest, context: Context): string {
  let inner: ts.Expression = link.expression;
  while (ts.isNonNullExpression(inner)) inner = inner.expression;
  const guarded: Rest = (subject) => unlessNullish(link, subject, rest, context);
  if (ts.isOptionalChain(inner)) return chain(inner as Member | ts.CallExpression, context, guarded);
  return guarded(context.stage(inner));
}

function listOf(node: ts.CallExpression | ts.NewExpression, context: Context): string {
  return `[${(node.arguments ?? []).map((argument) => context.stage(argument)).join(", ")}]`;
}

/** Callees that are syntax, or that bundlers look for. */
function isSpecial(callee: ts.Expression): boolean {
  if (callee.kind === Kind.ImportKeyword) return true;
  if (ts.isIdentifier(callee)) return callee.text === "eval" || callee.text === "require";
  return ts.isPropertyAccessExpression(callee) && ts.isMetaProperty(callee.expression);
}

/** The length in `new Array(length).fill(value)`, which makes an array without holes even if that is traced. */
function filledLength(node: ts.CallExpression, { bindings }: Context): ts.Expression | undefined {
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
function invocation(callee: ts.Expression, self: string, method: string, list: string, { out }: Context): string {
  const name = ts.isPropertyAccessExpression(callee) ? callee.name : callee;
  const text = callee.getWidth() <= 60 ? callee.getText() : `(…).${name.getLastToken()?.getText() ?? name.getText()}`;
  return `${out.prefix}.${out.mark(name)}call(${[out.site(name), JSON.stringify(text), self, method, list].join(", ")})`;
}

export function taggedCall({ tag, template }: ts.TaggedTemplateExpression, context: Context): string {
  const callee = unwrap(tag);
  const list = `((...parts) => parts)${context.stage(template)}`;
  if (!isMember(callee)) return invocation(callee, "void 0", context.stage(callee), list, context);
  if (isOnSuper(callee)) return invocation(callee, "this", context.stage(callee), list, context);
  const self = context.temporary();
  return invocation(
    callee,
    `${self} = ${context.stage(callee.expression)}`,
    access(callee, self, context),
    list,
    context,
  );
}

/** A member access or a call. */
export function chain(node: Member | ts.CallExpression, context: Context, rest: Rest = (code) => code): string {
  const { out } = context;
  if (isMember(node)) return subjectOf(node, (subject) => rest(access(node, subject, context)), context);
  const callee = unwrap(node.expression);
  // TypeScript looks for `super(…)` as a statement, so there the new object is noted after it.
  if (isOnSuper(node)) {
    const isStatement = ts.isExpressionStatement(node.parent);
    return rest(
      isStatement ? `${context.copy(node)}; ${out.helper("made", "this")}` : out.helper("made", context.copy(node)),
    );
  }
  if (isSpecial(callee)) return rest(context.copy(node));
  const length = filledLength(node, context);
  if (length)
    return rest(out.helper("filled", context.stage(length), context.stage(node.arguments[0]), out.site(node)));
  const call = (self: string, method: string): string =>
    rest(invocation(callee, self, method, listOf(node, context), context));
  if (!isMember(callee)) return subjectOf(node, (method) => call("void 0", method), context);
  if (isOnSuper(callee)) {
    return unlessNullish(node, access(callee, "super", context), (method) => call("this", method), context);
  }
  const self = context.temporary();
  const onSubject: Rest = (subject) =>
    node.questionDotToken === undefined
      ? call(`${self} = ${subject}`, access(callee, self, context))
      : unlessNullish(node, access(callee, `(${self} = ${subject})`, context), (method) => call(self, method), context);
  return subjectOf(callee, onSubject, context);
}

export function deletion(node: ts.DeleteExpression, context: Context): string {
  const { out } = context;
  const member = unwrap(node.expression);
  if (!isMember(member) || isOnSuper(member)) return out.verbatim(node);
  const key = ts.isPropertyAccessExpression(member)
    ? `.${member.name.text}`
    : `[${context.stage(member.argumentExpression)}]`;
  const remove: Rest = (subject) => `delete ${out.helper("shrinking", subject, out.site(node))}${key}`;
  return `(${subjectOf(member, remove, context)} ?? true)`;
}

export function construction(node: ts.NewExpression, context: Context): string {
  const { out } = context;
  // An error must have the user's line on top of its stack, and bundlers look for `new URL(…, import.meta.url)`.
  if (node.expression.getText().endsWith("Error") || contains(node, ts.isMetaProperty))
    return out.helper("made", context.copy(node));
  const args = [out.site(node), context.stage(node.expression), listOf(node, context)];
  return `${out.prefix}.${out.mark(node)}construct(${args.join(", ")})`;
}
