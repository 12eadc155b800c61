import { ts } from "ts-morph";

const Kind = ts.SyntaxKind;

export type FunctionNode = ts.FunctionLikeDeclaration & { readonly body: ts.ConciseBody };

export function isFunction(node: ts.Node): node is FunctionNode {
  return ts.isFunctionLike(node) && (node as ts.FunctionLikeDeclaration).body !== undefined;
}

function isWrapper(node: ts.Node): node is ts.Expression & { readonly expression: ts.Expression } {
  return (
    ts.isParenthesizedExpression(node) ||
    ts.isAssertionExpression(node) ||
    ts.isSatisfiesExpression(node) ||
    ts.isNonNullExpression(node)
  );
}

/** An expression without its parentheses and type assertions. */
export function unwrap(node: ts.Expression): ts.Expression {
  return isWrapper(node) ? unwrap(node.expression) : node;
}

/** The outermost parentheses or type assertion around an expression. */
export function rewrap(node: ts.Node): ts.Node {
  return isWrapper(node.parent) ? rewrap(node.parent) : node;
}

/** Whether a node, or one in it that belongs to the same function, passes a test. */
export function contains(node: ts.Node, test: (node: ts.Node) => boolean): boolean {
  return test(node) || (ts.forEachChild(node, (child) => !isFunction(child) && contains(child, test)) ?? false);
}

/** The same, but it looks into nested functions too. */
export function containsAnywhere(node: ts.Node, test: (node: ts.Node) => boolean): boolean {
  return test(node) || (ts.forEachChild(node, (child) => containsAnywhere(child, test)) ?? false);
}

export function encloses(outer: ts.Node, inner: ts.Node): boolean {
  return outer.pos <= inner.pos && inner.end <= outer.end;
}

/** Such an expression cannot be moved into an arrow function. */
export function suspends(node: ts.Node): boolean {
  return !isFunction(node) && contains(node, (part) => ts.isAwaitExpression(part) || ts.isYieldExpression(part));
}

export function hasDirective(body: ts.Node, directive: string): boolean {
  for (const statement of ts.isBlock(body) || ts.isSourceFile(body) ? body.statements : []) {
    if (!ts.isExpressionStatement(statement) || !ts.isStringLiteral(statement.expression)) break;
    if (statement.expression.text === directive) return true;
  }
  return false;
}

export function isAssignment(operator: ts.SyntaxKind): boolean {
  return operator >= Kind.FirstAssignment && operator <= Kind.LastAssignment;
}

export function isUpdate(node: ts.Node): node is ts.PrefixUnaryExpression | ts.PostfixUnaryExpression {
  if (!ts.isPrefixUnaryExpression(node) && !ts.isPostfixUnaryExpression(node)) return false;
  return node.operator === Kind.PlusPlusToken || node.operator === Kind.MinusMinusToken;
}

export type MemberNode = ts.PropertyAccessExpression | ts.ElementAccessExpression;

export function isMember(node: ts.Node): node is MemberNode {
  return ts.isPropertyAccessExpression(node) || ts.isElementAccessExpression(node);
}

export function isOnSuper({ expression }: MemberNode | ts.CallExpression): boolean {
  return expression.kind === Kind.SuperKeyword;
}

export function isUndefined(node: ts.Expression): boolean {
  const inner = unwrap(node);
  return ts.isIdentifier(inner) && inner.text === "undefined";
}

export function keywordOf({ flags }: ts.VariableDeclarationList): "var" | "let" | "const" | "using" | "await using" {
  const { Let, Const, Using, AwaitUsing, BlockScoped } = ts.NodeFlags;
  const keywords = { [Let]: "let", [Const]: "const", [Using]: "using", [AwaitUsing]: "await using" } as const;
  return keywords[(flags & BlockScoped) as keyof typeof keywords] ?? "var";
}

export function isUsing(node: ts.Node): boolean {
  return ts.isVariableStatement(node) && keywordOf(node.declarationList).endsWith("using");
}

export function namesIn(name: ts.BindingName): ts.Identifier[] {
  if (ts.isIdentifier(name)) return [name];
  return [...name.elements].flatMap((element) => (ts.isOmittedExpression(element) ? [] : namesIn(element.name)));
}

/** The statement that a `break` or a `continue` names, or the function of a `return`. */
export function targetOf(exit: ts.BreakOrContinueStatement | ts.ReturnStatement): ts.Node | undefined {
  if (ts.isReturnStatement(exit)) return ts.findAncestor(exit, isFunction);
  const { label } = exit;
  let target = ts.findAncestor(exit, (node) =>
    label === undefined
      ? ts.isIterationStatement(node, false) || (ts.isBreakStatement(exit) && ts.isSwitchStatement(node))
      : ts.isLabeledStatement(node) && node.label.text === label.text,
  );
  while (ts.isContinueStatement(exit) && target && ts.isLabeledStatement(target)) target = target.statement;
  return target;
}

export function isExit(node: ts.Node): node is ts.BreakOrContinueStatement | ts.ReturnStatement {
  return ts.isBreakOrContinueStatement(node) || ts.isReturnStatement(node);
}

/** Whether control may leave a statement other than by its end or by an error. */
export function mayExit(statement: ts.Node): boolean {
  const leaves = (node: ts.Node): boolean =>
    isExit(node) && (ts.isReturnStatement(node) || !encloses(statement, targetOf(node) ?? statement));
  return !isFunction(statement) && contains(statement, leaves);
}

/** Whether an expression decides a branch or a loop, or stands where `alsoAt` holds, alone or as a side of a test. */
export function isTested(expression: ts.Node, alsoAt: (node: ts.Node) => boolean = () => false): boolean {
  const node = rewrap(expression);
  const { parent } = node;
  if (alsoAt(node)) return true;
  if (ts.isIfStatement(parent) || ts.isWhileStatement(parent) || ts.isDoStatement(parent)) return true;
  if (ts.isForStatement(parent)) return parent.condition === node;
  if (ts.isConditionalExpression(parent)) return parent.condition === node || isTested(parent, alsoAt);
  if (ts.isPrefixUnaryExpression(parent)) return parent.operator === Kind.ExclamationToken;
  const isLogical = ts.isBinaryExpression(parent) && ["&&", "||"].includes(parent.operatorToken.getText());
  return isLogical && isTested(parent, alsoAt);
}
