import { ts } from "ts-morph";
import { mayExit, targetOf } from "../syntax/nodes.js";
import { branch, declaration, declarator, sequence, stepsOf, unwinding, type StagedStatement } from "./blocks.js";
import { iteration, loop } from "./loops.js";
import type { Stager } from "./stager.js";

/** The index of the first clause to run is computed first. Each clause then runs if its own index is at least that. */
function selection(node: ts.SwitchStatement, stager: Stager): string {
  const { out, stage } = stager;
  const { clauses } = node.caseBlock;
  const [subject, entry] = [out.freshName("subject"), out.freshName("entry")];
  const fallback = clauses.findIndex(ts.isDefaultClause);
  const search = clauses.reduceRight(
    (later, clause, index) => {
      if (ts.isDefaultClause(clause)) return later;
      const matches = out.helper("same", subject, `(${stage(clause.expression)})`, out.site(clause));
      return out.helper("choose", matches, `() => ${index}`, `() => ${later}`, out.site(clause));
    },
    String(fallback < 0 ? clauses.length : fallback),
  );
  const steps = clauses.flatMap((clause, index): StagedStatement[] => {
    if (clause.statements.length === 0) return [];
    const body = sequence(stepsOf(clause.statements, stager), stager);
    const isReached = out.helper("le", entry, String(index), out.site(clause));
    const isCertain = fallback >= 0 && index === clauses.length - 1;
    const code = isCertain ? `{ ${body} }` : branch(isReached, body, "", clause, stager);
    return [{ code, node: clause, mayExit: mayExit(clause) }];
  });
  return `{ const ${subject} = (${stage(node.expression)}), ${entry} = ${search};
{ ${sequence(steps, stager)} } ${stager.arrival("break", node)} }`;
}

function attempt({ tryBlock, catchClause, finallyBlock }: ts.TryStatement, stager: Stager): string {
  const { frame, out, stage } = stager;
  const resume = out.freshName("resume");
  const cleanUp =
    finallyBlock === undefined
      ? ""
      : ` finally { const ${resume} = ${frame}.setExitsAside(); ${stage(finallyBlock)} ${resume}(); }`;
  if (catchClause === undefined) return `try ${stage(tryBlock)}${cleanUp}`;
  const error = out.freshName("caught");
  const caught = `${frame}.caught(${error})`;
  const { variableDeclaration: parameter, block } = catchClause;
  const binding = parameter === undefined ? caught : `let ${declarator(parameter, "let", stager, caught)}`;
  const body = unwinding(`${frame}.attempt(); ${stage(tryBlock)}`, stager);
  return `try { ${body} } catch (${error}) { ${binding}; ${stage(block)} }${cleanUp}`;
}

/** The staged form of a statement. It always ends in a semicolon or a brace. */
export function statement(node: ts.Statement, stager: Stager): string {
  const { out, stage } = stager;
  if (ts.isBlock(node)) return `{\n${sequence(stepsOf(node.statements, stager), stager)}\n}`;
  if (ts.isExpressionStatement(node)) return `${stage(node.expression)};`;
  if (ts.isVariableStatement(node))
    return node.modifiers ? `${out.verbatim(node)};` : declaration(node.declarationList, stager);
  if (ts.isIfStatement(node)) {
    const onFalse = node.elseStatement === undefined ? "" : stage(node.elseStatement);
    return branch(stage(node.expression), stage(node.thenStatement), onFalse, node, stager);
  }
  if (ts.isWhileStatement(node) || ts.isDoStatement(node) || ts.isForStatement(node)) return loop(node, stager);
  if (ts.isForOfStatement(node) || ts.isForInStatement(node)) return iteration(node, stager);
  if (ts.isSwitchStatement(node)) return selection(node, stager);
  if (ts.isTryStatement(node)) return attempt(node, stager);
  if (ts.isLabeledStatement(node)) return `{ ${stage(node.statement)} ${stager.arrival("break", node)} }`;
  if (ts.isBreakOrContinueStatement(node)) {
    const target = stager.exitTo(ts.isBreakStatement(node) ? "break" : "continue", targetOf(node) ?? node);
    return `${stager.frame}.exit(${target});`;
  }
  if (ts.isReturnStatement(node)) {
    return `${stager.frame}.return((${node.expression ? stage(node.expression) : "void 0"}), ${out.site(node)});`;
  }
  if (ts.isThrowStatement(node)) return `throw ${out.helper("thrown", `(${stage(node.expression)})`, out.site(node))};`;
  return `${ts.isClassDeclaration(node) ? stager.copy(node) : out.verbatim(node)};`;
}
