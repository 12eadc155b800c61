import { parse, type AnyNode, type Literal, type Position } from "acorn";
import { full } from "acorn-walk";
import { KetraceError } from "../../src/support/errors.js";
import { Location } from "../../src/support/location.js";
import { REWRITTEN_FILE } from "../protocol.js";

// A browser reports no line for an error that it finds before a module starts, so such errors are detected here.

/** The exports of each module that may be imported, by its specifier. */
type Entries = Readonly<Record<string, object>>;

const locationOf = (at: Position | undefined): Location | undefined =>
  at && Location.at(REWRITTEN_FILE, at.line, at.column + 1);

function treeOf(code: string): AnyNode {
  try {
    return parse(code, { ecmaVersion: "latest", sourceType: "module", locations: true });
  } catch (error) {
    const { loc, message } = error as SyntaxError & { loc?: Position };
    throw new KetraceError("syntax-error", message.replace(/ \(\d+:\d+\)$/, ""), {
      help: "correct the program at this place",
      location: locationOf(loc),
    });
  }
}

function unknownImport(node: AnyNode, summary: string, help: string): KetraceError {
  return new KetraceError("unknown-import", summary, { help, location: locationOf(node.loc?.start) });
}

/** The specifiers of a module's imports, once it is known that each module and each name exists. */
export function checkedSpecifiers(code: string, entries: Entries): Literal[] {
  const offered = Object.keys(entries).filter((entry) => entry !== "ketrace/internal");
  const specifiers: Literal[] = [];
  full(treeOf(code), (node) => {
    if (!("source" in node) || node.source?.type !== "Literal") return;
    const name = String(node.source.value);
    if (!Object.hasOwn(entries, name)) {
      const help = `import from ${offered.join(", ")}; or save the program and use ketrace run`;
      throw unknownImport(node.source, `the playground has no module "${name}"`, help);
    }
    for (const part of node.type === "ImportDeclaration" ? node.specifiers : []) {
      if (part.type === "ImportNamespaceSpecifier") continue;
      const imported = "imported" in part ? part.imported : { name: "default" };
      const wanted = "name" in imported ? imported.name : String(imported.value);
      if (wanted in entries[name]) continue;
      const home = offered.find((entry) => wanted in entries[entry]);
      const help = home === undefined ? "check the spelling of the name" : `import it from "${home}"`;
      throw unknownImport(part, `"${name}" has no export named ${wanted}`, help);
    }
    specifiers.push(node.source);
  });
  return specifiers;
}
