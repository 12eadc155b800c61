// Tells the tracer what staged code reads of the state outside it, so that a cached trace can be guarded on that.

import { ts } from "ts-morph";
import type { Bindings, LexicalBinding } from "../syntax/bindings.js";
import { encloses, isFunction, rewrap, unwrap } from "../syntax/nodes.js";
import type { Stager } from "./stager.js";

/** The globals through which a program reaches state of its own. */
const STATEFUL_GLOBALS = ["globalThis", "process", "window", "exports", "module"];

const isAssignable = ({ kind, writes, declaration }: LexicalBinding): boolean =>
  kind === "import" || writes.length > 0 || (kind !== "fixed" && isAmbient(declaration));

/** Whether a name is declared with `declare`, so that some other script owns it. */
function isAmbient({ parent }: ts.Identifier): boolean {
  return (ts.getCombinedModifierFlags(parent as ts.Declaration) & ts.ModifierFlags.Ambient) !== 0;
}

/** The statements that guard a cached trace on the imports and the assignable outer variables that a function names. */
export function watches(node: ts.Node, stager: Stager): string[] {
  const { out, bindings, root, isLibrary } = stager;
  const isWatched = (binding: LexicalBinding): boolean => {
    const { scope, writes, kind } = binding;
    if (encloses(node, scope) || !isAssignable(binding) || (isLibrary && kind === "import")) return false;
    // A variable of staged code that the function assigns is journaled, or the write is refused.
    return !encloses(root, scope) || !writes.some((write) => encloses(node, write));
  };
  return [...bindings.namedIn(node, false)].filter(isWatched).map(({ name, scope, declaration }) => {
    const identity = ts.isSourceFile(scope) ? [out.site(declaration)] : [];
    return `${out.helper("watch", JSON.stringify(name), `() => ${name}`, ...identity)};`;
  });
}

/** A read of `this`, or of a variable that was declared outside any trace. Returns undefined for any other name. */
export function outerRead(node: ts.Node, { out, bindings, root, isLibrary }: Stager): string | undefined {
  if (isLibrary) return undefined;
  // A field's initialiser runs before the tracer has been told that its object is new.
  if (node.kind === ts.SyntaxKind.ThisKeyword)
    return isFunction(root) && !isTagName(node) ? out.helper("outer", "this") : undefined;
  const binding = ts.isIdentifier(node) ? bindings.of(node) : undefined;
  if (binding === undefined || isDeclared(node) || isTagName(node)) return undefined;
  if (encloses(root, binding.scope) && binding.declaration.parent !== root) return undefined;
  const name = binding.writes.length > 0 ? [JSON.stringify(binding.name)] : [];
  return isCalled(node) && name.length === 0 ? undefined : out.helper("outer", binding.name, ...name);
}

function isCalled(node: ts.Node): boolean {
  const { parent } = rewrap(node);
  return (ts.isCallExpression(parent) || ts.isNewExpression(parent)) && parent.expression === rewrap(node);
}

function isDeclared(name: ts.Node): boolean {
  const { parent } = name;
  return !ts.isShorthandPropertyAssignment(parent) && "name" in parent && parent.name === name;
}

function isTagName(node: ts.Node): boolean {
  const { parent } = node;
  return ts.isPropertyAccessExpression(parent) ? isTagName(parent) : "tagName" in parent && parent.tagName === node;
}

/** A value that a pattern, a spread or a loop takes apart. */
export function opened(code: string, { out, isLibrary }: Stager): string {
  return isLibrary ? code : out.helper("opened", code);
}

/** The value of a declaration with a pattern. For `{ a, b }`, only those fields are recorded. */
export function destructured(pattern: ts.BindingPattern, code: string, stager: Stager): string {
  const keys = [...pattern.elements].map((element) => {
    if (ts.isArrayBindingPattern(pattern) || !ts.isBindingElement(element) || element.dotDotDotToken) return undefined;
    const key = element.propertyName ?? element.name;
    return ts.isIdentifier(key) && ts.isIdentifier(element.name) ? JSON.stringify(key.text) : undefined;
  });
  if (stager.isLibrary || !keys.every((key) => key !== undefined)) return opened(code, stager);
  return keys.reduce((subject, key) => stager.out.helper("field", subject, key), code);
}

/** The name or expression that a chain of property accesses starts from. */
function startOf(node: ts.Expression): ts.Node {
  const inner = unwrap(node);
  return ts.isPropertyAccessExpression(inner) ? startOf(inner.expression) : inner;
}

/**
 * The subject of `subject.name`, for a read that is recorded. A chain from a global, `import.meta` or ketrace itself keeps
 * its text, as bundlers replace `process.env.NAME` by looking for it.
 */
export function fieldSubject(node: ts.PropertyAccessExpression, subject: string, stager: Stager): string {
  const { out, bindings } = stager;
  const start = startOf(node);
  const isFixed = ts.isMetaProperty(start) || (ts.isIdentifier(start) && bindings.of(start) === undefined);
  if (stager.isLibrary || isFixed || start.kind === ts.SyntaxKind.SuperKeyword || isTagName(node)) return subject;
  const self = `${out.prefix}self`;
  const getter = ts.isPrivateIdentifier(node.name) ? [`(${self}) => ${self}.${node.name.text}`] : [];
  const owner = getter.length > 0 ? out.helper("withPrivates", subject, out.site(node.name)) : subject;
  return out.helper("field", owner, JSON.stringify(node.name.text), ...getter);
}

/** The globals of the language and the platform are not enumerable, and those that a program assigns are. */
function isStatefulGlobal(node: ts.Node, bindings: Bindings): boolean {
  if (!ts.isIdentifier(node) || !bindings.isGlobal(node) || /^(?:arguments|require)$/.test(node.text)) return false;
  return (
    STATEFUL_GLOBALS.includes(node.text) || Object.getOwnPropertyDescriptor(globalThis, node.text)?.enumerable !== false
  );
}

/** Wraps the staged form of a global, or of a whole chain such as `process.env.ANGLE`, which is watched as a variable is. */
export function globalRead(node: ts.Expression, code: string, { out, bindings, isLibrary }: Stager): string {
  const { parent } = rewrap(node);
  const isPart = ts.isPropertyAccessExpression(parent) || isCalled(node) || isTagName(node);
  if (isLibrary || isPart || !isStatefulGlobal(startOf(node), bindings)) return code;
  const watch = out.helper("watch", JSON.stringify(node.getText()), `() => ${out.verbatim(node)}`, out.site(node));
  return `(${watch}, ${out.helper("outer", code)})`;
}
