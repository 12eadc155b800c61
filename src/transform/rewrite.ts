import remapping, { type EncodedSourceMap } from "@jridgewell/remapping";
import { ts } from "ts-morph";
import type { Diagnostic, RewriteOptions, Rewritten } from "./result.js";
import { stage } from "./rules/functions.js";
import { Host } from "./rules/host.js";
import { Bindings } from "./syntax/bindings.js";
import { containsAnywhere, hasDirective } from "./syntax/nodes.js";
import { Output, type Mappings } from "./syntax/output.js";
import { isKetrace, OPT_IN, OPT_OUT } from "./syntax/selection.js";

const COMPILER_OPTIONS: ts.CompilerOptions = {
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.ESNext,
  jsx: ts.JsxEmit.Preserve,
  newLine: ts.NewLineKind.LineFeed,
  sourceMap: true,
};

function importsKetrace(node: ts.Node): boolean {
  const isDynamic = ts.isCallExpression(node) && node.expression.kind === ts.SyntaxKind.ImportKeyword;
  const specifier = isDynamic ? node.arguments[0] : ts.isImportDeclaration(node) ? node.moduleSpecifier : undefined;
  return specifier !== undefined && ts.isStringLiteralLike(specifier) && isKetrace(specifier.text);
}

function asksForRewrite(file: ts.SourceFile): boolean {
  return !hasDirective(file, OPT_OUT) && (hasDirective(file, OPT_IN) || containsAnywhere(file, importsKetrace));
}

function namesSymbol(node: ts.Node): boolean {
  if (!ts.isIdentifier(node) || node.text !== "symbol") return false;
  const { parent } = node;
  return (
    ts.isImportSpecifier(parent) || ts.isCallExpression(ts.isPropertyAccessExpression(parent) ? parent.parent : parent)
  );
}

function stageModule(file: ts.SourceFile, { library }: RewriteOptions): { code: string; mappings: Mappings } {
  const out = new Output(file, library === undefined);
  const host = new Host({ out, bindings: new Bindings(file), stage }, !library && containsAnywhere(file, namesSymbol));
  const body = out.copy(file, host.visit);
  // Leading comments may hold a shebang or a pragma. The directive after them makes a second rewrite change nothing.
  const comments = file.text.slice(0, file.getStart());
  return out.finish(`${comments}\n"${OPT_OUT}";\n${out.prologue(library ?? "ketrace/internal")}${body}`);
}

function syntaxErrorsOf(file: ts.SourceFile): Diagnostic[] {
  const { parseDiagnostics } = file as unknown as { parseDiagnostics: readonly ts.DiagnosticWithLocation[] };
  return parseDiagnostics.map(({ start, messageText }) => {
    const { line, character } = file.getLineAndCharacterOfPosition(start);
    return { message: ts.flattenDiagnosticMessageText(messageText, " "), line: line + 1, column: character + 1 };
  });
}

/**
 * Translates a module to JavaScript. If it imports ketrace or says `"use ketrace"`, each function gets a second body,
 * in which operators and control flow act on traced values too. It is pure, and a second rewrite changes nothing.
 */
export function rewrite(source: string, fileName: string, options: RewriteOptions = {}): Rewritten {
  const parsing = { languageVersion: ts.ScriptTarget.Latest, jsDocParsingMode: ts.JSDocParsingMode.ParseNone };
  const file = ts.createSourceFile(fileName, source, parsing, true);
  const diagnostics = syntaxErrorsOf(file);
  if (diagnostics.length > 0) return { code: "", map: "", isStaged: false, diagnostics };

  const staged = asksForRewrite(file) ? stageModule(file, options) : undefined;
  const { outputText, sourceMapText } = ts.transpileModule(staged?.code ?? source, {
    fileName: fileName.toLowerCase(),
    compilerOptions: COMPILER_OPTIONS,
    jsDocParsingMode: parsing.jsDocParsingMode,
  });
  const translation: EncodedSourceMap = JSON.parse(sourceMapText!);
  const map = staged
    ? remapping([translation, { ...translation, mappings: staged.mappings }], () => null)
    : translation;
  return {
    code: outputText.replace(/\/\/# sourceMappingURL=\S*\s*$/, ""),
    map: JSON.stringify({ ...map, sources: [fileName], sourcesContent: [source] }),
    isStaged: staged !== undefined,
    diagnostics,
  };
}
