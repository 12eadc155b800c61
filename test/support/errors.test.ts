import { readdirSync, readFileSync } from "node:fs";
import { jaspify } from "ketrace";
import { expect, test } from "vitest";
import { errorOf } from "../harness/expectations.js";
import { FAILURES } from "./fixtures/failures.js";

const root = new URL("../../", import.meta.url);
const read = (path: string) => readFileSync(new URL(path, root), "utf8");
const sorted = (codes: string[]) => [...new Set(codes)].sort();

/**
 * The ways in which a code is written: as a first argument or a choice of two, as a field, or in a refusal.
 * The playground labels the errors that have none "error".
 */
const CODE =
  /(?:KetraceError\(\s*(?:\w+ \? )?|(?<=KetraceError\(\w+ \? "[\w-]+" ): |\.error\(|\bcode(?::| =) |\brefus(?:e|al)\(.*, )"(?!error")([a-z]+(?:-[a-z]+)*)"(?=\s*[,):}])/g;

const sources = ["src", "playground"]
  .flatMap((folder) => readdirSync(new URL(folder, root), { recursive: true }).map((name) => `${folder}/${name}`))
  .filter((path) => /(?<!\.generated)\.ts$/.test(path));
const codes = sorted(sources.flatMap((path) => [...read(path).matchAll(CODE)].map(([, code]) => code)));

test("the manual has one row for each code in the source, and no other", () => {
  const [, ...tables] = read("docs/errors.md").split("## Warnings")[0].split("| Code | Cause and fix |");
  const rows = [...tables.join("").matchAll(/^\| `(.+?)` \|/gm)].map(([, code]) => code);
  expect(rows.sort()).toEqual(codes);
});

test("the manual has one row for each warning in the source, and no other", () => {
  const warned = sources.flatMap((path) => [...read(path).matchAll(/\bwarn\(\s*"([a-z-]+)"/g)].map(([, code]) => code));
  const rows = [
    ...read("docs/errors.md")
      .split("## Warnings")[1]
      .matchAll(/^\| `(.+?)` \|/gm),
  ].map(([, code]) => code);
  expect(rows.sort()).toEqual(sorted(warned));
});

test("each code in the source has a golden message", () => {
  expect(sorted(Object.keys(FAILURES))).toEqual(codes);
});

/** Without folders and line numbers, which the frames show the text of. So a new row changes no other. */
const portable = (message: string) =>
  message.replace(/^ {2}\S*[\\/]([\w.-]+):\d+:\d+/gm, "  $1").replace(/^ {4}[\d ]+ \| /gm, "    | ");

test.each(Object.entries(FAILURES))("%s has its message, its fix and a row in the manual", (code, fail) => {
  const error = errorOf(fail);
  expect(error.code).toBe(code);
  expect(error.help).not.toBe("");
  expect(read("docs/errors.md")).toContain(`| \`${code}\` |`);
  expect(portable(error.message)).toMatchSnapshot();
});

test("endless recursion through a plain function is an error at its line, and the next trace works", () => {
  // Rewritten code would read its helpers through vitest's getters, which swallow an overflow.
  // prettier-ignore
  const down = (depth) => { "use no ketrace"; return down(depth + 1) + 1; };
  const { code, position } = errorOf(jaspify(() => down(0)));
  expect([code, read("test/support/errors.test.ts").split("\n")[position.line - 1]]).toEqual([
    "trace-too-deep",
    expect.stringContaining("const down"),
  ]);
  expect(jaspify((count) => count + 1)(1)).toBe(2);
});
