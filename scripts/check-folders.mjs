// Fails if folders of src import each other, at any depth, or if one holds too many files. Imports of types count.

import { readdirSync, readFileSync } from "node:fs";
import { posix, sep } from "node:path";
import ts from "typescript";
import { folderCycles, overfullFolders } from "./folder-rules.mjs";

const modules = readdirSync("src", { recursive: true })
  .filter((name) => name.endsWith(".ts"))
  .map((name) => {
    const source = `src/${name.replaceAll(sep, "/")}`;
    const specifiers = ts.preProcessFile(readFileSync(source, "utf8")).importedFiles.map(({ fileName }) => fileName);
    const imports = specifiers.filter((path) => path.startsWith(".")).map((path) => posix.join(source, "..", path));
    return { source, imports };
  });

const faults = [...folderCycles(modules), ...overfullFolders(modules)];
for (const fault of faults) console.error(fault);
process.exitCode = faults.length > 0 ? 1 : 0;
