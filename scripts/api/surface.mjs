// The public API, read from the declarations that ship.

import { readFileSync } from "node:fs";
import { join, relative } from "node:path";
import ts from "typescript";

/** Only rewritten code imports the first, and it promises nothing. */
const SKIPPED = ["./internal", "./package.json"];

const byName = (a, b) => a.name.localeCompare(b.name, "en");
const statementOf = (node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node);

/**
 * Returns each entry point's exports as `{ name, declarations, file, aliasOf, … }`, and as `unexported` the package's own
 * declarations that those name and that no entry point exports.
 */
export function readSurface(root) {
  const manifest = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  const paths = Object.entries(manifest.exports).filter(([path]) => !SKIPPED.includes(path));
  const program = ts.createProgram(
    paths.map(([, { types }]) => join(root, types)),
    { module: ts.ModuleKind.NodeNext, lib: ["lib.es5.d.ts"], types: [] },
  );
  const checker = program.getTypeChecker();
  const resolve = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
  const fileOf = (node) => relative(join(root, "dist"), node.getSourceFile().fileName).replaceAll("\\", "/");
  // A union of strings is shown as those strings, and not as the table that they may be the keys of.
  const choicesOf = (symbol) => {
    const types = symbol.flags & ts.SymbolFlags.TypeAlias ? checker.getDeclaredTypeOfSymbol(symbol).types : undefined;
    return types?.every((type) => type.isStringLiteral()) ? types.map(({ value }) => value).sort() : undefined;
  };
  const itemOf = (name, symbol) => {
    const declarations = symbol.declarations.map(statementOf);
    const choices = choicesOf(symbol);
    return { name, symbol, declarations, choices, file: fileOf(declarations[0]) };
  };

  const entries = paths.map(([path, { types }]) => {
    const source = program.getSourceFile(join(root, types));
    if (source === undefined) throw new Error(`${types} is missing: run npm run build`);
    const module = checker.getSymbolAtLocation(source);
    const items = (module ? checker.getExportsOfModule(module) : []).map((exported) => ({
      ...itemOf(exported.name, resolve(exported)),
      isTypeOnly: exported.declarations.some(ts.isTypeOnlyExportDeclaration),
    }));
    for (const item of items) {
      item.aliasOf = items.find(
        ({ name, symbol }) => symbol === item.symbol && name === symbol.name && name !== item.name,
      )?.name;
    }
    return { name: manifest.name + path.slice(1), items: items.sort(byName) };
  });

  const reached = new Map(entries.flatMap(({ items }) => items.map((item) => [item.symbol, item])));
  const unexported = [];
  for (const user of reached.values()) {
    const visit = (node) => {
      ts.forEachChild(node, visit);
      const found = ts.isIdentifier(node) ? checker.getSymbolAtLocation(node) : undefined;
      const symbol = found && resolve(found);
      const first = symbol?.declarations?.[0];
      if (first === undefined || reached.has(symbol) || fileOf(first).startsWith("..")) return;
      if (statementOf(first).parent?.kind !== ts.SyntaxKind.SourceFile) return;
      const item = { ...itemOf(symbol.name, symbol), namedBy: user.name };
      reached.set(symbol, item);
      unexported.push(item);
    };
    if (user.choices === undefined) user.declarations.forEach(visit);
  }
  return { entries, unexported: unexported.sort(byName) };
}

/** A declaration's doc comment as one paragraph, or "". */
export function commentOf(node) {
  const text = node.jsDoc?.at(-1)?.getText() ?? "";
  return text
    .slice(3, -2)
    .replace(/\s*\n\s*\*?\s*/g, " ")
    .trim();
}

const COMMENT = /^ *\/\*\*[^]*?\*\/\n/gm;
const UNUSABLE_MEMBER =
  /^(?: *\/\*\*(?:(?!\*\/)[^])*\*\/\n)? *(?:private .*|#private;|protected constructor\(internal: never\);)\n/gm;

/** An item's declarations as text, each after its doc comment and with those of its members if asked. */
export function textOf({ name, declarations, choices }, { comments = false } = {}) {
  if (choices !== undefined) return `type ${name} = ${choices.map((choice) => JSON.stringify(choice)).join(" | ")};`;
  const texts = declarations.map((node) => {
    const comment = comments && declarations.length > 1 && commentOf(node) ? `/** ${commentOf(node)} */\n` : "";
    const text = node.getText().replace(UNUSABLE_MEMBER, "");
    return comment + (comments ? text : text.replace(COMMENT, "")).replace(/^(?:export )?(?:declare )?/, "");
  });
  return texts
    .join("\n")
    .replace(/import\("[^"]*"\)\./g, "")
    .replace(/^(?: {4})+/gm, (indent) => indent.slice(indent.length / 2));
}
