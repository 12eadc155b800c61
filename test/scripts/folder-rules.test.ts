import { expect, test } from "vitest";
import { folderCycles, overfullFolders } from "../../scripts/folder-rules.mjs";

const modulesOf = (...imports: string[]) =>
  imports.map((line) => line.split(" ")).map(([source, ...targets]) => ({ source, imports: targets }));

test("imports that run one way are accepted", () => {
  const modules = modulesOf("src/a/top.ts src/a/b/one.ts", "src/a/b/one.ts src/a/c/two.ts src/a/b/three.ts");
  expect(folderCycles(modules)).toEqual([]);
});

test.each([
  ["two siblings", ["src/a/one.ts src/b/one.ts", "src/b/two.ts src/a/two.ts"]],
  ["a folder and its subfolder", ["src/a/one.ts src/a/b/one.ts", "src/a/b/two.ts src/a/two.ts"]],
  ["siblings through their subfolders", ["src/a/x/one.ts src/b/one.ts", "src/b/y/two.ts src/a/z/two.ts"]],
  ["three folders", ["src/a/1.ts src/b/1.ts", "src/b/2.ts src/c/1.ts", "src/c/2.ts src/a/2.ts"]],
])("a cycle between %s is found, though no files form one", (_, imports) => {
  const [cycle, ...others] = folderCycles(modulesOf(...imports));
  expect(others).toEqual([]);
  for (const line of imports) expect(cycle).toContain(line.replace(" ", " imports "));
});

test("a folder of more than 16 files is named", () => {
  const files = (count) => modulesOf(...Array.from({ length: count }, (_, index) => `src/a/${index}.ts`));
  expect(overfullFolders(files(16))).toEqual([]);
  expect(overfullFolders(files(17))).toEqual([expect.stringContaining("src/a ")]);
});
