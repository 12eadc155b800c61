import { ts } from "ts-morph";
import type { RewriteOptions } from "./result.js";
import { containsAnywhere } from "./syntax/nodes.js";
import { isKetrace } from "./syntax/selection.js";

const DEFAULTS: ts.CompilerOptions = {
  target: ts.ScriptTarget.ES2022,
  jsx: ts.JsxEmit.Preserve,
  newLine: ts.NewLineKind.LineFeed,
  sourceMap: true,
};

/** CommonJS has no `import.meta`, so an object stands in for it. */
const replaceImportMeta: ts.TransformerFactory<ts.SourceFile> = (context) => (file) => {
  const meta =
    '({ url: require("node:url").pathToFileURL(__filename).href, filename: __filename, dirname: __dirname })';
  const visit = (node: ts.Node): ts.Node =>
    ts.isMetaProperty(node) && node.keywordToken === ts.SyntaxKind.ImportKeyword
      ? ts.factory.createIdentifier(meta)
      : ts.visitEachChild(node, visit, context);
  return file.text.includes("import.meta") ? ts.visitEachChild(file, visit, context) : file;
};

/** Jest expects its transformer to move `jest.mock(…)` above the imports, which have become calls of `require`. */
const hoistMocks: ts.TransformerFactory<ts.SourceFile> = () => (file) => {
  const rank = (statement: ts.Statement): number => {
    if (ts.isExpressionStatement(statement) && ts.isStringLiteral(statement.expression)) return 0;
    const { pos, end } = statement.pos < 0 ? ts.getOriginalNode(statement) : statement;
    const text = pos < 0 ? "" : file.text.slice(pos, end);
    if (/^import\b[^;]*["']@jest\/globals["'];?$/m.test(text)) return 1;
    const isMock = /^jest\s*\.(?:mock|unmock|deepUnmock|enableAutomock|disableAutomock)\b/m.test(text);
    return isMock && ts.isExpressionStatement(statement) ? 2 : 3;
  };
  if (!file.statements.some((statement) => rank(statement) === 2)) return file;
  return ts.factory.updateSourceFile(
    file,
    file.statements.toSorted((left, right) => rank(left) - rank(right)),
  );
};

/** Whether a module uses one of ketrace's decorators. They are standard ones, whatever the project's others are. */
export function usesOwnDecorator(file: ts.SourceFile): boolean {
  const names = file.statements
    .filter(ts.isImportDeclaration)
    .filter(({ moduleSpecifier }) => ts.isStringLiteral(moduleSpecifier) && isKetrace(moduleSpecifier.text))
    .flatMap(({ importClause }) => importClause?.namedBindings ?? [])
    .flatMap(
      (bindings) => (ts.isNamespaceImport(bindings) ? [bindings] : [...bindings.elements]) as { name: ts.Identifier }[],
    )
    .map(({ name }) => name.text);
  return containsAnywhere(
    file,
    (node) =>
      ts.isDecorator(node) && names.includes(node.expression.getFirstToken()?.getText() ?? node.expression.getText()),
  );
}

/** Turns a module into JavaScript for Node 20, and returns that with its source map. */
export function translate(source: string, fileName: string, options: RewriteOptions): { code: string; map: string } {
  const { isCommonJs, compilerOptions } = options;
  const { outputText, sourceMapText } = ts.transpileModule(source, {
    // TypeScript would take the kind of module from an extension such as `.mts`, and not from the options.
    fileName: fileName.toLowerCase().replace(/\.[cm]([jt]s)$/, ".$1"),
    compilerOptions: {
      ...DEFAULTS,
      ...ts.convertCompilerOptionsFromJson(compilerOptions ?? {}, "").options,
      ...(isCommonJs ? { module: ts.ModuleKind.CommonJS, esModuleInterop: true } : { module: ts.ModuleKind.ESNext }),
    },
    transformers: isCommonJs ? { before: [replaceImportMeta], after: [hoistMocks] } : undefined,
    jsDocParsingMode: ts.JSDocParsingMode.ParseNone,
  });
  return { code: outputText.replace(/\/\/# sourceMappingURL=\S*\s*$/, ""), map: sourceMapText! };
}

/**
 * Whether the translation adds code after a call of `super`. It finds only one such call in a constructor, and staging
 * makes two. `sharesBody` says that a constructor with parameter properties may keep its staged body alone.
 */
export function addsAfterSuper(file: ts.SourceFile, options: RewriteOptions, sharesBody: boolean): boolean {
  const assignsFields = options.compilerOptions?.useDefineForClassFields === false;
  return containsAnywhere(file, (node) => {
    if (!ts.isConstructorDeclaration(node)) return false;
    const { heritageClauses, members } = node.parent;
    if (!heritageClauses?.some(({ token }) => token === ts.SyntaxKind.ExtendsKeyword)) return false;
    if (assignsFields && members.some(ts.isPropertyDeclaration)) return true;
    if (members.some((member) => ts.canHaveDecorators(member) && ts.getDecorators(member))) return true;
    return !sharesBody && node.parameters.some((parameter) => ts.isParameterPropertyDeclaration(parameter, node));
  });
}
