"use no ketrace";

import { mkdirSync, mkdtempSync, readdirSync, realpathSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { onWarning } from "../../../src/support/warnings.js";
import { CacheBound } from "../../../src/transform/node/cache-bound.js";
import { packagesUsingKetrace, Project } from "../../../src/transform/node/project.js";
import { Tsconfigs } from "../../../src/transform/node/tsconfig.js";
import { errorOf } from "../../harness/expectations.js";

function folderWith(files: Record<string, unknown>): string {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "ketrace-")));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), JSON.stringify(content));
  }
  return folder;
}

const MANIFESTS = {
  "package.json": { dependencies: { outer: "*", plain: "*" }, ketrace: { exclude: ["vendor", "src/big.ts"] } },
  "node_modules/outer/package.json": { type: "module", dependencies: { "@scope/user": "*" } },
  "node_modules/@scope/user/package.json": { type: "module", peerDependencies: { ketrace: "*" } },
  "node_modules/@scope/user/dist/package.json": { type: "module" },
  "node_modules/plain/package.json": { type: "module", devDependencies: { ketrace: "*" } },
};

test.each([
  ["src/a.ts", "any"],
  ["vendored.ts", "any"],
  ["vendor/deep/a.js", "none"],
  ["src/big.ts", "none"],
  [".pnp.cjs", "asking"],
  ["node_modules/@scope/user/dist/a.js", "any"],
  ["node_modules/@scope/user/node_modules/inner/a.js", "asking"],
  ["node_modules/outer/a.js", "asking"],
  ["node_modules/plain/a.js", "asking"],
  ["node_modules/.vite/deps/a.js", "asking"],
])("the coverage of %s is %s", (file, coverage) => {
  expect(new Project().coverageOf(join(folderWith(MANIFESTS), file))).toBe(coverage);
});

test("a package that reaches ketrace through another is found too", () => {
  expect(packagesUsingKetrace(folderWith(MANIFESTS)).sort()).toEqual(["@scope/user", "outer"]);
});

test.each([["vendor"], [["vendor/*"]], [[1]]])("%j is refused as a list of excluded paths", (exclude) => {
  const file = join(folderWith({ "package.json": { ketrace: { exclude } } }), "a.ts");
  expect(errorOf(() => new Project().coverageOf(file)).code).toBe("invalid-argument");
});

test("a tsconfig that cannot be read is a warning", () => {
  const codes: string[] = [];
  onTestFinished(onWarning(({ code }) => codes.push(code)));
  const settings = new Tsconfigs().of(join(folderWith({ "tsconfig.json": { extends: "./absent.json" } }), "a.ts"));
  expect([settings, codes]).toEqual([{}, ["unreadable-tsconfig"]]);
});

test("a full cache loses its oldest entries, and no file that is not an entry", () => {
  const names = ["notes.txt", ...["a", "b", "c"].map((digit) => `${digit.repeat(16)}.txt`)];
  const folder = folderWith(Object.fromEntries(names.map((name) => [name, "x".repeat(98)])));
  names.forEach((name, age) => utimesSync(join(folder, name), age + 1, age + 1));
  new CacheBound(folder, 280).add(100);
  expect(readdirSync(folder).sort()).toEqual([names[2], names[3], names[0]]);
});
