// The rules for folders that dependency-cruiser cannot state. A module is `{ source, imports }`, with `/` in its paths.

import { posix } from "node:path";

/** A folder with more files than this needs subfolders. */
const MAX_FILES = 16;

/**
 * Returns the parts of their deepest common folder in which two files lie. A part is a subfolder with everything below
 * it, or the folder's own files taken together.
 */
function partsHolding(source, target) {
  const [from, to] = [source, target].map((file) => posix.dirname(file).split("/"));
  let shared = 0;
  while (shared < from.length && from[shared] === to[shared]) shared++;
  const partOf = (path) => path.slice(0, shared + 1).join("/") + (path.length === shared ? "/*.ts" : "/");
  return [partOf(from), partOf(to)];
}

/** One line for each cycle between the parts of a folder, with an import for each of its steps. */
export function folderCycles(modules) {
  const edges = new Map();
  for (const { source, imports } of modules) {
    for (const target of imports) {
      const [from, to] = partsHolding(source, target);
      if (from !== to) edges.set(from, (edges.get(from) ?? new Map()).set(to, `${source} imports ${target}`));
    }
  }
  const cycles = [];
  const finished = new Set();
  const visit = (part, path) => {
    const start = path.findIndex((step) => step.part === part);
    if (start >= 0) cycles.push(path.slice(start).map(({ example }) => example));
    if (start >= 0 || finished.has(part)) return;
    for (const [next, example] of edges.get(part) ?? []) visit(next, [...path, { part, example }]);
    finished.add(part);
  };
  for (const part of edges.keys()) visit(part, []);
  return cycles.map((examples) => `folders import each other: ${examples.join("; ")}`);
}

/** One line for each folder whose listing is too long to show its design. */
export function overfullFolders(modules) {
  const folders = modules.map(({ source }) => posix.dirname(source));
  return [...new Set(folders)]
    .filter((folder) => folders.filter((other) => other === folder).length > MAX_FILES)
    .map((folder) => `${folder} has more than ${MAX_FILES} files: sort them into subfolders by subject`);
}
