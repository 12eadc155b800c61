import { ts } from "ts-morph";
import { getOrCreate } from "../../support/memoize.js";
import { isAssignment, isFunction, isUndefined, isUpdate, keywordOf, namesIn, rewrap } from "./nodes.js";
import { isKetrace } from "./selection.js";

/** `fixed` covers constants, functions and classes. The module that an `import` comes from may assign it. */
type BindingKind = "var" | "let" | "parameter" | "fixed" | "import";

/** A declared name, with all its uses. */
export interface LexicalBinding {
  readonly name: string;
  readonly scope: ts.Node;
  readonly declaration: ts.Identifier;
  readonly kind: BindingKind;
  /** Whether it starts as `undefined`. */
  readonly isOptional: boolean;
  readonly uses: ts.Identifier[];
  readonly writes: ts.Identifier[];
}

function isBlockScope(node: ts.Node): boolean {
  return (
    ts.isBlock(node) ||
    ts.isSourceFile(node) ||
    ts.isModuleBlock(node) ||
    ts.isCaseBlock(node) ||
    ts.isCatchClause(node) ||
    ts.isIterationStatement(node, false)
  );
}

function isVarScope(node: ts.Node): boolean {
  return isFunction(node) || ts.isSourceFile(node) || ts.isModuleBlock(node) || ts.isClassStaticBlockDeclaration(node);
}

function isType(node: ts.Node): boolean {
  if (ts.isHeritageClause(node)) return node.token === ts.SyntaxKind.ImplementsKeyword;
  return ts.isInterfaceDeclaration(node) || (ts.isTypeNode(node) && !ts.isExpressionWithTypeArguments(node));
}

type ImportedName = ts.ImportClause | ts.ImportSpecifier | ts.NamespaceImport;

function isImportedName(node: ts.Node): node is ImportedName {
  return ts.isImportClause(node) || ts.isImportSpecifier(node) || ts.isNamespaceImport(node);
}

/** Whether a node names a value that comes from a module other than ketrace's own. */
function isImport(node: ts.Node): node is ImportedName {
  if (!isImportedName(node)) return false;
  const { moduleSpecifier } = ts.findAncestor(node, ts.isImportDeclaration)!;
  return !ts.isTypeOnlyImportDeclaration(node) && !isKetrace((moduleSpecifier as ts.StringLiteral).text);
}

function isUse(node: ts.Identifier): boolean {
  const parent = node.parent as ts.Node & Partial<Record<"name" | "propertyName" | "label", ts.Node>>;
  if (ts.isShorthandPropertyAssignment(parent)) return true;
  return parent.name !== node && parent.propertyName !== node && parent.label !== node;
}

/** Whether an expression is assigned to, on its own or as part of a pattern. */
function isWritten(expression: ts.Node): boolean {
  const node = rewrap(expression);
  const { parent } = node;
  if (ts.isBinaryExpression(parent)) return parent.left === node && isAssignment(parent.operatorToken.kind);
  if (ts.isForInStatement(parent) || ts.isForOfStatement(parent)) return parent.initializer === node;
  if (ts.isShorthandPropertyAssignment(parent)) return parent.name === node && isWritten(parent.parent);
  if (ts.isPropertyAssignment(parent)) return parent.initializer === node && isWritten(parent.parent);
  if (ts.isSpreadElement(parent) || ts.isSpreadAssignment(parent)) return isWritten(parent.parent);
  return ts.isArrayLiteralExpression(parent) ? isWritten(parent) : isUpdate(parent);
}

/** The lexical scopes of a module. The type checker knows them too, but takes a hundred times as long. */
export class Bindings {
  private readonly scopes = new Map<ts.Node, Map<string, LexicalBinding>>();
  private readonly resolved = new Map<ts.Identifier, LexicalBinding>();
  private readonly unresolved = new Set<ts.Identifier>();

  constructor(file: ts.SourceFile) {
    const uses: ts.Identifier[] = [];
    const imported = new Set<string | undefined>();
    const visit = (node: ts.Node): void => {
      if (isType(node)) return;
      if (ts.isIdentifier(node) && isUse(node)) uses.push(node);
      if (isImportedName(node)) imported.add(node.name?.text);
      this.declareFrom(node);
      ts.forEachChild(node, visit);
    };
    visit(file);
    for (const use of uses) {
      const scope = ts.findAncestor(use, (node) => this.scopes.get(node)?.has(use.text) ?? false);
      const binding = scope && this.scopes.get(scope)!.get(use.text);
      if (binding === undefined && !imported.has(use.text)) this.unresolved.add(use);
      if (binding === undefined) continue;
      this.resolved.set(use, binding);
      binding.uses.push(use);
      if (isWritten(use)) binding.writes.push(use);
    }
  }

  /** The binding that an identifier declares or uses. Globals and ketrace's own names have none. */
  of(identifier: ts.Identifier): LexicalBinding | undefined {
    return this.resolved.get(identifier);
  }

  /** Whether an identifier uses a name that the module neither declares nor imports. */
  isGlobal(identifier: ts.Identifier): boolean {
    return this.unresolved.has(identifier);
  }

  declaredIn(scope: ts.Node): LexicalBinding[] {
    return [...(this.scopes.get(scope)?.values() ?? [])];
  }

  /** The bindings that the identifiers in a node name. */
  namedIn(node: ts.Node, entersFunctions: boolean): Set<LexicalBinding> {
    const found = new Set<LexicalBinding>();
    const visit = (part: ts.Node): void => {
      const binding = ts.isIdentifier(part) ? this.of(part) : undefined;
      if (binding !== undefined) found.add(binding);
      else if (part === node || entersFunctions || !isFunction(part)) ts.forEachChild(part, visit);
    };
    visit(node);
    return found;
  }

  private declareFrom(node: ts.Node): void {
    if (ts.isParameter(node)) this.declare(node.name, node.parent, "parameter");
    else if (isImport(node)) this.declare(node.name, node.getSourceFile(), "import");
    else if (ts.isFunctionExpression(node) || ts.isClassExpression(node)) this.declare(node.name, node, "fixed");
    else if (ts.isFunctionDeclaration(node) || ts.isClassDeclaration(node) || ts.isEnumDeclaration(node)) {
      this.declare(node.name, ts.findAncestor(node.parent, isBlockScope)!, "fixed");
    } else if (ts.isVariableDeclaration(node)) {
      const { name, parent, initializer } = node;
      const keyword = ts.isCatchClause(parent) ? "let" : keywordOf(parent);
      const scope = ts.findAncestor(parent, keyword === "var" ? isVarScope : isBlockScope)!;
      const isEmpty = initializer ? isUndefined(initializer) : ts.isVariableStatement(parent.parent);
      const kind = keyword === "var" || keyword === "let" ? keyword : "fixed";
      this.declare(name, scope, kind, kind === "var" || isEmpty);
      // A `var` is there from the start of its function, so its declaration is an assignment.
      if (kind === "var" && !isEmpty) for (const written of namesIn(name)) this.of(written)!.writes.push(written);
    }
  }

  private declare(pattern: ts.BindingName | undefined, scope: ts.Node, kind: BindingKind, isOptional = false): void {
    const names = getOrCreate(this.scopes, scope, () => new Map<string, LexicalBinding>());
    for (const declaration of pattern === undefined ? [] : namesIn(pattern)) {
      const name = declaration.text;
      if (kind === "parameter") names.delete(name);
      const create = (): LexicalBinding => ({ name, scope, declaration, kind, isOptional, uses: [], writes: [] });
      this.resolved.set(declaration, getOrCreate(names, name, create));
    }
  }
}
