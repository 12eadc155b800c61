// The rules of CONTRIBUTING.md that neither the type checker nor the linter knows.

import { existsSync, readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";

const root = new URL("..", import.meta.url);
const filesIn = (folder) =>
  readdirSync(new URL(folder, root), { recursive: true }).map((name) => name.replaceAll("\\", "/"));

/** The first group of each match in a file that is written by hand, with that file. */
const matchesOf = (pattern) =>
  filesIn("src")
    .filter((file) => /(?<!\.generated)\.ts$/.test(file))
    .flatMap((file) =>
      [...readFileSync(new URL(`src/${file}`, root), "utf8").matchAll(pattern)].map(([, name]) => ({ name, file })),
    );

test("at most ten variables hold the state of a module", () => {
  const variables = matchesOf(/^(?:export )?let (\w+)/gm);
  expect(variables.map(({ name }) => name)).toContain("current");
  expect(variables.length, JSON.stringify(variables)).toBeLessThanOrEqual(10);
});

test("no two types have one name", () => {
  // The nodes of OpenQASM's syntax tree are always qualified, as in `Syntax.Expression`.
  const types = matchesOf(/^(?:export )?(?:abstract )?(?:class|interface|type) (\w+)/gm).filter(
    ({ file }) => file !== "readers/qasm/syntax/tree.ts",
  );
  expect(types.length).toBeGreaterThan(500);
  expect(types.filter((type) => types.some((other) => other.name === type.name && other.file !== type.file))).toEqual(
    [],
  );
});

test("each folder of tests mirrors a folder of the source", () => {
  const folders = filesIn("test").flatMap((file) => /^(.+)\/[^/]+\.test\.ts$/.exec(file)?.[1] ?? []);
  const mirrors = (folder) => [`src/${folder}`, folder].some((path) => existsSync(new URL(path, root)));
  expect([...new Set(folders)].filter((folder) => !mirrors(folder))).toEqual(["laws", "harness"].sort());
});
