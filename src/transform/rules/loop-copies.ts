import { ts } from "ts-morph";
import type { Bindings, LexicalBinding } from "../syntax/bindings.js";
import { encloses, isFunction } from "../syntax/nodes.js";
import type { Stager } from "./stager.js";

// JavaScript gives the initialiser of a `for` loop, and each of its iterations, their own copies of the loop's
// variables. The staged loop carries one variable of each name, and makes copies only where a closure could tell.

/** Returns the enclosing function, or the enclosing class field, whose initialiser also runs later. */
function closureOf(node: ts.Node): ts.Node | undefined {
  return ts.findAncestor(node.parent, (outer) => isFunction(outer) || ts.isPropertyDeclaration(outer));
}

/** The variables of a loop that are assigned somewhere, and that a closure in `part` names. */
function capturedIn(loop: ts.IterationStatement, part: ts.Node, bindings: Bindings): LexicalBinding[] {
  const isCapture = (use: ts.Node): boolean => encloses(part, use) && closureOf(use) !== closureOf(loop);
  return bindings
    .declaredIn(loop)
    .filter(({ kind, uses, writes }) => kind === "let" && writes.length > 0 && uses.some(isCapture));
}

/** The test, the update and the body each get a copy. A closure cannot notice if only the update assigns it. */
export function canCopyForHead(loop: ts.ForStatement, bindings: Bindings): boolean {
  const { initializer, condition, incrementor } = loop;
  const isIn = (part: ts.Node | undefined, write: ts.Node): boolean => part !== undefined && encloses(part, write);
  const isHarmless = (write: ts.Node): boolean =>
    isIn(initializer, write) || (isIn(incrementor, write) && closureOf(write) === closureOf(loop));
  return [condition, incrementor]
    .flatMap((part) => (part === undefined ? [] : capturedIn(loop, part, bindings)))
    .every(({ writes }) => writes.every(isHarmless));
}

/** Runs `code` on a copy of a variable. `after` is given the name of the original's `StagedVariable`. */
function onCopy(binding: LexicalBinding, code: string, stager: Stager, after?: (original: string) => string): string {
  const original = stager.out.freshName("original");
  const copy = [`${binding.name} = ${original}.get()`, ...stager.declareVariable(binding, binding.scope)];
  return `{ const ${original} = ${stager.variableOf(binding, binding.scope)};
{ let ${copy.join(", ")}; ${code} ${after?.(original) ?? ""} } }`;
}

/** `code` is the staged form of the test, the update or the body. What it assigns to a copy is written back. */
export function withCopies(loop: ts.IterationStatement, part: ts.Node, code: string, stager: Stager): string {
  return capturedIn(loop, part, stager.bindings).reduce((inner, binding) => {
    const writeBack = (original: string): string =>
      `${original}.touch(${stager.out.site(loop)}); ${original}.set(${binding.name});`;
    const isWritten = binding.writes.some((write) => encloses(part, write));
    return onCopy(binding, inner, stager, isWritten ? writeBack : undefined);
  }, code);
}

/** `code` is all of the loop after its initialiser, whose closures keep the variables that it declared. */
export function apartFromInitializer(loop: ts.ForStatement, code: string, stager: Stager): string {
  const captured = loop.initializer === undefined ? [] : capturedIn(loop, loop.initializer, stager.bindings);
  return captured.reduce((inner, binding) => onCopy(binding, inner, stager), code);
}
