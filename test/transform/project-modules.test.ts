"use no ketrace";

// Modules of a project that do not import ketrace.

import { runInNewContext, runInThisContext } from "node:vm";
import { transformSync } from "esbuild";
import { jaspify, onWarning } from "ketrace";
import { describe, expect, onTestFinished, test } from "vitest";
import { rewrite } from "../../src/transform/rewrite.js";
import { errorOf } from "../harness/expectations.js";

const asScript = (code: string): string => transformSync(code, { loader: "ts", format: "cjs", target: "es2022" }).code;
const run = (script: string) => `(function (module) { ${script}\nreturn module.exports; })({})`;
const staged = (source: string, options = {}) => rewrite(source, "helper.ts", { coverage: "any", ...options }).code;

/** A realm in which ketrace was never loaded, and that has no `require`. */
const loadAlone = (code: string) => runInNewContext(run(asScript(code)));
const loadHere = (code: string) => runInThisContext(run(asScript(code)));

const SOURCES = {
  "a test": "export default (n: number) => (n > 1 ? 10 : 20);",
  "a new object":
    "class Box { value = 1 + 1 } export default (n: number) => { const box = new Box(); return n > 1 && box.value > 1 ? 10 : 20; };",
  "patterns in parameters":
    "const size = ({ length, 0: first }: number[]) => length + first; export default (n: number) => (n > 1 ? size([9]) : 20);",
  "a parameter property":
    "class A {} class B extends A { constructor(readonly n: number) { super(); } } export default (n: number) => (new B(n).n > 1 ? 10 : 20);",
  "a mention of an entry point":
    'export const entry = "ketrace/operators"; export default (n: number) => (n + n > 2 ? 10 : 20);',
  "a default argument":
    "const pick = (n: number, result = n > 1 ? 10 : 20) => result; export default (n: number) => pick(n);",
  "a template of several lines": "export default (n: number) => {\n  return n > 1 ? `\n         `.length : 20;\n};",
  using:
    "export default (n: number) => { try { using _ = null; if (n > 9) throw 1; } finally {} return n > 1 ? 10 : 20; };",
};

describe.each(["always", "if-asked"])("with the translation %s", (translation) => {
  test.each(Object.entries(SOURCES))("%s runs without ketrace, and is traced with it", (_, source) => {
    const code = staged(source, { translation });
    expect([2, 0].map(loadAlone(code).default)).toEqual([10, 20]);
    const traced = jaspify(loadHere(code).default);
    expect([traced(2), traced(0)]).toEqual([10, 20]);
    expect(rewrite(code, "helper.ts", { coverage: "any" }).isStaged).toBe(false);
  });
});

test("a function still runs when its text is sent to another realm", () => {
  const source =
    "export default ({ length }: number[]) => { class Box {} const box = new Box(); return [length].map((n) => n + 1)[0]; };";
  expect(runInNewContext(`(${loadHere(staged(source)).default})([7, 8])`)).toBe(3);
});

test("a function that cannot be staged still serves a trace, with a warning", () => {
  const codes: string[] = [];
  onTestFinished(onWarning(({ code }) => codes.push(code)));
  const source = "export default (n: number) => { switch (n) { case 1: let a = 7; case 2: a += 1; return a; } };";
  const helper = loadHere(staged(source)).default;
  expect([jaspify(() => helper(1))(), codes]).toEqual([8, ["unstageable-syntax"]]);
});

test("a function keeps its directives", () => {
  const { code } = rewrite('result = function () { "use strict"; return this; };', "a.js", {
    coverage: "any",
    translation: "if-asked",
  });
  expect(runInNewContext(`${code}; (0, result)()`)).toBeUndefined();
});

test("fields that are assigned after super are there in a trace too", () => {
  const source =
    "class A {} class B extends A { step = 3; constructor() { super(); } } export default (n: number) => n + new B().step;";
  expect(jaspify(loadHere(staged(source, { compilerOptions: { useDefineForClassFields: false } })).default)(1)).toBe(4);
});

test("an error names the line that the user wrote, after another tool's translation too", () => {
  const source = "type Unused = 1;\n\nexport default (n: number) => {\n  return n + 1n;\n};";
  const { code, map } = transformSync(source, { loader: "ts", minify: true, sourcemap: true, sourcefile: "helper.ts" });
  for (const text of [staged(source), staged(code, { translation: "done", inputMap: map })]) {
    expect(errorOf(() => jaspify(loadHere(text).default)(1)).position).toMatchObject({ file: "helper.ts", line: 4 });
  }
});

test("a module is left alone if it says so, is excluded, or has syntax that only its bundler knows", () => {
  const isStaged = (source: string, coverage) =>
    rewrite(source, "a.js", { coverage, translation: "if-asked" }).isStaged;
  expect([
    isStaged("export default () => 1;", "any"),
    isStaged('"use no ketrace"; export default () => 1;', "any"),
    isStaged('import "ketrace"; export default () => 1;', "none"),
    isStaged('import "ketrace/plugin"; export default () => 1;', "asking"),
    isStaged("export default () => 1 |> %;", "any"),
  ]).toEqual([true, false, false, false, false]);
});

test("ketrace's decorators stay standard ones in a project of legacy decorators", () => {
  const translated = (from: string) =>
    staged(`import { qache } from "${from}"; class A { @qache() m() {} }`, {
      compilerOptions: { experimentalDecorators: true },
    });
  expect(["ketrace", "other"].map((from) => translated(from).includes("addInitializer"))).toEqual([true, false]);
});
