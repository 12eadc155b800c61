import remapping, { type SourceMapInput } from "@jridgewell/remapping";
import { originalPositionFor, TraceMap } from "@jridgewell/trace-mapping";
import { ts } from "ts-morph";
import { REWRITE_MARK } from "../support/rewrite-mark.js";
import type { Diagnostic, RewriteOptions, Rewritten } from "./result.js";
import { stage } from "./rules/functions.js";
import { Host } from "./rules/host.js";
import { Bindings } from "./syntax/bindings.js";
import { containsAnywhere, hasDirective, isFunction } from "./syntax/nodes.js";
import { directivesOf, Output, type Linkage, type Mappings, type SourceOrigin } from "./syntax/output.js";
import { isLibraryEntry, isTypeScript, OPT_IN, OPT_OUT } from "./syntax/selection.js";
import { addsAfterSuper, translate, usesOwnDecorator } from "./translate.js";

/** A text, and the source maps that lead from it back to what the user wrote, the latest first. */
interface MappedText {
  readonly code: string;
  readonly maps: readonly SourceMapInput[];
}

/** TypeScript's complaints about octal literals and escapes, which a script may hold. */
const LEGACY_OCTAL = new Set([1121, 1487, 1488, 1489]);

function parse(source: string, fileName: string, isJavaScript: boolean): ts.SourceFile {
  const parsing = { languageVersion: ts.ScriptTarget.Latest, jsDocParsingMode: ts.JSDocParsingMode.ParseNone };
  return ts.createSourceFile(fileName, source, parsing, true, isJavaScript ? ts.ScriptKind.JS : undefined);
}

function importsKetrace(node: ts.Node): boolean {
  const isLoad = (callee: ts.Node): boolean =>
    callee.kind === ts.SyntaxKind.ImportKeyword || (ts.isIdentifier(callee) && callee.text === "require");
  const isDynamic = ts.isCallExpression(node) && isLoad(node.expression);
  const specifier = isDynamic ? node.arguments[0] : ts.isImportDeclaration(node) ? node.moduleSpecifier : undefined;
  return specifier !== undefined && ts.isStringLiteralLike(specifier) && isLibraryEntry(specifier.text);
}

/** Returns undefined for a module that is not staged. */
function linkageOf(file: ts.SourceFile, { coverage, isCommonJs }: RewriteOptions): Linkage | undefined {
  if (coverage === "none" || hasDirective(file, OPT_OUT)) return undefined;
  if (hasDirective(file, OPT_IN) || containsAnywhere(file, importsKetrace)) {
    return !ts.isExternalModule(file) && (isCommonJs || /\brequire\(|\bmodule\.exports\b/.test(file.text))
      ? "require"
      : "import";
  }
  // A module with the mark has been rewritten, or is a bundle that holds ketrace itself.
  const hasCode = (node: ts.Node): boolean => isFunction(node) || ts.isPropertyDeclaration(node);
  return coverage === "any" && !file.text.includes(REWRITE_MARK) && containsAnywhere(file, hasCode)
    ? "global"
    : undefined;
}

function namesSymbol(node: ts.Node): boolean {
  if (!ts.isIdentifier(node) || node.text !== "symbol") return false;
  const { parent } = node;
  return (
    ts.isImportSpecifier(parent) || ts.isCallExpression(ts.isPropertyAccessExpression(parent) ? parent.parent : parent)
  );
}

const composed = (maps: readonly SourceMapInput[]): ReturnType<typeof remapping> => remapping([...maps], () => null);

/** A module has one table of locations, so those of a bundle of several files stay in the bundle. */
function originOf({ fileName, text }: ts.SourceFile, maps: readonly SourceMapInput[]): SourceOrigin {
  const map = maps.length === 0 ? undefined : new TraceMap(composed(maps).toString());
  if (map?.sources.length !== 1) {
    return { file: fileName, text, positionOf: ({ line, character }) => [line + 1, character + 1] };
  }
  return {
    file: map.sources[0] ?? fileName,
    text: map.sourcesContent?.[0] ?? "",
    positionOf({ line, character }) {
      const found = originalPositionFor(map, { line: line + 1, column: character });
      return [found.line ?? 1, (found.column ?? 0) + 1];
    },
  };
}

function stageModule(file: ts.SourceFile, maps: MappedText["maps"], linkage: Linkage, library?: string): MappedText {
  const out = new Output(file, library === undefined, linkage);
  const hasSymbols = !library && linkage !== "global" && containsAnywhere(file, namesSymbol);
  const body = out.copy(file, new Host({ out, bindings: new Bindings(file), stage }, hasSymbols).visit);
  const declarations = out.declarations(library ?? "ketrace/internal", originOf(file, maps));
  // Leading comments may hold a shebang or a pragma. The directive after them makes a second rewrite change nothing.
  const comments = file.text.slice(0, file.getStart());
  const { code, mappings } = out.finish(
    linkage === "global"
      ? `${comments}${body}\n${declarations}`
      : `${comments}\n"${OPT_OUT}";${directivesOf(file).replace(`"${OPT_IN}";`, "")}\n${declarations}${body}`,
  );
  return { code, maps: [{ version: 3, names: [], sources: [file.fileName], mappings }, ...maps] };
}

/** Whether a node is a literal in which the indentation of a line is data. */
function spansLines(node: ts.Node): boolean {
  return (
    (ts.isLiteralExpression(node) || ts.isTemplateLiteralToken(node) || ts.isJsxText(node)) &&
    node.getText().includes("\n")
  );
}

function unindented({ code, maps }: MappedText): MappedText {
  const lines = code.split("\n");
  const map = remapping([...maps], () => null, { decodedMappings: true });
  (map.mappings as Mappings).forEach((segments, line) => {
    const indent = lines[line].search(/[^ ]|$/);
    for (const segment of segments) segment[0] = Math.max(0, segment[0] - indent);
  });
  return { code: code.replace(/^ +/gm, ""), maps: [map as SourceMapInput] };
}

function syntaxErrorsOf(file: ts.SourceFile): Diagnostic[] {
  const { parseDiagnostics } = file as unknown as { parseDiagnostics: readonly ts.DiagnosticWithLocation[] };
  const allowsOctal = !ts.isExternalModule(file) && !isTypeScript(file.fileName);
  return parseDiagnostics
    .filter(({ code }) => !(allowsOctal && LEGACY_OCTAL.has(code)))
    .map(({ start, messageText }) => {
      const { line, character } = file.getLineAndCharacterOfPosition(start);
      return { message: ts.flattenDiagnosticMessageText(messageText, " "), line: line + 1, column: character + 1 };
    });
}

/**
 * Stages a module, and translates it to JavaScript. Staging gives each function a second body, in which operators and
 * control flow act on traced values too. The rewrite is pure, and a second one changes nothing.
 */
export function rewrite(source: string, fileName: string, options: RewriteOptions = {}): Rewritten {
  const { translation = "always", inputMap, library } = options;
  let file = parse(source, fileName, translation === "done");
  const linkage = linkageOf(file, options);
  // Translating the rewrite's own output again would lay out TypeScript's helpers in another way.
  const isOutput = hasDirective(file, OPT_OUT) && /^import \* as \$k+ from /m.test(source) && !options.isCommonJs;
  const translates = (translation === "always" && !isOutput) || (translation === "if-asked" && linkage === "import");
  const diagnostics = syntaxErrorsOf(file);
  if (translates && diagnostics.length > 0) return { code: "", map: "", isStaged: false, diagnostics };
  // The tool that reads the module next may know more syntax than TypeScript does, and else reports the error itself.
  if (!translates && (linkage === undefined || diagnostics.length > 0)) {
    return { code: source, map: "", isStaged: false, diagnostics: [] };
  }

  const isStandard = options.compilerOptions?.experimentalDecorators && usesOwnDecorator(file);
  const compilerOptions = { ...options.compilerOptions, ...(isStandard ? { experimentalDecorators: false } : {}) };
  const translated = ({ code, maps }: MappedText, isCommonJs?: boolean): MappedText => {
    const result = translate(code, fileName, { compilerOptions, isCommonJs });
    const map = { ...JSON.parse(result.map), sources: [fileName], sourcesContent: [code] };
    return { code: result.code, maps: [map, ...maps] };
  };
  let text: MappedText = { code: source, maps: inputMap === undefined ? [] : [inputMap] };
  if (linkage !== undefined) {
    if (translation !== "done" && addsAfterSuper(file, options, linkage !== "global")) {
      text = translated(text);
      file = parse(text.code, fileName, true);
    }
    text = stageModule(file, text.maps, linkage, library);
  }
  if (translates) text = translated(text, options.isCommonJs);
  // Node scans every character of a module and of its map as it starts, and a project has many such modules.
  const isCompact = translates && linkage === "global";
  if (isCompact && !containsAnywhere(file, spansLines)) text = unindented(text);
  const own = inputMap === undefined ? { sources: [fileName], sourcesContent: isCompact ? undefined : [source] } : {};
  const map = JSON.stringify({ ...composed(text.maps), ...own });
  return { code: text.code, map, isStaged: linkage !== undefined, diagnostics };
}
