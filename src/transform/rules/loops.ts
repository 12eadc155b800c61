import { ts } from "ts-morph";
import type { LexicalBinding } from "../syntax/bindings.js";
import { encloses, isUpdate, unwrap } from "../syntax/nodes.js";
import { ARITHMETIC, ORDERINGS } from "../syntax/operators.js";
import { assign } from "./assignments.js";
import { declaration } from "./blocks.js";
import { apartFromInitializer, withCopies } from "./loop-copies.js";
import { opened } from "./outer-reads.js";
import type { Stager } from "./stager.js";

const Kind = ts.SyntaxKind;

function variablesOf(bindings: Iterable<LexicalBinding>, at: ts.Node, stager: Stager): string {
  return `[${[...bindings].flatMap((binding) => stager.variableOf(binding, at) ?? []).join(", ")}]`;
}

/** The variables from outside a loop's body that the loop's own text assigns. */
function assignedBy(node: ts.IterationStatement, stager: Stager): string {
  const repeats = (write: ts.Node): boolean =>
    encloses(node, write) && !(ts.isForStatement(node) && node.initializer && encloses(node.initializer, write));
  const isCarried = ({ scope, writes }: LexicalBinding): boolean =>
    (scope === node ? ts.isForStatement(node) : !encloses(node, scope)) && writes.some(repeats);
  return variablesOf([...stager.bindings.namedIn(node, true)].filter(isCarried), node, stager);
}

/** Returns a native loop that steps through `driver`, which may turn the iterations into traces of the body. */
function drive(node: ts.IterationStatement, driver: string, body: string, stager: Stager): string {
  const error = `${stager.out.prefix}error`;
  return `while (${driver}.next())
try { ${body} } catch (${error}) { ${driver}.fail(${error}); }
${stager.arrival("break", node)}`;
}

/** Whether an expression has no effects, and changes only with the variables and fields that it names. */
function isSteady(expression: ts.Expression): boolean {
  const node = unwrap(expression);
  if (ts.isIdentifier(node) || ts.isNumericLiteral(node) || node.kind === Kind.ThisKeyword) return true;
  if (ts.isPropertyAccessExpression(node)) return isSteady(node.expression);
  if (ts.isPrefixUnaryExpression(node)) return !isUpdate(node) && isSteady((node as ts.PrefixUnaryExpression).operand);
  if (ts.isCallExpression(node)) {
    return /^Math\.(?!random)\w+$/.test(node.expression.getText()) && node.arguments.every(isSteady);
  }
  return (
    ts.isBinaryExpression(node) && node.operatorToken.getText() in ARITHMETIC && [node.left, node.right].every(isSteady)
  );
}

/** The first test of `for (let i = …; i < bound; i += step)`, in the form that lets it become a `for` op. */
function counting(node: ts.ForStatement, driver: string, stager: Stager): string | undefined {
  const { bindings, out, stage } = stager;
  const [test, update] = [node.condition, node.incrementor].map((part) => part && unwrap(part));
  if (!test || !update || !ts.isBinaryExpression(test) || !ts.isIdentifier(test.left)) return undefined;
  const index = bindings.of(test.left);
  const sign = test.operatorToken.getText();
  if (index?.scope !== node || index.isOptional || index.writes.length !== 1 || !(sign in ORDERINGS)) return undefined;

  let step: string;
  const inputs = bindings.namedIn(test.right, false);
  if (isUpdate(update) && update.operand === index.writes[0]) {
    step = update.operator === Kind.PlusPlusToken ? "1" : "-1";
  } else if (ts.isBinaryExpression(update) && update.left === index.writes[0]) {
    const { operatorToken, right } = update;
    if (!/^[+-]=$/.test(operatorToken.getText()) || !(ts.isNumericLiteral(right) || ts.isIdentifier(right)))
      return undefined;
    step =
      operatorToken.kind === Kind.PlusEqualsToken ? stage(right) : out.helper("neg", stage(right), out.site(right));
    for (const input of bindings.namedIn(right, false)) inputs.add(input);
  } else return undefined;
  if (!isSteady(test.right) || inputs.has(index)) return undefined;
  const counter = stager.variableOf(index, node);
  return `${driver}.count(${counter}, "${sign}", ${stage(test.right)}, ${step}, ${variablesOf(inputs, node, stager)});`;
}

/** `while`, `do` and `for`. */
export function loop(node: ts.WhileStatement | ts.DoStatement | ts.ForStatement, stager: Stager): string {
  const { out, stage } = stager;
  const [initializer, condition, update] = ts.isForStatement(node)
    ? [node.initializer, node.condition, node.incrementor]
    : [undefined, node.expression, undefined];
  const copying = (part: ts.Node, code: string): string => withCopies(node, part, code, stager);
  const effect = (part: ts.Node | undefined): string => (part === undefined ? "" : `(${stage(part)});`);
  const setUp =
    initializer && ts.isVariableDeclarationList(initializer) ? declaration(initializer, stager) : effect(initializer);

  const driver = out.freshName("loop");
  const test = condition ? copying(condition, `${driver}.test((${stage(condition)}));`) : `${driver}.test(true);`;
  const counts = ts.isForStatement(node) && counting(node, driver, stager);
  const body = `${copying(node.statement, stage(node.statement))} ${stager.arrival("continue", node)}
if (${driver}.continues()) { ${update ? copying(update, effect(update)) : ""} ${test} }`;
  const code = `const ${driver} = ${out.helper("loop", stager.frame, assignedBy(node, stager), out.site(node))};
${ts.isDoStatement(node) ? "" : counts || test}
${drive(node, driver, body, stager)}`;
  return `{ ${setUp}\n${ts.isForStatement(node) ? apartFromInitializer(node, code, stager) : code} }`;
}

/** `for…of` and `for…in`. */
export function iteration(node: ts.ForInOrOfStatement, stager: Stager): string {
  const { out, stage } = stager;
  const { initializer } = node;
  const driver = out.freshName("loop");
  const subject = opened(`(${stage(node.expression)})`, stager);
  const iterable = ts.isForInStatement(node) ? out.helper("keysIn", subject, out.site(node)) : subject;
  const start = `${out.helper("iteration", stager.frame, assignedBy(node, stager), out.site(node))}.over(${iterable})`;
  const item = `${driver}.take()`;
  const binding = ts.isVariableDeclarationList(initializer)
    ? declaration(initializer, stager, item)
    : `${assign(initializer, item, stager)};`;
  const body = `${binding} { ${stage(node.statement)} } ${stager.arrival("continue", node)}`;
  return `{ const ${driver} = ${start};\n${drive(node, driver, body, stager)} }`;
}
