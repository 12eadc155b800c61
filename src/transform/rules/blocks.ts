import { ts } from "ts-morph";
import { isUsing, keywordOf, mayExit, namesIn } from "../syntax/nodes.js";
import { touch } from "./assignments.js";
import { destructured } from "./outer-reads.js";
import { renewals } from "./renewals.js";
import type { Stager } from "./stager.js";

/** A staged statement of a block. */
export interface StagedStatement {
  readonly code: string;
  readonly node: ts.Node;
  readonly mayExit: boolean;
}

export function stepsOf(statements: readonly ts.Statement[], stager: Stager): StagedStatement[] {
  return statements.map((node) => ({ code: stager.stage(node), node, mayExit: mayExit(node) }));
}

/** Runs `code`, and then closes whatever it has opened on the frame. */
export function unwinding(code: string, stager: Stager): string {
  const { frame, out } = stager;
  const [depth, error] = [out.freshName("depth"), `${out.prefix}error`];
  return `const ${depth} = ${frame}.depth;
try { ${code} } catch (${error}) { ${frame}.unwind(${depth}, { error: ${error} }); } finally { ${frame}.unwind(${depth}); }`;
}

/** The inside of a block. What follows a step that may exit is skipped, or traced under a guard. */
export function sequence(steps: readonly StagedStatement[], stager: Stager): string {
  const isGuarded = (step: StagedStatement): boolean => step.mayExit && step !== steps.at(-1);
  if (!steps.some((step) => isGuarded(step) || isUsing(step.node))) return steps.map(({ code }) => code).join("\n");
  const label = stager.out.freshName("block");
  const guard = ({ node }: StagedStatement): string =>
    `\nif (!${stager.frame}.proceed(${stager.out.site(node)})) break ${label};`;
  const nodes = steps.map(({ node }) => node);
  const lines = steps.map(
    (step, index) => step.code + (isGuarded(step) ? guard(step) + renewals(nodes.slice(0, index + 1), stager) : ""),
  );
  return unwinding(`${label}: {\n${lines.join("\n")}\n}`, stager);
}

/** `if`, with its arms staged already. */
export function branch(test: string, onTrue: string, onFalse: string, node: ts.Node, stager: Stager): string {
  const { frame, out } = stager;
  const [arms, error] = [out.freshName("arms"), `${out.prefix}error`];
  return `for (const ${arms} = ${frame}.branch((${test}), ${out.site(node)}); ${arms}.next(); )
try { if (${arms}.taken) { ${onTrue} } else { ${onFalse} } } catch (${error}) { ${arms}.fail(${error}); }`;
}

/** Marks as new what a pattern collects with `...`. */
export function restsIn(pattern: ts.BindingName, { out }: Stager): string[] {
  const isRest = ({ parent }: ts.Node): boolean => (parent as ts.BindingElement).dotDotDotToken !== undefined;
  return namesIn(pattern)
    .filter(isRest)
    .map(({ text }) => out.helper("made", text));
}

/** A declaration, with the `StagedVariable` of each name that is assigned later. `value` replaces an initialiser. */
export function declaration(list: ts.VariableDeclarationList, stager: Stager, value?: string): string {
  const keyword = keywordOf(list);
  const declarators = list.declarations.map((node) => declarator(node, keyword, stager, value));
  return `${keyword === "using" ? "const" : keyword} ${declarators.join(", ")};`;
}

export function declarator(node: ts.VariableDeclaration, keyword: string, stager: Stager, given?: string): string {
  const { out, bindings } = stager;
  const names = namesIn(node.name);
  let value = given ?? (node.initializer && stager.stage(node.initializer));
  if (value && !ts.isIdentifier(node.name)) value = destructured(node.name, value, stager);
  if (value && ts.isArrayBindingPattern(node.name)) value = out.helper("consumed", value, out.site(node));
  if (keyword === "using") value = `${stager.frame}.use(${value}, ${out.site(node)})`;
  if (keyword === "var" && value) value = `(${[...names.map((name) => touch(name, stager)), value].join(", ")})`;
  const variables = keyword === "let" ? names.flatMap((name) => stager.declareVariable(bindings.of(name)!, name)) : [];
  const rests = restsIn(node.name, stager).map((rest) => `${out.freshName("rest")} = ${rest}`);
  return [stager.stage(node.name) + (value ? ` = ${value}` : ""), ...variables, ...rests].join(", ");
}
