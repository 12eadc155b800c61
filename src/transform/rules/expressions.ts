import { ts } from "ts-morph";
import { isAssignment, isMember, isTested, isUndefined, isUpdate, suspends, unwrap } from "../syntax/nodes.js";
import { ARITHMETIC, ORDERINGS, UNARY } from "../syntax/operators.js";
import { assignment, coalescing, isDiscarded, shortCircuit, update } from "./assignments.js";
import { chain, construction, deletion, spreadOf, taggedCall } from "./calls.js";
import { globalRead, opened, outerRead } from "./outer-reads.js";
import { objectPattern } from "./patterns.js";
import type { Stager } from "./stager.js";

const Kind = ts.SyntaxKind;

/** Whether only the truth of an expression counts, so that its sides need not have one type. */
const onlyTruthCounts = (node: ts.Node): boolean => isTested(node, isDiscarded);

function side(node: ts.Expression, whole: ts.Node, stager: Stager): string {
  const code = stager.stage(node);
  return onlyTruthCounts(whole) ? stager.out.helper("truth", code, stager.out.site(node)) : code;
}

/** The name of a variable that only some paths may have assigned. */
function optionalName(expression: ts.Expression, stager: Stager): string | undefined {
  const node = unwrap(expression);
  const binding = ts.isIdentifier(node) ? stager.bindings.of(node) : undefined;
  return binding?.isOptional && stager.variableOf(binding, node) !== undefined ? binding.name : undefined;
}

function equality(node: ts.BinaryExpression, sign: string, stager: Stager): string {
  const { out, stage } = stager;
  const site = out.site(node.operatorToken);
  const isStrict = sign.length === 3;
  const isNothing = (part: ts.Expression): boolean =>
    isUndefined(part) || (!isStrict && part.kind === Kind.NullKeyword);
  const subject = isNothing(node.right) ? node.left : isNothing(node.left) ? node.right : undefined;
  const optional = subject && optionalName(subject, stager);
  const plain = out.helper(isStrict ? "same" : "alike", stage(node.left), stage(node.right), site);
  const isEmpty = optional && out.helper("not", out.helper("isAssigned", optional), site);
  const test = isEmpty ? (isStrict ? isEmpty : out.helper("or", isEmpty, `() => ${plain}`, site)) : plain;
  return sign.startsWith("!") ? out.helper("not", test, site) : test;
}

function binary(node: ts.BinaryExpression, stager: Stager): string {
  const { out, stage } = stager;
  const { left, right, operatorToken } = node;
  const sign = operatorToken.getText();
  if (isAssignment(operatorToken.kind)) return assignment(node, stager);
  if (sign === "&&" || sign === "||") {
    return shortCircuit(node, side(left, node, stager), side(right, node, stager), stager);
  }
  if (/^[!=]==?$/.test(sign)) return equality(node, sign, stager);
  const optional = sign === "??" && !suspends(right) ? optionalName(left, stager) : undefined;
  if (optional !== undefined) {
    const arms = [`() => ${coalescing(node, stage(left), stage(right), stager)}`, `() => (${stage(right)})`];
    return out.helper("choose", out.helper("isAssigned", optional), ...arms, out.site(operatorToken));
  }
  if (sign === "??") return coalescing(node, stage(left), stage(right), stager);
  if (sign === "instanceof") return out.helper("isInstance", stage(left), stage(right));
  if (sign === "in" && !ts.isPrivateIdentifier(left))
    return out.helper("has", stage(left), opened(stage(right), stager), out.site(operatorToken));
  if (sign === "in") return `${left.getText()} in ${out.helper("withPrivates", stage(right), out.site(left))}`;
  if (sign === "+" && isInThrow(node)) {
    const [first, second] = [out.freshName("left"), out.freshName("right")];
    const add = `(${first}, ${second}) => ${out.helper("add", first, second, out.site(operatorToken))}`;
    return out.helper("addShown", stage(left), stage(right), add);
  }
  const helper = ARITHMETIC[sign] ?? ORDERINGS[sign];
  return helper ? out.helper(helper, stage(left), stage(right), out.site(operatorToken)) : stager.copy(node);
}

function conditional(node: ts.ConditionalExpression, stager: Stager): string {
  const { out } = stager;
  const test = stager.stage(node.condition);
  const [onTrue, onFalse] = [node.whenTrue, node.whenFalse].map((arm) => side(arm, node, stager));
  const site = out.site(node.questionToken);
  if (suspends(node.whenTrue) || suspends(node.whenFalse)) {
    return `(${out.helper("plain", test, site)} ? ${onTrue} : ${onFalse})`;
  }
  return out.helper("choose", test, `() => (${onTrue})`, `() => (${onFalse})`, site);
}

function typeOf({ expression }: ts.TypeOfExpression, stager: Stager): string {
  const code = stager.out.helper("typeOf", stager.stage(expression));
  const operand = unwrap(expression);
  // An undeclared name may follow `typeof`, and nothing else.
  return ts.isIdentifier(operand) ? `(typeof ${operand.text} === "undefined" ? "undefined" : ${code})` : code;
}

function suspension(node: ts.AwaitExpression | ts.YieldExpression, stager: Stager): string {
  const { out } = stager;
  const keyword = ts.isAwaitExpression(node) ? "await" : node.asteriskToken ? "yield*" : "yield";
  const operand = node.expression === undefined ? "void 0" : stager.stage(node.expression);
  const value = keyword === "yield*" ? out.helper("consumed", opened(operand, stager), out.site(node)) : operand;
  return `${keyword} ${stager.frame}.suspend("${keyword}", ${value}, ${out.site(node)}, ${precedesFinally(node)})`;
}

/** Whether leaving the function from a node would run a `finally` block. */
function precedesFinally(node: ts.Node): boolean {
  const { parent } = node;
  if (ts.isFunctionLike(parent) || ts.isSourceFile(parent)) return false;
  return (ts.isTryStatement(parent) && (parent.finallyBlock ?? node) !== node) || precedesFinally(parent);
}

/** Whether a node is an object literal with a `done`, in the method `next` of something that is iterable. */
function isIteratorResult(node: ts.Node): boolean {
  if (!ts.isObjectLiteralExpression(node)) return false;
  const isDone = (part: ts.ObjectLiteralElementLike): boolean =>
    part.name?.getText() === "done" && !ts.isAccessor(part);
  const owner = node.properties.some(isDone) ? ts.findAncestor(node, ts.isFunctionLike) : undefined;
  const member = owner && (ts.isMethodDeclaration(owner) ? owner : owner.parent);
  const isNext =
    member !== undefined &&
    (ts.isClassElement(member) || ts.isObjectLiteralElement(member)) &&
    member.name?.getText() === "next";
  return isNext && node.getSourceFile().text.includes("Symbol.iterator");
}

function isInThrow(node: ts.Node): boolean {
  const owner = ts.findAncestor(node, (outer) => ts.isStatement(outer) || ts.isFunctionLike(outer));
  return owner !== undefined && ts.isThrowStatement(owner);
}

function template(node: ts.TemplateExpression, { out, stage }: Stager): string {
  const spans = node.templateSpans.flatMap(({ expression, literal }) => [
    out.helper("span", `(${stage(expression)})`, out.site(expression)),
    JSON.stringify(literal.text),
  ]);
  return out.helper("template", `[${[JSON.stringify(node.head.text), ...spans].join(", ")}]`, out.site(node));
}

/** The staged form of an expression, or of a part of one. */
export function expression(node: ts.Node, stager: Stager): string {
  const { out, stage } = stager;
  if (ts.isIdentifier(node)) {
    const isRead = optionalName(node, stager) && stager.bindings.of(node)!.uses.includes(node);
    if (!isRead) return outerRead(node, stager) ?? globalRead(node, node.getText(), stager);
    const site = out.site(node);
    const value = out.helper("read", node.text, site);
    if (!onlyTruthCounts(node)) return value;
    return out.helper("and", out.helper("isAssigned", node.text), `() => ${out.helper("truth", value, site)}`, site);
  }
  if (node.kind === Kind.ThisKeyword) return outerRead(node, stager) ?? "this";
  if (ts.isShorthandPropertyAssignment(node) && (optionalName(node.name, stager) ?? outerRead(node.name, stager))) {
    // Without the brackets, a field named `__proto__` would set the prototype.
    return `["${node.name.text}"]: ${stage(node.name)}`;
  }
  if (ts.isObjectBindingPattern(node)) return objectPattern(node, stage, () => out.freshName("probe"), out);
  if (ts.isBinaryExpression(node)) return binary(node, stager);
  if (isUpdate(node)) return update(node, stager);
  if (node.kind === Kind.PrefixUnaryExpression) {
    const { operator, operand } = node as ts.PrefixUnaryExpression;
    if (ts.isLiteralExpression(operand)) return node.getText();
    return out.helper(UNARY[ts.tokenToString(operator)!]!, stage(operand), out.site(node));
  }
  if (ts.isConditionalExpression(node)) return conditional(node, stager);
  if (isMember(node) || ts.isCallExpression(node)) return globalRead(node, chain(node, stager), stager);
  if (ts.isTaggedTemplateExpression(node)) return taggedCall(node, stager);
  if (ts.isNewExpression(node)) return construction(node, stager);
  if (ts.isArrayLiteralExpression(node) && node.elements.some(ts.isSpreadElement)) {
    return out.helper("listed", stager.copy(node), out.site(node));
  }
  if (isIteratorResult(node))
    return out.helper("iteratorResult", out.helper("made", stager.copy(node)), out.site(node));
  if (ts.isArrayLiteralExpression(node) || ts.isObjectLiteralExpression(node) || ts.isRegularExpressionLiteral(node)) {
    return out.helper("made", stager.copy(node));
  }
  if (ts.isSpreadElement(node))
    return spreadOf(node, ts.isArrayLiteralExpression(node.parent) ? "spreadInList" : "spread", stager);
  if (ts.isSpreadAssignment(node)) return `...${opened(stage(node.expression), stager)}`;
  if (ts.isTypeOfExpression(node)) return typeOf(node, stager);
  if (ts.isDeleteExpression(node)) return deletion(node, stager);
  if (ts.isAwaitExpression(node) || ts.isYieldExpression(node)) return suspension(node, stager);
  if (
    ts.isTemplateExpression(node) &&
    !ts.isTaggedTemplateExpression(node.parent) &&
    !isInThrow(node) &&
    !stager.isLibrary
  ) {
    return template(node, stager);
  }
  if (ts.isTemplateSpan(node) && isInThrow(node)) {
    return out.helper("show", `(${stage(node.expression)})`) + node.literal.getText();
  }
  return stager.copy(node);
}
